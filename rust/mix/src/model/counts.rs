//! How often each base has followed a long context, on either strand: four 4-bit counts a context.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::simd::prefetch;
use dnacomp_runtime::vector::{LANES, U32x8, gather};

use crate::recent::Recent;
use crate::scatter::scatter;

pub struct CountTable {
    pub order: usize,
    /// Four counts for each context: that of A in bits 0–3, then those of C, G and T.
    pub counts: Table<u16>,
}

impl CountTable {
    pub fn new(order: usize) -> Result<Self> {
        Ok(Self {
            order,
            counts: Table::zeroed(1 << (2 * order))?,
        })
    }

    #[inline(always)]
    pub fn read<const AVX2: bool>(
        counts: &[u16],
        order: usize,
        recent: &Recent<AVX2>,
    ) -> U32x8<AVX2> {
        let contexts = recent.context(order);
        // The sixteen contexts that are possible two steps from now are adjacent, so one prefetch
        // covers them.
        for context in *(recent.context(order.max(2) - 2) << 4) {
            prefetch(counts, context as usize);
        }
        gather(counts, contexts).load()
    }

    /// Appends to `seen` the newest *word*, a context and its base, of the first `lanes` lanes, and
    /// then the reverse complements of those words.
    #[inline(always)]
    pub fn collect_words<const AVX2: bool>(
        order: usize,
        recent: &Recent<AVX2>,
        lanes: usize,
        seen: &mut Vec<u32>,
    ) {
        for words in [
            recent.context(order + 1),
            recent.reverse[0] >> (30 - 2 * order as u32),
        ] {
            seen.extend_from_slice(&*words);
            seen.truncate(seen.len() - (LANES - lanes));
        }
    }

    /// Splits the table into at most `count` parts, which different threads can update.
    pub fn parts(&mut self, count: usize) -> impl Iterator<Item = CountPart<'_>> {
        let size = self.counts.len().div_ceil(count);
        let parts = self.counts.chunks_mut(size).enumerate();
        parts.map(move |(number, counts)| CountPart {
            counts,
            first: number * size,
        })
    }
}

pub struct CountPart<'a> {
    counts: &'a mut [u16],
    first: usize,
}

impl CountPart<'_> {
    /// Counts the words of `seen` whose context lies in this part. Before a count would pass 15,
    /// all four counts of its context are halved.
    pub fn count(&mut self, seen: &[u32]) {
        scatter(
            seen,
            self.counts,
            self.first,
            |word| word as usize / 4,
            |word, cells| {
                let (counts, shift) = (cells[0], word % 4 * 4);
                let full = counts >> shift & 15 == 15;
                cells[0] = std::hint::select_unpredictable(full, counts >> 1 & 0x7777, counts)
                    + (1 << shift);
            },
        );
    }
}
