//! Finds the contigs that a query overlaps, and judges the overlaps.

use super::cells::SURE;
use super::contigs::{Contigs, Mapping};
use super::query::{Overlap, Query, query_mapping};
use crate::index::Index;

const MAX_MAPPINGS: usize = 24;

#[derive(Debug, Default)]
pub struct Overlaps {
    mappings: Vec<Mapping>,
    /// The overlaps that the last call of [`find`](Self::find) found.
    pub found: Vec<Overlap>,
}

impl Overlaps {
    /// Looks up the query's seeds, and compares the query with the contigs at each distinct hit.
    #[inline(always)]
    pub fn find(&mut self, query: &mut Query, contigs: &mut Contigs, index: &Index) {
        query
            .seeds
            .iter()
            .for_each(|seed| index.prefetch(seed.hash));
        self.mappings.clear();
        for seed in &query.seeds {
            for hit in index.get(seed.hash) {
                let mapping = query_mapping(seed, hit);
                if self.mappings.len() < MAX_MAPPINGS && !self.mappings.contains(&mapping) {
                    contigs.prefetch_slot(mapping.contig);
                    self.mappings.push(mapping);
                }
            }
        }
        for mapping in &mut self.mappings {
            *mapping = contigs.resolve(*mapping);
            contigs.prefetch_step(*mapping, query.len);
        }
        self.found.clear();
        for (number, mapping) in self.mappings.iter().enumerate() {
            if !self.mappings[..number].contains(mapping) {
                self.found.extend(query.overlap(contigs, *mapping));
            }
        }
    }
}

/// Whether an overlap is long and clean enough to be real, rather than between two copies of a
/// repeat.
#[inline(always)]
pub fn is_sound(len: usize, conflict: usize) -> bool {
    const SHORTEST: usize = 48;
    const BASES_PER_MISMATCH: usize = 33;
    len >= SHORTEST && conflict * BASES_PER_MISMATCH <= usize::from(SURE) * len
}

/// Whether merging two contigs at an overlap saves bits. This weaker test is for the end of the
/// assembly, when a wrong join can mislead no further reads.
#[inline(always)]
pub fn is_useful(len: usize, conflict: usize) -> bool {
    /// The length of overlap at which a merge begins to save bits.
    const BREAK_EVEN: usize = 16;
    const BASES_PER_MISMATCH: usize = 20;
    len > BREAK_EVEN && conflict * BASES_PER_MISMATCH <= usize::from(SURE) * (len - BREAK_EVEN)
}

#[inline(always)]
pub fn merit(overlap: &Overlap) -> i64 {
    overlap.shared.len() as i64 - 4 * overlap.conflict as i64
}
