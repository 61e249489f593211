use std::ops::Range;

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Error, Monitor, Result};
use dnacomp_seq::{BaseBuffer, complement};
use fastrand::Rng;

use crate::superblock::decode::{Watcher, decode};
use crate::superblock::{Cache, Head, Losses, Storage, region};
use crate::window::Chain;
use crate::{Encoder, levels, tables};

const EFFORTS: [&str; 5] = ["exact", "fast", "normal", "thorough", "exhaustive"];

fn random(rng: &mut Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| rng.u8(0..4)).collect()
}

/// About one base in `spacing` is substituted, and one in ten of those inserted or deleted.
fn mutated(rng: &mut Rng, bases: &[u8], spacing: usize) -> Vec<u8> {
    let mut copy = Vec::new();
    for &base in bases {
        match rng.usize(0..20 * spacing) {
            0 => {}
            1 => copy.extend([base, rng.u8(0..4)]),
            2..20 => copy.push(base ^ [1, 2, 2, 2, 3][rng.usize(0..5)]),
            _ => copy.push(base),
        }
    }
    copy
}

/// Fresh bases, tandem repeats, hairpins and copies from either strand.
fn genome(rng: &mut Rng, count: usize) -> BaseBuffer {
    let mut bases = random(rng, 40);
    while bases.len() < count {
        let length = (rng.usize(1..6000) >> rng.usize(0..6)).clamp(1, bases.len());
        let start = [0, bases.len() - length, rng.usize(0..=bases.len() - length)][rng.usize(0..3)];
        let spacing = 5 << rng.usize(0..12);
        let copy = mutated(rng, &bases[start..][..length], spacing);
        match rng.usize(0..5) {
            0 => bases.extend(copy),
            1 => bases.extend(copy.into_iter().rev().map(complement)),
            2 => bases.extend(copy.iter().take(rng.usize(1..40)).cycle().take(length)),
            _ => bases.extend(random(rng, length)),
        }
    }
    bases[..count].iter().copied().collect()
}

/// The superblocks of one chain.
#[derive(Default, Clone, PartialEq)]
struct Stored {
    reference: Vec<u8>,
    starts: Vec<usize>,
    heads: Vec<Vec<u8>>,
    pieces: Vec<Vec<u8>>,
}

impl Stored {
    /// One superblock for each of `parts`.
    fn new(reference: &BaseBuffer, parts: &[&BaseBuffer], effort: &str, threads: usize) -> Self {
        let (reference, monitor) = (reference.as_bases().as_bytes(), Monitor::default());
        let effort = levels::effort(effort, 1 << 20).unwrap();
        let mut encoder = Encoder::new(effort, reference, threads, &monitor).unwrap();
        let mut stored = Self {
            reference: reference.to_vec(),
            starts: vec![0],
            ..Self::default()
        };
        for part in parts {
            let coded = encoder
                .encode(reference, &[part.as_bases()], true, threads, &monitor)
                .unwrap();
            stored.starts.push(encoder.chain_length());
            stored.heads.push(coded.head);
            stored.pieces.push(coded.pieces.concat());
        }
        stored
    }

    fn alone(bases: &BaseBuffer, effort: &str) -> Self {
        Self::new(&BaseBuffer::default(), &[bases], effort, 1)
    }

    fn size(&self) -> usize {
        self.heads.iter().chain(&self.pieces).map(Vec::len).sum()
    }

    fn decode(&self, mut losses: Option<&mut Losses>, monitor: &Monitor) -> Result<Vec<u8>> {
        let mut chain = Chain::default();
        for (number, pieces) in self.pieces.iter().enumerate() {
            let head = Head::parse(&self.heads[number], self.starts[number + 1] - chain.len())?;
            let watcher = losses
                .as_deref_mut()
                .map_or(Watcher::Nothing, Watcher::Salvage);
            decode(
                &head,
                pieces,
                &self.reference,
                &mut chain,
                watcher,
                2,
                monitor,
            )?;
        }
        let mut packed = vec![0; chain.len().div_ceil(4)];
        chain.read(0, chain.len(), &mut packed);
        Ok(unpacked(&BaseBuffer::from_bytes(packed, chain.len())))
    }

    fn region(&self, span: Range<usize>) -> Result<Option<Vec<u8>>> {
        let found = region::read(self, &mut Cache::new(1 << 20), &self.reference, span)?;
        Ok(found.as_ref().map(unpacked))
    }
}

impl Storage for Stored {
    fn starts(&self) -> &[usize] {
        &self.starts
    }

    fn head(&self, superblock: usize) -> &[u8] {
        &self.heads[superblock]
    }

    fn read(&self, superblock: usize, bytes: Range<usize>) -> Result<Vec<u8>> {
        Ok(self.pieces[superblock]
            .get(bytes)
            .unwrap_or_default()
            .to_vec())
    }

    fn check(&self) -> Result<()> {
        Ok(())
    }
}

fn unpacked(bases: &BaseBuffer) -> Vec<u8> {
    bases.as_bases().iter().collect()
}

fn packed(bases: &[u8]) -> BaseBuffer {
    bases.iter().copied().collect()
}

