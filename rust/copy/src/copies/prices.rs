//! What the parser expects each choice to cost, in sixteenths of a bit.

use dnacomp_seq::Bases;

use super::strands::Offset;
use crate::cost::log2;

pub const BIT: i32 = 16;
/// The parser decides for this many bases at a time.
pub const STEP: usize = 16;
pub const LOW_BITS: u64 = 0x5555_5555_5555_5555;

/// The offsets of the last few copies, the latest first; 0 for none.
pub type Recent = [Offset; 4];
/// An offset this close to a recent one is coded as a difference from it.
pub const NEAR: u32 = 1 << 11;

/// Starting a copy, apart from naming its source.
pub const START: i32 = 14 * BIT;
const TRANSVERSION: i32 = 3 * BIT / 2;

/// A step of a copy, by its mismatches. Each further one costs less: it shows a more distant copy.
const MISMATCHES: [i32; STEP + 1] = {
    let (mut prices, mut more, mut count) = ([3 * BIT / 2; STEP + 1], 19 * BIT / 4, 1);
    while count <= STEP {
        prices[count] = prices[count - 1] + more;
        if more > 2 * BIT {
            more -= more / 7;
        }
        count += 1;
    }
    prices
};

/// The prices of literals, from one table fitted to the block.
pub struct Prices {
    order: u32,
    literals: Vec<u8>,
}

impl Prices {
    pub fn new(bases: Bases<'_>) -> Self {
        const SAMPLE_WORDS: usize = 1 << 15;
        let order = ((bases.len() / 1024).max(1).ilog2() / 2).min(5);
        let contexts = 1 << (2 * order);
        let mut counts = vec![1.0; 4 * contexts];
        let words = bases.as_bytes().as_chunks().0;
        for word in words.iter().step_by(words.len() / SAMPLE_WORDS + 1) {
            for start in 0..32 - order {
                counts[(u64::from_le_bytes(*word) >> (2 * start)) as usize % (4 * contexts)] += 1.0;
            }
        }
        let literal = |word: usize| {
            let total: f32 = counts[word % contexts..].iter().step_by(contexts).sum();
            (log2(total / counts[word]) * BIT as f32 + 0.5) as u8
        };
        Self {
            order,
            literals: (0..counts.len()).map(literal).collect(),
        }
    }

    /// The last 16 bases of `word`, coded without a copy.
    #[inline(always)]
    pub fn literal_step(&self, word: u64) -> i32 {
        let (word, mask) = (
            word >> (2 * (STEP as u32 - self.order)),
            self.literals.len() - 1,
        );
        let literals = &self.literals[..=mask];
        (0..STEP)
            .map(|step| i32::from(literals[(word >> (2 * step)) as usize & mask]))
            .sum()
    }
}

/// A step of a copy. A transversion, which flips the low bit, is rarer than a transition.
#[inline(always)]
pub fn copied_step(differences: u32) -> i32 {
    let mismatches = ((differences | differences >> 1) & LOW_BITS as u32).count_ones();
    let transversions = (differences & LOW_BITS as u32).count_ones();
    MISMATCHES[mismatches as usize] + transversions as i32 * TRANSVERSION
}

/// Starting a copy whose source is `distance` back.
#[inline(always)]
pub fn start(offset: Offset, distance: usize, recent: &Recent) -> i32 {
    let far = START + 2 * BIT + BIT * (distance | 1).ilog2() as i32;
    let nearest = recent
        .iter()
        .fold(u32::MAX, |least, old| least.min(old.abs_diff(offset)));
    if nearest < NEAR {
        far.min(START + 2 * BIT * (nearest + 1).ilog2() as i32)
    } else {
        far
    }
}

/// Moving a copy's source by `shift`, after an insertion or deletion.
#[inline(always)]
pub fn realignment(shift: i32) -> i32 {
    START - 2 * BIT + 2 * BIT * shift.unsigned_abs().ilog2() as i32
}
