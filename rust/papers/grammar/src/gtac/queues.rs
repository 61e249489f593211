//! Work that waits for the search to reach a given length.

use dnacomp_runtime::{Result, memory};

/// An unordered list of numbers for each pattern length. There can be as many lengths as bases and
/// most lists stay empty, so all are linked lists in one array.
pub struct Queues {
    /// For each length, the index of its first entry plus one, or 0 if it has none.
    heads: Vec<u32>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    item: u32,
    next: u32,
}

impl Queues {
    pub fn new(longest: u32) -> Result<Self> {
        Ok(Self {
            heads: memory::zeroed_vec(longest as usize + 1)?,
            entries: Vec::new(),
        })
    }

    /// Queues `item`, unless `length` is too short for a rule.
    #[inline]
    pub fn push(&mut self, length: u32, item: u32) {
        if length >= 2 {
            let head = &mut self.heads[length as usize];
            self.entries.push(Entry { item, next: *head });
            *head = self.entries.len() as u32;
        }
    }

    /// Adds the items of `length` to `out`.
    pub fn read(&self, length: u32, out: &mut Vec<u32>) {
        let mut link = self.heads[length as usize];
        while link != 0 {
            let entry = self.entries[link as usize - 1];
            out.push(entry.item);
            link = entry.next;
        }
    }
}
