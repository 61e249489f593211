//! Seeds: the positions that are looked up, and what is known of each.
//!
//! Most substitutions keep a purine a purine, so a seed's hash asks only that the purines and
//! pyrimidines agree (as in Frith, Noé and Kucherov, "Minimally overlapping words for sequence
//! similarity search"). The other bit of each base is its *check*, which ranks earlier places
//! without a visit to any. Seeds lie where a short motif occurs on either strand, which gives them a
//! direction.

use std::ops::Range;

use dnacomp_seq::LOW_BITS;
use dnacomp_seq::reverse_complement_word;

use crate::window::{WORD_BASES, Window};

/// The number of positions scanned with each word: those at which the whole motif fits into the
/// word.
const SCAN_BASES: usize = 28;

/// The 32 bases from a position, read on the strand that has the motif.
#[derive(Clone, Copy, Default)]
pub struct Seed {
    pub position: usize,
    /// The high bit of each base, for comparing seeds with the same hash. Bit 0 instead says
    /// whether the seed is on the reverse strand.
    pub check: u32,
    pub bucket: u32,
}

#[derive(Clone, Copy)]
pub struct Scanner {
    buckets: usize,
    hashed_bits: u64,
    sparseness: u32,
}

impl Scanner {
    pub fn new(buckets: usize, sparseness: u32) -> Self {
        // Hash just enough bases that only a few seeds share a bucket. The bases of the motif are
        // fixed, so they do not help.
        let length = (buckets.ilog2() + sparseness + 3).clamp(16, 32) as usize;
        let unused = WORD_BASES - length;
        Self {
            buckets,
            hashed_bits: (LOW_BITS >> (2 * unused)) << (unused / 2 * 2),
            sparseness,
        }
    }

    /// Gives `put` the seeds that lie wholly in `span`, in order.
    #[inline(always)]
    pub fn scan(self, window: Window<'_>, span: &Range<usize>, mut put: impl FnMut(Seed)) {
        let end = (span.end + 1).saturating_sub(WORD_BASES);
        for start in (span.start..end).step_by(SCAN_BASES) {
            let (forward, reverse) = self.motifs(window, start);
            let mut marks = (forward | reverse) & ((1 << (2 * SCAN_BASES.min(end - start))) - 1);
            let [low, high] = [start, start + WORD_BASES].map(|first| window.word(first as i64));
            let pair = u128::from(low) | u128::from(high) << 64;
            while marks != 0 {
                let bit = marks.trailing_zeros() % 64;
                marks &= marks - 1;
                put(self.seed(
                    start + bit as usize / 2,
                    (pair >> bit) as u64,
                    reverse >> bit & 1 == 1,
                ));
            }
        }
    }

    /// Masks of the seed positions from `start`, for the forward and the reverse strand. The motif,
    /// in the middle of a seed, is two or three purines and then a pyrimidine.
    #[inline(always)]
    fn motifs(self, window: Window<'_>, start: usize) -> (u64, u64) {
        let word = window.word((start + WORD_BASES / 2 - 2) as i64);
        let [first, second, third, fourth] = [0, 2, 4, 6].map(|shift| word >> shift);
        let (forward, reverse) = if self.sparseness == 2 {
            (!second & !third & fourth, !first & second & third)
        } else {
            (
                !first & !second & !third & fourth,
                !first & second & third & fourth,
            )
        };
        (forward & LOW_BITS, reverse & LOW_BITS)
    }

    #[inline(always)]
    fn seed(self, position: usize, word: u64, is_reverse: bool) -> Seed {
        let word = std::hint::select_unpredictable(is_reverse, reverse_complement_word(word), word);
        let hash = (word & self.hashed_bits).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32;
        let high = word >> 1 & LOW_BITS;
        Seed {
            position,
            check: (high | high >> 31) as u32 & !1 | u32::from(is_reverse),
            bucket: ((hash * self.buckets as u64) >> 32) as u32,
        }
    }
}

/// How many bits may differ between the checks of two related seeds: 2.4 standard deviations below
/// the mean for unrelated seeds. That mean falls as the share of G and C moves away from a half.
pub fn tolerance(window: Window<'_>, spans: &[Range<usize>]) -> u32 {
    let (mut strong, mut words) = (0, 0);
    for word in sample(window, spans, 4096) {
        strong += ((word ^ word >> 1) & LOW_BITS).count_ones();
        words += 1;
    }
    let share = strong as f32 / (WORD_BASES * words.max(1)) as f32;
    let rate = 2.0 * share * (1.0 - share);
    let mean = (WORD_BASES - 1) as f32 * rate;
    (mean - 2.4 * (mean * (1.0 - rate)).sqrt()).max(1.0) as u32
}

/// About `count` words, spread evenly over `spans`.
pub fn sample<'a>(
    window: Window<'a>,
    spans: &'a [Range<usize>],
    count: usize,
) -> impl Iterator<Item = u64> + 'a {
    let stride = (spans.iter().map(Range::len).sum::<usize>() / count).max(WORD_BASES);
    let mut passed = 0usize;
    let positions = spans.iter().flat_map(move |span| {
        let skipped = passed.next_multiple_of(stride) - passed;
        passed += span.len();
        (span.start + skipped..span.end).step_by(stride)
    });
    positions.map(move |position| window.word(position as i64))
}
