//! Counts for orders with more contexts than the input has bases: one slot for each word seen.
//!
//! With inverted repeats, a word and its reverse complement share a slot. Slots are found by linear
//! probing from a hash of the middle. That is the same for all four words of a row, on either
//! strand, so a base costs one cache miss and at most one new slot.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::simd::prefetch;

use super::{COUNT_BITS, Counters, Counts, MAX_COUNT, Shape, Word, slot_of};
use crate::lidstone::Row;

/// The count is in the low `COUNT_BITS`, and the counter's number above them. Zero is a free slot.
type Slot = u64;

pub struct Hashed {
    shape: Shape,
    slots: Table<Slot>,
}

/// The table has more slots than bases, so that every probe ends at a free slot.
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
    /// The slot at which probing starts, and the numbers of the counters to look for.
    type Place = (usize, Counters);

    #[inline(always)]
    fn place(&self, word: Word) -> Self::Place {
        let (forward, inverted) = self.shape.middles(word);
        (
            slot_of(forward.min(inverted), self.slots.len()),
            self.shape.counters(word),
        )
    }

    #[inline(always)]
    fn row(&mut self, (mut index, counters): Self::Place) -> Row {
        let (shape, slots) = (self.shape, &*self.slots);
        // The other words of this row differ only in their last base, which is the first base of
        // their reverse complements.
        let (last, first) = (3, 3 << (2 * shape.order));
        let forward = counters.forward | last;
        let inverted = counters.inverted | first;
        let mut row = [0; 4];
        while slots[index] != 0 {
            let key = slots[index] >> COUNT_BITS;
            let count = slots[index] as u32 & MAX_COUNT;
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
    fn update(&mut self, (mut index, counters): Self::Place) {
        let Counters { forward, inverted } = counters;
        let (key, increment) = if self.shape.inverted_repeats {
            // A palindrome is its own inverted repeat, and is counted twice.
            let increment = 1 + u32::from(forward == inverted);
            (forward.min(inverted), increment)
        } else {
            (forward, 1)
        };
        let slots = &mut *self.slots;
        while slots[index] != 0 && slots[index] >> COUNT_BITS != key {
            index = next(index, slots);
        }
        let count = (slots[index] as u32 & MAX_COUNT) + increment;
        slots[index] = key << COUNT_BITS | u64::from(count.min(MAX_COUNT));
    }

    #[inline(always)]
    fn prefetch(&self, (home, _): Self::Place) {
        prefetch(&self.slots, home);
        // A probe often runs on into the next cache line.
        prefetch(&self.slots, home + 3);
    }
}