#[test]
fn chains_of_any_length_come_back_whole_and_by_region() {
    let mut rng = Rng::with_seed(1);
    for round in 0..200 {
        let count = if round < 60 {
            round + 2
        } else {
            2 + (rng.usize(0..40_000) >> rng.usize(0..6))
        };
        let all = unpacked(&genome(&mut rng, count));
        let (reference, bases) = all.split_at(rng.usize(..count - 1) * (round % 2));
        let (first, second) = bases.split_at(rng.usize(1..bases.len()));
        let parts = [&packed(first), &packed(second)];
        let stored = Stored::new(&packed(reference), &parts, EFFORTS[round % 5], 1);
        assert!(stored.decode(None, &Monitor::default()).unwrap() == bases);
        for _ in 0..4 {
            let start = rng.usize(..bases.len());
            let span = start..rng.usize(start..=bases.len());
            assert!(stored.region(span.clone()).unwrap().unwrap() == bases[span]);
        }
    }
}

#[test]
fn threads_do_not_change_the_bytes() {
    let (none, bases) = (
        BaseBuffer::default(),
        genome(&mut Rng::with_seed(2), 600_000),
    );
    assert!(Stored::new(&none, &[&bases], "fast", 1) == Stored::new(&none, &[&bases], "fast", 3));
}

#[test]
fn a_mutated_copy_from_the_other_strand_is_cheap() {
    let mut rng = Rng::with_seed(3);
    let first = random(&mut rng, 40_000);
    for (effort, spacing, most_bytes) in [("fast", 30, 1900), ("exact", 1000, 250)] {
        let second = mutated(&mut rng, &first, spacing)
            .into_iter()
            .rev()
            .map(complement);
        let bases = first.iter().copied().chain(second).collect();
        assert!(Stored::alone(&bases, effort).size() < 10_100 + most_bytes);
    }
}

/// 400 changed copies of one sequence, on both strands, each followed by unrelated bases.
fn family(bases_between: usize) -> BaseBuffer {
    let mut rng = Rng::with_seed(7);
    let ancestor = random(&mut rng, 3000);
    let members = (0..400).flat_map(|number| {
        let mut member = mutated(&mut rng, &ancestor, 12);
        if number % 2 == 1 {
            member = member.into_iter().rev().map(complement).collect();
        }
        member.extend(random(&mut rng, bases_between));
        member
    });
    members.collect()
}

fn consensus(bases: &BaseBuffer) -> BaseBuffer {
    let monitor = Monitor::default();
    let effort = levels::effort("thorough", 1 << 20).unwrap();
    let encoder = Encoder::new(effort, &[], 1, &monitor);
    encoder
        .unwrap()
        .consensus(&[bases.as_bases()], 1, &monitor)
        .unwrap()
}

#[test]
fn a_family_of_repeats_is_cheaper_after_its_consensus() {
    let bases = family(1000);
    let mut both = consensus(&bases);
    both.extend(bases.as_bases());
    let unrelated_bytes = 400 * 1000 / 4;
    let [with, without] =
        [&both, &bases].map(|each| Stored::alone(each, "thorough").size() - unrelated_bytes);
    assert!(10 * with < 9 * without, "{with} against {without}");
}

#[test]
fn versions_of_one_sequence_get_no_consensus() {
    assert_eq!(consensus(&family(0)).len(), 0);
}

#[test]
fn tables_follow_a_reading_frame_that_shifts() {
    let mut rng = Rng::with_seed(4);
    let mut bases = BaseBuffer::default();
    for _ in 0..100 {
        // The first base of a codon is G three times in four, which saves 0.26 bits a base.
        for index in 0..rng.usize(600..1200) {
            let base = if index % 3 == 0 && rng.u8(0..3) > 0 {
                2
            } else {
                rng.u8(0..4)
            };
            bases.push(base);
        }
    }
    let (bases, monitor) = (bases.as_bases(), Monitor::default());
    let stored = tables::train(&[bases], levels::TABLES_ALONE, 1, &monitor).unwrap();
    let model = tables::Model::parse(&stored).unwrap();
    let payload = tables::encode(&model, bases, 1, &monitor).unwrap();
    let decoded = tables::decode(&model, &mut Reader::new(&payload), bases.len(), 1, &monitor);
    assert!(decoded.unwrap() == bases.as_bytes());
    assert!(8.0 * ((stored.len() + payload.len()) as f64) < 1.79 * bases.len() as f64);
}

#[test]
fn damage_gives_an_error_or_the_right_bases() {
    let (mut rng, monitor) = (Rng::with_seed(5), Monitor::default());
    let bases = genome(&mut rng, 12_000);
    let (intact, bases) = (Stored::alone(&bases, "fast"), unpacked(&bases));
    for _ in 0..200 {
        let mut stored = intact.clone();
        let spot = rng.usize(..stored.pieces[0].len()) >> rng.usize(0..5);
        stored.pieces[0][spot] ^= rng.u8(1..);
        assert!(stored.decode(None, &monitor).is_err());
        let start = rng.usize(..11_000);
        if let Ok(found) = stored.region(start..start + 1000) {
            assert!(found.unwrap() == bases[start..start + 1000]);
        }
        let mut losses = Losses::default();
        let salvaged = stored.decode(Some(&mut losses), &monitor).unwrap();
        let lost = BaseBuffer::from_bytes(losses.mask(0..12_000).unwrap(), 12_000);
        let mut pairs = salvaged.iter().zip(&bases).zip(unpacked(&lost));
        assert!(pairs.all(|((found, wanted), is_lost)| is_lost == 1 || found == wanted));
    }
}

