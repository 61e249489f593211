use dnacomp_entropy::varint;
use dnacomp_runtime::Monitor;

use super::encode::encode_in_parts;
use super::{Contexts, decode};
use crate::qualities::Reads;

/// Reads of these `lengths` in turn, after an empty one.
fn lengths_of(mut total: usize, lengths: &[usize]) -> Vec<u8> {
    let mut stream = vec![0];
    for &length in lengths.iter().cycle() {
        if total == 0 {
            break;
        }
        varint::write(&mut stream, length.min(total) as u64);
        total = total.saturating_sub(length);
    }
    stream
}

fn copy_of(residues: &[u8]) -> impl FnOnce(&mut [u8]) -> dnacomp_runtime::Result<()> {
    |out| {
        out.copy_from_slice(residues);
        Ok(())
    }
}

fn coded(qualities: &[u8], residues: &[u8], lengths: &[usize], part_size: usize) -> Vec<u8> {
    let (lengths, monitor) = (&lengths_of(qualities.len(), lengths), Monitor::default());
    let reads = Reads { lengths, residues };
    let payload =
        encode_in_parts(qualities, reads, Contexts::Learned, part_size, 3, &monitor).unwrap();
    let mut decoded = vec![0; qualities.len()];
    decode(
        &payload,
        lengths,
        copy_of(residues),
        &mut decoded,
        2,
        &monitor,
    )
    .unwrap();
    assert_eq!(decoded, qualities);
    let quick = encode_in_parts(
        qualities,
        reads,
        Contexts::LastQuality,
        part_size,
        1,
        &monitor,
    )
    .unwrap();
    decoded.fill(0);
    decode(
        &quick,
        lengths,
        |_| unreachable!(),
        &mut decoded,
        1,
        &monitor,
    )
    .unwrap();
    assert_eq!(decoded, qualities);
    payload
}

#[test]
fn every_size_and_alphabet_round_trips() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (lowest, highest) in [(0, 0), (255, 255), (33, 34), (35, 74), (33, 126), (0, 255)] {
        for size in [1, 3, 255, 256, 257, 4100, 30_000] {
            let wander = |last: &mut u8, _| {
                *last = if rng.u8(..4) == 0 {
                    rng.u8(lowest..=highest)
                } else {
                    *last
                };
                Some(*last)
            };
            let qualities = Vec::from_iter((0..size).scan(lowest, wander));
            let residues = Vec::from_iter((0..size).map(|_| rng.u8(..)));
            coded(&qualities, &residues, &[1, 0, 700], 1 << 20);
            coded(&qualities, &residues, &[77], 4352);
        }
    }
}

#[test]
fn the_tree_finds_what_the_qualities_follow() {
    let mut rng = fastrand::Rng::with_seed(2);
    let residues = Vec::from_iter((0..120_000).map(|_| *rng.choice(b"ACGTN").unwrap()));
    // Without its feature, each of these would take over 10,000 bytes.
    let of_bases = residues.to_ascii_lowercase();
    assert!(coded(&of_bases, &residues, &[100], 1 << 20).len() < 1500);
    let cycles = Vec::from_iter((0..3 * 100).map(|_| rng.u8(60..62) & rng.u8(60..62)));
    let noisy = |&quality: &u8| quality + 2 * rng.u8(..2);
    let of_mates = Vec::from_iter(cycles[..208].iter().cycle().take(120_000).map(noisy));
    assert!(coded(&of_mates, &residues, &[100, 100, 8], 1 << 20).len() < 120_000 / 8 + 2500);
}

#[test]
fn damage_is_an_error_and_never_a_panic() {
    let mut rng = fastrand::Rng::with_seed(3);
    let residues = Vec::from_iter((0..5000).map(|_| *rng.choice(b"ACGT").unwrap()));
    let qualities = Vec::from_iter(residues.iter().map(|residue| residue + rng.u8(..3)));
    let (payload, lengths) = (
        coded(&qualities, &residues, &[50], 2560),
        &lengths_of(5000, &[50]),
    );
    let decodes = |payload: &[u8]| {
        decode(
            payload,
            lengths,
            copy_of(&residues),
            &mut [0; 5000],
            1,
            &Monitor::default(),
        )
        .is_ok()
    };
    assert!(
        (0..payload.len())
            .step_by(7)
            .all(|length| !decodes(&payload[..length]))
    );
    let unnoticed = (0..payload.len()).filter(|&index| {
        let mut damaged = payload.clone();
        damaged[index] ^= rng.u8(1..);
        decodes(&damaged)
    });
    // The block's checksum catches the rest.
    assert!(unnoticed.count() < payload.len() / 10);
}
