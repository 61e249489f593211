//! Counts for chosen contexts only. Updates of all others stop at a filter that fits the cache.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::{Table, zeroed_vec};

use super::{Counts, Shape, Word, slot_of};
use crate::lidstone::Row;

const FILTER_BITS_PER_CONTEXT: usize = 16;

pub struct Watched {
    shape: Shape,
    filter: Vec<u64>,
    /// Each context plus one, by linear probing; zero is a free slot.
    keys: Table<u64>,
    rows: Table<Row>,
}

impl Watched {
    /// A table that can watch up to `contexts` contexts.
    pub fn new(shape: Shape, contexts: usize) -> Result<Self> {
        let slots = 2 * contexts + 1;
        Ok(Self {
            shape,
            filter: zeroed_vec(contexts * FILTER_BITS_PER_CONTEXT / 64 + 1)?,
            keys: Table::zeroed(slots)?,
            rows: Table::zeroed(slots)?,
        })
    }

    pub fn watch(&mut self, state: usize, word: Word) {
        let key = self.key(state, word);
        let (cell, bits) = self.filter_bits(key);
        self.filter[cell] |= bits;
        let slot = self.find(key);
        self.keys[slot] = key;
    }

    #[inline(always)]
    fn key(&self, state: usize, word: Word) -> u64 {
        self.shape.context(state, word) + 1
    }

    #[inline(always)]
    fn filter_bits(&self, key: u64) -> (usize, u64) {
        let hash = slot_of(key, self.filter.len() << 12);
        (hash >> 12, 1 << (hash & 63) | 1 << (hash >> 6 & 63))
    }

    /// The slot that holds `key`, or else the free one that would.
    #[inline(always)]
    fn find(&self, key: u64) -> usize {
        let keys = &*self.keys;
        let mut slot = slot_of(key, keys.len());
        while keys[slot] != key && keys[slot] != 0 {
            slot = slot.checked_sub(1).unwrap_or(keys.len() - 1);
        }
        slot
    }

    #[inline(always)]
    fn increment(&mut self, state: usize, word: Word) {
        let key = self.key(state, word);
        let (cell, bits) = self.filter_bits(key);
        if self.filter[cell] & bits == bits {
            // A false alarm lands in a free slot, whose row is never read.
            let slot = self.find(key);
            let count = &mut self.rows[slot][word as usize & 3];
            *count += u32::from(*count < self.shape.highest_count());
        }
    }
}

impl Counts for Watched {
    #[inline(always)]
    fn row(&self, state: usize, word: Word) -> Row {
        self.rows[self.find(self.key(state, word))]
    }

    #[inline(always)]
    fn update(&mut self, state: usize, word: Word) {
        self.increment(state, word);
        if self.shape.inverted_repeats {
            self.increment(state, self.shape.inverted(word));
        }
    }

    #[inline(always)]
    fn prefetch(&self, _state: usize, _word: Word) {}
}
