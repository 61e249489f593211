//! Counts for orders with more contexts than the input has bases: one slot for each word seen.
//!
//! With inverted repeats, a word and its reverse complement always have the same count, so they
//! share a slot. Slots are found by linear probing from a hash of the word without its two end
//! bases. That middle is the same for all four words of a row, on either strand, so a base costs
//! one cache miss and at most one new slot.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;

use super::{Counts, HASHED_COUNT_BITS, Shape, Word, prefetch, slot_of};
use crate::lidstone::Row;

/// A counter's number, above its count. Zero is a free slot.
type Slot = u64;

pub struct Hashed {
    shape: Shape,
    slots: Table<Slot>,
}

/// More slots than bases, so that every probe ends at a free one.
fn slots_for(bases: usize) -> usize {
    2 * bases + 1
}

impl Hashed {
    /// A table for up to `bases` updates.
    pub fn new(shape: Shape, bases: usize) -> Result<Self> {
        let slots = Table::zeroed(slots_for(bases))?;
        Ok(Self { shape, slots })
    }

    pub fn memory(bases: usize) -> u64 {
        slots_for(bases) as u64 * size_of::<Slot>() as u64
    }

    #[inline(always)]
    fn home(&self, state: usize, word: Word) -> usize {
        let Shape {
            order,
            inverted_repeats,
            ..
        } = self.shape;
        let middle_of = |bases: u64| bases & ((1 << (2 * order)) - 4);
        let mut middle = middle_of(word.forward(order));
        if inverted_repeats {
            middle = middle.min(middle_of(word.inverted(order)));
        }
        slot_of(self.shape.counter(state, middle) >> 2, self.slots.len())
    }
}

#[inline(always)]
fn next(index: usize, slots: &[Slot]) -> usize {
    if index + 1 == slots.len() {
        0
    } else {
        index + 1
    }
}

impl Counts for Hashed {
    #[inline(always)]
    fn row(&mut self, state: usize, word: Word) -> Row {
        let (shape, slots) = (self.shape, &*self.slots);
        // A word of this row differs from `word` in its last base; inverted, in its first.
        let (last, first) = (3, 3 << (2 * shape.order));
        let forward = shape.forward(state, word) | last;
        let inverted = shape.inverted(state, word) | first;
        let mut row = [0; 4];
        let mut index = self.home(state, word);
        while slots[index] != 0 {
            let key = slots[index] >> HASHED_COUNT_BITS;
            let count = slots[index] as u32 & shape.highest_count();
            if key | last == forward {
                row[key as usize & 3] = count;
            } else if shape.inverted_repeats && key | first == inverted {
                row[!(key >> (2 * shape.order)) as usize & 3] = count;
            }
            index = next(index, slots);
        }
        row
    }

    #[inline(always)]
    fn update(&mut self, state: usize, word: Word) {
        let shape = self.shape;
        let (forward, inverted) = (shape.forward(state, word), shape.inverted(state, word));
        let (key, increment) = if shape.inverted_repeats {
            // A palindrome is its own inverted repeat, and is counted twice.
            let increment = 1 + u32::from(forward == inverted);
            (forward.min(inverted), increment)
        } else {
            (forward, 1)
        };
        let mut index = self.home(state, word);
        let slots = &mut *self.slots;
        while slots[index] != 0 && slots[index] >> HASHED_COUNT_BITS != key {
            index = next(index, slots);
        }
        let count = (slots[index] as u32 & shape.highest_count()) + increment;
        slots[index] = key << HASHED_COUNT_BITS | u64::from(count.min(shape.highest_count()));
    }

    #[inline(always)]
    fn prefetch(&self, state: usize, word: Word) {
        let home = self.home(state, word);
        prefetch(&self.slots, home);
        // A probe often runs on into the next cache line.
        prefetch(&self.slots, home + 3);
    }
}
