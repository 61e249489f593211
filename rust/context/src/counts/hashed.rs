//! Counts for orders with more contexts than the input has bases: one slot for each word seen.
//!
//! With inverted repeats, a word and its reverse complement always have the same count, so they
//! share a slot. Slots are found by linear probing from a hash of the word without its two end
//! bases. That middle is the same for all four words of a row, on either strand, so a base costs
//! one cache miss and at most one new slot.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;

use super::{
    Counts, HASHED_COUNT_BITS, Shape, Word, last_bases, prefetch, reverse_complement, slot_of,
};
use crate::lidstone::Row;

/// From the top: the state, the word and its count. Zero is a free slot.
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
        let length = self.shape.order - 1;
        let mut middle = last_bases(word >> 2, length);
        if self.shape.inverted_repeats {
            middle = middle.min(reverse_complement(middle, length));
        }
        slot_of((state as u64) << (2 * length) | middle, self.slots.len())
    }

    #[inline(always)]
    fn key(&self, state: usize, word: Word) -> u64 {
        (state as u64) << (2 * self.shape.order + 2) | word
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
    fn row(&self, state: usize, word: Word) -> Row {
        let (shape, slots) = (self.shape, &*self.slots);
        // A word of this row differs from `word` in its last base; inverted, in its first.
        let (last, first) = (3, 3 << (2 * shape.order));
        let forward = self.key(state, shape.cut(word)) | last;
        let inverted = self.key(state, shape.inverted(word)) | first;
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
        let (forward, inverted) = (shape.cut(word), shape.inverted(word));
        let (key, increment) = if shape.inverted_repeats {
            // A palindrome is its own inverted repeat, and is counted twice.
            let increment = 1 + u32::from(forward == inverted);
            (self.key(state, forward.min(inverted)), increment)
        } else {
            (self.key(state, forward), 1)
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
