//! The context-count tables. All are exact, so which one a model uses never shows in its
//! predictions.
//!
//! | Table | For |
//! | --- | --- |
//! | `direct` | Low orders: a row of four counts for every context |
//! | `paired` | High orders on long inputs: the same, laid out for one cache miss a base |
//! | `hashed` | High orders on short inputs: only the words that occur |
//! | `sampled` | The search for orders: only the contexts of the sampled blocks |
//!
//! A *word* is a context and the base that follows it. Its *middle* is the word without its first
//! and last bases. With inverted repeats, a word and its reverse complement have the same count.

mod direct;
mod hashed;
mod paired;
mod sampled;

pub use direct::Direct;
pub use hashed::Hashed;
pub use paired::Paired;
pub use sampled::Sampled;

use crate::lidstone::Row;
use crate::word::Word;

pub const MAX_DIRECT_ORDER: u32 = 8;
/// Above [`MAX_DIRECT_ORDER`], counts saturate at this many bits, so that a count and its key fit
/// one slot of the hashed table.
const COUNT_BITS: u32 = 24;
const MAX_COUNT: u32 = (1 << COUNT_BITS) - 1;

pub trait Counts {
    /// Where the table keeps a word.
    type Place: Copy + Default;

    fn place(&self, word: Word) -> Self::Place;

    /// The counts of the four bases in the word's context. The word's own last base does not
    /// matter.
    fn row(&mut self, place: Self::Place) -> Row;

    /// Counts the word and, if the model has inverted repeats, its reverse complement.
    fn update(&mut self, place: Self::Place);

    /// Starts to load what [`row`](Self::row) and [`update`](Self::update) will need.
    #[inline(always)]
    fn prefetch(&self, _place: Self::Place) {}
}

/// The numbers of the counters of a word and of its reverse complement. The four counters of one
/// context have consecutive numbers.
#[derive(Debug, Clone, Copy, Default)]
pub struct Counters {
    forward: u64,
    inverted: u64,
}

/// What a table counts.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub order: u32,
    pub codon: bool,
    pub inverted_repeats: bool,
}

impl Shape {
    /// The number of contexts, over all three codon positions if the model has codon tables.
    pub fn contexts(self) -> u64 {
        (if self.codon { 3 } else { 1 }) << (2 * self.order)
    }

    /// If the model has codon tables, puts the word's codon position in the bits above `bases`,
    /// which has `length` bases. Otherwise returns `bases`.
    #[inline(always)]
    fn in_state(self, word: Word, bases: u64, length: u32) -> u64 {
        if self.codon {
            u64::from(word.codon_position) << (2 * length) | bases
        } else {
            bases
        }
    }

    #[inline(always)]
    fn counters(self, word: Word) -> Counters {
        Counters {
            forward: self.in_state(word, word.forward(self.order), self.order + 1),
            inverted: self.in_state(word, word.inverted(self.order), self.order + 1),
        }
    }

    /// The word's middle and that of its reverse complement, as numbers. Without inverted repeats,
    /// both are the word's own middle.
    #[inline(always)]
    fn middles(self, word: Word) -> (u64, u64) {
        let length = self.order - 1;
        let middle_of =
            |bases: u64| self.in_state(word, bases >> 2 & ((1 << (2 * length)) - 1), length);
        let forward = middle_of(word.forward(self.order));
        if self.inverted_repeats {
            (forward, middle_of(word.inverted(self.order)))
        } else {
            (forward, forward)
        }
    }
}

/// Spreads keys evenly over `0..slots`.
#[inline(always)]
fn slot_of(key: u64, slots: usize) -> usize {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    ((u128::from(key.wrapping_mul(GOLDEN_RATIO)) * slots as u128) >> 64) as usize
}