#[test]
fn without_checksums_damage_still_never_panics() {
    let (mut rng, monitor) = (Rng::with_seed(8), Monitor::default());
    let mut refused = 0;
    for _ in 0..5 {
        let mut intact = Stored::alone(&genome(&mut rng, 12_000), "fast");
        let mut head = Head::parse(&intact.heads[0], 12_000).unwrap();
        head.checksums.clear();
        intact.heads[0] = head.to_bytes();
        for round in 0..300 {
            let mut stored = intact.clone();
            let bytes = &mut [&mut stored.heads, &mut stored.pieces][round % 2][0];
            let spot = rng.usize(..bytes.len()) >> rng.usize(0..5);
            bytes[spot] = rng.u8(..);
            let outcomes = [
                stored.decode(None, &monitor).is_err(),
                stored.region(0..12_000).is_err(),
            ];
            refused += usize::from(outcomes == [true; 2]);
        }
    }
    assert!(refused > 1000);
}

#[test]
fn a_chain_of_copies_too_long_to_follow_is_left_to_the_decoder() {
    use crate::matches::{Diagonal, Match};

    // Each base is an inexact copy of the one before it.
    let (count, monitor) = (3_000_000, Monitor::default());
    let (bases, mut chain) = (packed(&vec![2; count]), Chain::default());
    chain.extend(&[bases.as_bases()]).unwrap();
    let matches = [Match::inexact(1..count, Diagonal::through(1, 0, false))];
    let (window, effort) = (chain.window(&[]), levels::TABLES_ALONE);
    let coded =
        crate::superblock::encode::encode(window, 0..count, &matches, effort, true, 1, &monitor)
            .unwrap();
    let stored = Stored {
        reference: Vec::new(),
        starts: vec![0, count],
        heads: vec![coded.head],
        pieces: vec![coded.pieces.concat()],
    };
    assert_eq!(stored.region(count - 10..count), Ok(None));
    assert!(stored.decode(None, &monitor).unwrap() == unpacked(&bases));
}

#[test]
fn the_depth_of_copies_stays_bounded_when_each_genome_is_added_by_a_new_encoder() {
    let (mut rng, monitor) = (Rng::with_seed(9), Monitor::default());
    let effort = levels::effort("fast", 1 << 20).unwrap();
    let (mut bases, mut stored) = (random(&mut rng, 40_000), Vec::<(Head, Vec<u8>)>::new());
    // For each base, the number of inexact matches on the way back to its literal.
    let mut depths = Vec::<u32>::new();
    for _ in 0..45 {
        let mut encoder = Encoder::new(effort, &[], 1, &monitor).unwrap();
        for (head, pieces) in &stored {
            encoder.resume(&[], head, pieces, 1, &monitor).unwrap();
        }
        bases = mutated(&mut rng, &bases, 30);
        let coded = encoder
            .encode(&[], &[packed(&bases).as_bases()], true, 1, &monitor)
            .unwrap();
        let (head, origin) = (Head::parse(&coded.head, bases.len()).unwrap(), depths.len());
        depths.resize(origin + bases.len(), 0);
        for number in 0..head.segments.len() {
            let tables = head.parse_script_tables().unwrap();
            for placed in head
                .decode_segment(&tables, number, &coded.pieces[number], origin)
                .unwrap()
            {
                let found = placed.in_window(origin);
                for position in found.span {
                    let source = found.diagonal.source(position) as usize;
                    depths[position] = depths[source] + u32::from(!found.is_exact);
                }
            }
        }
        stored.push((head, coded.pieces.concat()));
    }
    // The encoder keeps one depth for many bases, so a few may pass its limit of 24.
    let deeper_than = |limit| depths.iter().filter(|&&depth| depth > limit).count();
    assert!(deeper_than(20) > depths.len() / 100);
    assert!(deeper_than(25) < depths.len() / 50, "{}", deeper_than(25));
}

#[test]
fn a_cancelled_monitor_stops_the_work() {
    let (bases, monitor) = (genome(&mut Rng::with_seed(6), 5000), Monitor::default());
    let mut encoder =
        Encoder::new(levels::effort("fast", 1 << 20).unwrap(), &[], 1, &monitor).unwrap();
    monitor.cancel();
    let coded = encoder.encode(&[], &[bases.as_bases()], true, 1, &monitor);
    assert_eq!(coded.err(), Some(Error::Cancelled));
    assert_eq!(
        Stored::alone(&bases, "fast").decode(None, &monitor),
        Err(Error::Cancelled)
    );
}
