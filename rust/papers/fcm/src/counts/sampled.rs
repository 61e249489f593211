//! Counts for chosen contexts only. A small Bloom filter rejects most updates of all other
//! contexts.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::{Table, zeroed_vec};
use dnacomp_runtime::simd::prefetch;

use super::{Counters, Counts, MAX_COUNT, Shape, Word, slot_of};
use crate::lidstone::Row;

const FILTER_BITS_PER_CONTEXT: usize = 16;
const BATCH_COUNTERS: usize = 64;

pub struct Sampled {
    shape: Shape,
    filter: Vec<u64>,
    /// A hash table with linear probing. A context's key is the number of its counter for T, and
    /// zero marks a free slot.
    keys: Table<u64>,
    rows: Table<Row>,
    /// Counters that passed the filter and have yet to be incremented. They are done in batches, so
    /// that their cache misses overlap.
    pending: [u64; BATCH_COUNTERS],
    pending_count: usize,
}

#[inline(always)]
fn key_of(counter: u64) -> u64 {
    counter | 3
}

impl Sampled {
    /// A table that can watch up to `contexts` contexts.
    pub fn new(shape: Shape, contexts: usize) -> Result<Self> {
        let slots = 2 * contexts + 1;
        Ok(Self {
            shape,
            filter: zeroed_vec(contexts * FILTER_BITS_PER_CONTEXT / 64 + 1)?,
            keys: Table::zeroed(slots)?,
            rows: Table::zeroed(slots)?,
            pending: [0; BATCH_COUNTERS],
            pending_count: 0,
        })
    }

    pub fn watch(&mut self, word: Word) {
        let counter = self.place(word).forward;
        let (cell, bits) = self.filter_bits(counter);
        self.filter[cell] |= bits;
        let slot = self.find(counter);
        self.keys[slot] = key_of(counter);
    }

    #[inline(always)]
    fn filter_bits(&self, counter: u64) -> (usize, u64) {
        let hash = slot_of(counter >> 2, self.filter.len() << 12);
        (hash >> 12, 1 << (hash & 63) | 1 << (hash >> 6 & 63))
    }

    /// The slot of the counter's row, or else the free one that it would take.
    #[inline(always)]
    fn find(&self, counter: u64) -> usize {
        let keys = &*self.keys;
        let mut slot = slot_of(counter >> 2, keys.len());
        while keys[slot] != key_of(counter) && keys[slot] != 0 {
            slot = slot.checked_sub(1).unwrap_or(keys.len() - 1);
        }
        slot
    }

    #[inline(always)]
    fn increment(&mut self, counter: u64) {
        let (cell, bits) = self.filter_bits(counter);
        self.pending[self.pending_count] = counter;
        self.pending_count += usize::from(self.filter[cell] & bits == bits);
        if self.pending_count == BATCH_COUNTERS {
            self.flush();
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        let pending = &self.pending[..std::mem::take(&mut self.pending_count)];
        for &counter in pending {
            let slot = slot_of(counter >> 2, self.keys.len());
            prefetch(&self.keys, slot);
            prefetch(&self.rows, slot);
        }
        for &counter in pending {
            // A false positive lands in a free slot, whose row is never read.
            let slot = self.find(counter);
            let count = &mut self.rows[slot][counter as usize & 3];
            *count += u32::from(*count < MAX_COUNT);
        }
    }
}

impl Counts for Sampled {
    type Place = Counters;

    #[inline(always)]
    fn place(&self, word: Word) -> Counters {
        self.shape.counters(word)
    }

    fn row(&mut self, place: Counters) -> Row {
        self.flush();
        self.rows[self.find(place.forward)]
    }

    #[inline(always)]
    fn update(&mut self, place: Counters) {
        self.increment(place.forward);
        if self.shape.inverted_repeats {
            self.increment(place.inverted);
        }
    }
}
