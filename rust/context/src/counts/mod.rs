//! Tables of counts. They are exact, so which one a model uses never shows in its predictions.

mod direct;
mod hashed;
mod watched;

pub use direct::Direct;
pub use hashed::Hashed;
pub use watched::Watched;

use crate::lidstone::Row;
use crate::word::Word;

/// Counts of orders that may be hashed stop here, to fit beside their key.
const HASHED_COUNT_BITS: u32 = 24;
pub const HIGHEST_UNHASHED_ORDER: u32 = 8;

/// `state` is 0, or the codon position in a three-state model.
pub trait Counts {
    /// The counts in the context of `word`, whose last base is ignored.
    fn row(&mut self, state: usize, word: Word) -> Row;

    /// Counts the last base of `word` in its context, and the inverted repeat if the model does.
    fn update(&mut self, state: usize, word: Word);

    /// Starts to load what [`row`](Self::row) and [`update`](Self::update) will need.
    fn prefetch(&self, state: usize, word: Word);
}

/// What a table counts.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub order: u32,
    pub states: usize,
    pub inverted_repeats: bool,
}

impl Shape {
    /// Numbers the counter of `bases`, a context and a base. A row's four are consecutive.
    #[inline(always)]
    fn counter(self, state: usize, bases: u64) -> u64 {
        (state as u64) << (2 * self.order + 2) | bases
    }

    #[inline(always)]
    fn forward(self, state: usize, word: Word) -> u64 {
        self.counter(state, word.forward(self.order))
    }

    #[inline(always)]
    fn inverted(self, state: usize, word: Word) -> u64 {
        self.counter(state, word.inverted(self.order))
    }

    pub fn contexts(self) -> u64 {
        (self.states as u64) << (2 * self.order)
    }

    fn highest_count(self) -> u32 {
        if self.order > HIGHEST_UNHASHED_ORDER {
            (1 << HASHED_COUNT_BITS) - 1
        } else {
            u32::MAX
        }
    }
}

/// Spreads keys evenly over `0..slots`.
#[inline(always)]
fn slot_of(key: u64, slots: usize) -> usize {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    ((u128::from(key.wrapping_mul(GOLDEN_RATIO)) * slots as u128) >> 64) as usize
}

#[inline(always)]
fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults, whatever its address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}
