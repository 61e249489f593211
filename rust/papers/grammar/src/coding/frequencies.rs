//! The adaptive frequencies of the symbols.

use crate::fenwick::Fenwick;

/// The arithmetic coder's table, which grows by a rule at a time.
#[derive(Default)]
pub struct Frequencies {
    counts: Vec<u32>,
    sums: Fenwick,
    total: u32,
}

impl Frequencies {
    pub fn push(&mut self, frequency: u32) {
        self.counts.push(frequency);
        self.sums.push(frequency);
        self.total += frequency;
    }

    #[inline]
    pub fn raise(&mut self, entry: usize, step: u32) {
        self.counts[entry] += step;
        self.sums.add(entry, step as i32);
        self.total += step;
    }

    #[inline]
    pub fn of(&self, entry: usize) -> u32 {
        self.counts[entry]
    }

    #[inline]
    pub fn before(&self, entry: usize) -> u32 {
        self.sums.sum_before(entry)
    }

    #[inline]
    pub fn total(&self) -> u32 {
        self.total
    }

    /// The entry whose interval contains `target`, and the start of that interval. `target` must be
    /// below the total.
    #[inline]
    pub fn search(&self, target: u32) -> (usize, u32) {
        self.sums.search(target)
    }
}
