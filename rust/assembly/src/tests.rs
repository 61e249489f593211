use dnacomp_placement::{Alignments, Genome, classify, decode, encode};
use dnacomp_seq::Bases;
use fastrand::Rng;

use super::*;

struct Block {
    bases: BaseBuffer,
    reads: Reads,
}

/// Reads of base codes, with 4 for N. Qualities are random.
fn block(rng: &mut Rng, reads: &[Vec<u8>]) -> Block {
    fn number(out: &mut Vec<u8>, mut value: usize) {
        while value >= 128 {
            out.push(value as u8 | 128);
            value >>= 7;
        }
        out.push(value as u8);
    }
    let (mut lengths, mut gaps, mut runs, mut gap) = (Vec::new(), Vec::new(), Vec::new(), 0);
    reads
        .iter()
        .for_each(|read| number(&mut lengths, read.len()));
    let residues = reads.concat();
    for &residue in &residues {
        if residue == 4 {
            number(&mut gaps, std::mem::take(&mut gap));
            number(&mut runs, 2);
        } else {
            gap += 1;
        }
    }
    let bases: BaseBuffer = residues
        .iter()
        .copied()
        .filter(|&residue| residue < 4)
        .collect();
    let qualities: Vec<u8> = residues.iter().map(|_| rng.u8(..40)).collect();
    let classes = classify(&qualities, [1, 3, 8]).unwrap();
    let layout = Layout::new(&lengths, &gaps, &runs, &classes, bases.len()).unwrap();
    Block {
        reads: Reads::new(layout, bases.as_bases()).unwrap(),
        bases,
    }
}

/// A read of either strand, with so many substitutions, indels and Ns in 10,000 bases each.
fn read(rng: &mut Rng, genome: &[u8], len: usize, errors: u32) -> Vec<u8> {
    let start = rng.usize(..=genome.len() - len);
    let mut read = Vec::new();
    for &base in &genome[start..start + len] {
        match rng.u32(..10_000) / errors {
            0 => read.push(rng.u8(..5)),
            1 => read.extend([base, rng.u8(..4)]),
            2 => {}
            _ => read.push(base),
        }
    }
    if rng.bool() {
        read = read
            .iter()
            .rev()
            .map(|&base| if base < 4 { 3 - base } else { 4 })
            .collect();
    }
    read
}

/// Assembles, codes and decodes. Returns the contigs' length and the payload's bits for each base.
fn round_trip(block: &Block, kind: Kind, memory: usize) -> (usize, f64) {
    let (monitor, empty) = (Monitor::default(), Mapper::new(kind));
    let mut assembler = Assembler::new(kind, memory).unwrap();
    assembler.add(&block.reads, &empty, 1, &monitor).unwrap();
    let contigs = assembler.finish(&monitor).unwrap().bases;
    let mapper = empty.extended(contigs.as_bases(), &monitor).unwrap();
    let alignments = mapper.align(&block.reads, 2, &monitor).unwrap();
    let genome = Genome::new(&[contigs.as_bases()]).unwrap();
    let bits = [false, true].map(|is_queued| coded_bits(block, &genome, &alignments, is_queued));
    (
        contigs.len(),
        bits[0] as f64 / block.bases.len().max(1) as f64,
    )
}

fn coded_bits(block: &Block, genome: &Genome, alignments: &Alignments, is_queued: bool) -> usize {
    let monitor = Monitor::default();
    let encoded = encode(genome, &block.reads, alignments, 0, is_queued, &monitor).unwrap();
    let unplaced = encoded.unplaced.as_bases();
    let decoded =
        |payload: &[u8], unplaced| decode(genome, &block.reads.layout, payload, unplaced, &monitor);
    assert_eq!(
        decoded(&encoded.payload, unplaced).as_ref(),
        Ok(&block.bases)
    );
    // Damage must not panic. Whether it is noticed is for the block's checksum to say.
    for at in (0..encoded.payload.len()).step_by(encoded.payload.len() / 8 + 1) {
        let mut payload = encoded.payload.clone();
        payload[at] ^= 3;
        let _ = decoded(&payload, Bases::default());
    }
    8 * encoded.payload.len() + 2 * unplaced.len()
}

fn random_genome(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..4)).collect()
}

#[test]
fn short_reads_give_their_genome_once() {
    let mut rng = Rng::with_seed(1);
    let genome = random_genome(&mut rng, 20_000);
    let reads: Vec<_> = (0..3000).map(|_| read(&mut rng, &genome, 120, 2)).collect();
    let (length, bits) = round_trip(&block(&mut rng, &reads), Kind::Short, 1 << 30);
    // One read in twenty has an indel. Some start contigs that repeat a part of the genome.
    assert!((19_500..26_000).contains(&length), "{length}");
    assert!(bits < 0.2, "{bits}");
}

#[test]
fn long_noisy_reads_are_polished() {
    let mut rng = Rng::with_seed(2);
    let genome = random_genome(&mut rng, 20_000);
    let reads: Vec<_> = (0..200)
        .map(|_| read(&mut rng, &genome, 3000, 400))
        .collect();
    let (length, bits) = round_trip(&block(&mut rng, &reads), Kind::Long, 1 << 30);
    // Against the true genome they would take 0.8 bits, and against another read 1.4.
    assert!((19_000..26_000).contains(&length), "{length}");
    assert!(bits < 0.95, "{bits}");
}

#[test]
fn any_reads_round_trip_with_either_kind_and_little_memory() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let len = 1 << rng.u32(3..13);
        let mut genome = random_genome(&mut rng, len);
        // Tandem repeats, and a palindrome.
        let period = rng.usize(1..len);
        (period..len / 2).for_each(|at| genome[at] = genome[at - period]);
        (0..len / 8).for_each(|at| genome[len - 1 - at] = 3 - genome[3 * len / 4 + at]);
        let reads: Vec<_> = (0..rng.usize(..120))
            .map(|_| {
                let pieces = (0..rng.usize(..3)).map(|_| {
                    let (len, errors) = (rng.usize(..=len) >> rng.u32(..4), 1 << rng.u32(..10));
                    read(&mut rng, &genome, len, errors)
                });
                pieces.collect::<Vec<_>>().concat()
            })
            .collect();
        let memory = 1 << rng.u32(10..30);
        let block = block(&mut rng, &reads);
        for kind in [Kind::Short, Kind::Long] {
            round_trip(&block, kind, memory);
        }
    }
}
