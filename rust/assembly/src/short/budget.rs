//! Keeps the contigs and their index within the memory, by rebuilding the index as they grow.

use dnacomp_runtime::memory::return_freed_memory;
use dnacomp_runtime::{Monitor, Result, simd};
use dnacomp_seq::BaseBuffer;

use super::contigs::{Contigs, MAX_SLOTS, Mapping};
use super::query::seed_mapping;
use super::{SEED_LENGTH, cells};
use crate::index::Index;
use crate::seeds::{self, BASES_PER_SEED};

const FIRST_INDEX_ENTRIES: usize = 1 << 16;
/// The memory for each base of the contigs: its cell, spare cells, the contigs' slots and an index
/// that has just grown.
const BYTES_PER_BASE: usize = 4;
/// With fewer bases of contigs, the index grows fourfold instead of twofold, since every growth
/// rebuilds it.
const SMALL_INDEX_BASES: usize = 1 << 24;

pub struct Budget {
    memory: usize,
    /// A full index is rebuilt only once the contigs have more bases than this. That keeps the
    /// total time of rebuilding linear, however dense their seeds are.
    next_rebuild_bases: usize,
}

impl Budget {
    /// A budget of `memory` bytes, and an empty index of the smallest size.
    pub fn new(memory: usize) -> Result<(Self, Index)> {
        let budget = Self {
            memory,
            next_rebuild_bases: 0,
        };
        let index = Index::with_capacity(budget.min_index_entries())?;
        Ok((budget, index))
    }

    /// About how many bases of contigs fit into the budget.
    pub fn capacity(&self) -> usize {
        self.memory / BYTES_PER_BASE
    }

    /// If the index is full or the budget is exceeded, rebuilds the index, and drops the contigs of
    /// single reads if memory is short. That renumbers the contigs, so all mappings become invalid.
    /// Returns whether there is room for more contigs.
    pub fn make_room(
        &mut self,
        contigs: &mut Contigs,
        index: &mut Index,
        monitor: &Monitor,
    ) -> Result<bool> {
        let has_many_slots =
            |contigs: &Contigs, eighths| contigs.slots() as usize > MAX_SLOTS / 8 * eighths;
        let is_over = contigs.memory() + index.memory() > self.memory || has_many_slots(contigs, 7);
        if !(is_over || index.is_full() && contigs.bases > self.next_rebuild_bases) {
            return Ok(true);
        }
        contigs.compact(1);
        let mut has_room = true;
        if self.headroom(contigs) < 9 || has_many_slots(contigs, 4) {
            contigs.compact(2);
            has_room = self.headroom(contigs) >= 12 && !has_many_slots(contigs, 4);
        }
        let growth = if contigs.bases < SMALL_INDEX_BASES {
            32
        } else {
            16
        };
        let entries = contigs.bases / BASES_PER_SEED * self.headroom(contigs).clamp(9, growth) / 8;
        // The old index is freed first, so that the two are never in memory together.
        *index = Index::with_capacity(0)?;
        if is_over {
            return_freed_memory();
        }
        *index = Index::with_capacity(entries.max(self.min_index_entries()))?;
        simd::dispatch(
            #[inline(always)]
            || insert_contigs(contigs, index, monitor),
        )?;
        self.next_rebuild_bases = contigs.bases + contigs.bases / 8;
        Ok(has_room)
    }

    /// The size of the smallest index, which takes at most an eighth of the budget. A larger one
    /// could exceed the budget as soon as it is rebuilt, and would then be rebuilt every few reads.
    fn min_index_entries(&self) -> usize {
        FIRST_INDEX_ENTRIES.min(self.memory / 8 / Index::BYTES_PER_ENTRY)
    }

    /// The factor by which the contigs and their index can still grow within the budget, in
    /// eighths.
    fn headroom(&self, contigs: &Contigs) -> usize {
        let index_bytes = contigs.bases / BASES_PER_SEED * Index::BYTES_PER_ENTRY;
        self.memory / ((contigs.memory() + index_bytes) / 8 + 1)
    }
}

#[inline(always)]
fn insert_contigs(contigs: &Contigs, index: &mut Index, monitor: &Monitor) -> Result<()> {
    const BATCH: usize = 1024;
    let (mut packed, mut found, mut entries) = (BaseBuffer::default(), Vec::new(), Vec::new());
    for (number, contig) in contigs.iter().enumerate() {
        monitor.check()?;
        packed = BaseBuffer::from_bytes(packed.into_bytes(), 0);
        cells::pack(contig.from(contig.span.start), contig.len(), &mut packed);
        found.clear();
        seeds::collect(
            packed.as_bases(),
            0..contig.len(),
            SEED_LENGTH,
            usize::MAX,
            &mut found,
        );
        let mapping = Mapping {
            shift: contig.span.start,
            ..Mapping::whole(number as u32)
        };
        for seed in &found {
            entries.push((seed.hash, seed_mapping(seed).within(mapping).to_value()));
        }
        if entries.len() >= BATCH {
            index.insert_all(&entries);
            entries.clear();
        }
    }
    index.insert_all(&entries);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn making_room_leaves_room_however_little_memory_there_is() {
        let (mut rng, monitor) = (fastrand::Rng::with_seed(1), Monitor::default());
        for memory in [200_000, 1 << 20] {
            let (mut budget, mut index) = Budget::new(memory).unwrap();
            let mut contigs = Contigs::default();
            while budget
                .make_room(&mut contigs, &mut index, &monitor)
                .unwrap()
            {
                assert!(contigs.memory() + index.memory() <= memory);
                let mut read = Vec::from_iter((0..1000).map(|_| 4 * cells::SURE + rng.u8(..4)));
                read.extend([0; cells::PADDING]);
                let contig = contigs.start(&read, 1000).contig;
                contigs.absorb(contig, &read, 0..1000, 1);
            }
            assert!(contigs.bases > memory / 5);
        }
    }
}
