//! Seeds are the k-mers that begin with AC, on either strand: about one for every nine bases.
//!
//! Unlike minimizers, they are found 31 positions at a time, and each knows its strand. AC is
//! about as common at any GC content, and never overlaps itself.

use std::ops::Range;

use dnacomp_placement::words::{self, ALL};
use dnacomp_seq::{Bases, reverse_complement_word};

/// A little under the mean distance between seeds, for sizing an index.
pub const BASES_PER_SEED: usize = 9;

#[derive(Debug, Clone, Copy, Default)]
pub struct Seed {
    pub hash: u64,
    /// The position of the seed's first base, from the start of the range that was searched. A seed
    /// on the reverse strand is read backward, so its anchor is its highest position.
    pub anchor: u32,
    pub is_reverse: bool,
}

impl Seed {
    #[inline(always)]
    pub fn span(&self, k: usize) -> Range<usize> {
        let start = self.anchor as usize - if self.is_reverse { k - 1 } else { 0 };
        start..start + k
    }
}

/// Appends the seeds of `k` bases that lie within `range`, until `seeds` has `most`. `k` is at most
/// 32.
#[inline(always)]
pub fn collect(
    bases: Bases<'_>,
    range: Range<usize>,
    k: usize,
    most: usize,
    seeds: &mut Vec<Seed>,
) {
    let len = range.len();
    for offset in (0..len).step_by(31) {
        let word = bases.word(range.start + offset);
        let (low, high) = (word, word >> 1);
        let forward = !low & !high & (low & !high) >> 2;
        let reverse = !low & high & (low & high) >> 2;
        let forward = forward & words::first((len + 1).saturating_sub(offset + k));
        let reverse = reverse
            & words::first(len - offset - 1)
            & !words::first((k - 2).saturating_sub(offset));
        let mut found = (forward | reverse) & ALL >> 2;
        while found != 0 {
            let index = words::lowest(found);
            found &= found - 1;
            let is_reverse = reverse >> (2 * index) & 1 == 1;
            let word = bases.word(range.start + offset + index - usize::from(is_reverse) * (k - 2));
            let kmer = std::hint::select_unpredictable(
                is_reverse,
                reverse_complement_word(word) >> (64 - 2 * k),
                word & u64::MAX >> (64 - 2 * k),
            );
            let anchor = (offset + index) as u32 + u32::from(is_reverse);
            seeds.push(Seed {
                hash: hash(kmer),
                anchor,
                is_reverse,
            });
            if seeds.len() >= most {
                return;
            }
        }
    }
}

#[inline(always)]
pub fn hash(kmer: u64) -> u64 {
    let mixed = kmer.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// How many positions [`find_octamer`] tries at once.
pub const OCTAMER_STEP: usize = 25;

/// A mask of the positions in `word` at which the first eight bases of `probe` occur.
#[inline(always)]
pub fn find_octamer(word: u64, probe: u64) -> u64 {
    let differences = (0..8).fold(0, |sum, index| {
        sum | (word >> (2 * index)) ^ (ALL * words::base_at(probe, index) as u64)
    });
    !words::differences(differences, 0) & words::first(OCTAMER_STEP)
}
