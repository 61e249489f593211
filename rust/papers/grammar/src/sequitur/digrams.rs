//! The digram table: where in the grammar each pair of adjacent symbols stands.

use bytemuck::{Pod, Zeroable};
use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;

use super::links::{NodeId, START};
use crate::symbol::Digram;

/// No digram begins at the start rule's guard, so that node marks a vacant entry.
const VACANT: NodeId = START;
const INITIAL_SIZE_BITS: u32 = 6;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    key: Digram,
    node: NodeId,
}

/// Open addressing with linear probing, at most a third full.
pub struct DigramTable {
    entries: Table<Entry>,
    bits: u32,
    len: usize,
    /// Whether a digram and its reverse complement share an entry.
    complements: bool,
}

impl DigramTable {
    pub fn new(complements: bool) -> Result<Self> {
        Ok(Self {
            entries: Table::zeroed(1 << INITIAL_SIZE_BITS)?,
            bits: INITIAL_SIZE_BITS,
            len: 0,
            complements,
        })
    }

    /// Returns the node that is stored for `digram`. If there is none, stores `node` and returns
    /// it.
    #[inline]
    pub fn find_or_insert(&mut self, digram: Digram, node: NodeId) -> Result<NodeId> {
        let key = self.key(digram);
        let entries = &mut *self.entries;
        let entry = &mut entries[probe(entries, self.bits, key)];
        if entry.node != VACANT {
            return Ok(entry.node);
        }
        *entry = Entry { key, node };
        self.len += 1;
        if 3 * self.len > 1 << self.bits {
            self.grow()?;
        }
        Ok(node)
    }

    /// Removes `digram` if `node` is stored for it, and tells whether it was.
    #[inline]
    pub fn remove(&mut self, digram: Digram, node: NodeId) -> bool {
        let key = self.key(digram);
        let entries = &mut *self.entries;
        let mask = entries.len() - 1;
        let mut hole = probe(entries, self.bits, key);
        if entries[hole].node != node {
            return false;
        }
        // Later entries move back into the hole, so that no probe meets a vacant entry before its
        // key.
        let mut at = (hole + 1) & mask;
        while entries[at].node != VACANT {
            let displacement = at.wrapping_sub(home(self.bits, entries[at].key)) & mask;
            if displacement >= at.wrapping_sub(hole) & mask {
                entries[hole] = entries[at];
                hole = at;
            }
            at = (at + 1) & mask;
        }
        entries[hole].node = VACANT;
        self.len -= 1;
        true
    }

    #[inline]
    fn key(&self, digram: Digram) -> Digram {
        let opposite = [digram[1].complement(), digram[0].complement()];
        let invert = self.complements & (as_number(opposite) < as_number(digram));
        std::hint::select_unpredictable(invert, opposite, digram)
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        let mut larger = Table::zeroed(2 << self.bits)?;
        self.bits += 1;
        for entry in self.entries.iter().filter(|entry| entry.node != VACANT) {
            let at = probe(&larger, self.bits, entry.key);
            larger[at] = *entry;
        }
        self.entries = larger;
        Ok(())
    }
}

#[inline]
fn as_number(digram: Digram) -> u64 {
    u64::from(digram[1].0) << 32 | u64::from(digram[0].0)
}

#[inline]
fn home(bits: u32, key: Digram) -> usize {
    let mixed = as_number(key).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> (64 - bits)) as usize
}

/// Where `key` is, or where it would go.
#[inline]
fn probe(entries: &[Entry], bits: u32, key: Digram) -> usize {
    let mut at = home(bits, key);
    while entries[at].node != VACANT && entries[at].key != key {
        at = (at + 1) & (entries.len() - 1);
    }
    at
}
