//! Every chunk of the window in order, and for each distinct chunk all the places where it stands.

use std::ops::Range;

use dnacomp_runtime::growing::Growing;
use dnacomp_runtime::{Error, Monitor, Result, parallel, simd};

use super::chunks::{self, OVERLAP_BASES};
use crate::matches::Diagonal;
use crate::search::parts;
use crate::window::Window;

/// The number of bases that one task cuts into chunks and hashes.
const TASK_BASES: usize = 1 << 20;
const LANDMARK_BASES: usize = 1 << 13;
const PREFETCH_AHEAD: usize = 16;
/// Marks a slot's value as the start of a list, rather than the number of a chunk.
const LIST: u32 = 1 << 31;

#[derive(Default)]
pub struct ChunkIndex {
    hashes: Growing<u32>,
    /// The position of each chunk. A chunk ends where the next begins, and the last anchor of a
    /// span begins an empty chunk.
    starts: Growing<usize>,
    /// For each multiple of [`LANDMARK_BASES`], the number of the first chunk at or after that
    /// position.
    landmarks: Vec<u32>,
    /// A hash table with open addressing. A slot holds a chunk's hash with the low bit set (0 if
    /// the slot is free), and then either the chunk's number or [`LIST`] plus an offset into
    /// `lists`.
    slots: Growing<[u32; 2]>,
    distinct: usize,
    /// The occurrences of repeated chunks. Each list is a count and then the chunks' numbers in
    /// order, and its capacity is a power of two.
    lists: Growing<u32>,
}

/// The chunks that one call of [`ChunkIndex::add`] has added.
pub struct Added {
    pub chunks: Range<usize>,
    earlier: Vec<u32>,
}

impl Added {
    /// The number of earlier chunks with the same hash as `chunk`.
    #[inline(always)]
    pub fn earlier(&self, chunk: usize) -> usize {
        self.earlier
            .get(chunk - self.chunks.start)
            .map_or(0, |&count| count as usize)
    }
}

impl ChunkIndex {
    pub fn add(
        &mut self,
        window: Window<'_>,
        span: Range<usize>,
        threads: usize,
        monitor: &Monitor,
    ) -> Result<Added> {
        let first = self.starts.len();
        let possible = span.start..(span.end + 1).saturating_sub(OVERLAP_BASES);
        // Each task hashes its chunks while their bases are still in the cache. The chunk that
        // spans two tasks is hashed afterwards.
        let found = parallel::map(threads, parts(possible, TASK_BASES), |part| {
            monitor.check()?;
            let anchors = chunks::anchors(window, part);
            let hashes = chunks::hashes(window, &anchors);
            Ok((anchors, hashes))
        })?;
        for (anchors, hashes) in found.into_iter().filter(|task| !task.0.is_empty()) {
            if let Some(&last) = self.starts[first..].last() {
                self.hashes
                    .extend(&chunks::hashes(window, &[last, anchors[0]]))?;
            }
            self.starts.extend(&anchors)?;
            self.hashes.extend(&hashes)?;
        }
        let chunks = first..self.hashes.len();
        self.hashes.grow(self.starts.len())?;
        if self
            .starts
            .len()
            .max(self.lists.len() + 4 * self.starts.len())
            >= LIST as usize
        {
            return Err(Error::Invalid("the window is too large to index".into()));
        }
        let mut earlier = Vec::with_capacity(chunks.len());
        for batch in parts(chunks.clone(), 1 << 16) {
            monitor.check()?;
            self.make_room(batch.len())?;
            for chunk in batch {
                while self.landmarks.len() * LANDMARK_BASES <= self.starts[chunk] {
                    self.landmarks.push(chunk as u32);
                }
                if let Some(&later) = self.hashes.get(chunk + PREFETCH_AHEAD) {
                    simd::prefetch(&self.slots, self.home(later));
                }
                earlier.push(self.insert(chunk as u32)?);
            }
        }
        Ok(Added { chunks, earlier })
    }

    /// The share of the chunks in `span` that are in the index. `window` need not be the indexed
    /// window.
    pub fn known_share(&self, window: Window<'_>, span: Range<usize>) -> f64 {
        if self.slots.is_empty() {
            return 0.0;
        }
        let hashes = chunks::hashes(window, &chunks::anchors(window, span));
        let known = hashes
            .iter()
            .filter(|&&hash| self.slots[self.find(hash)][0] != 0);
        known.count() as f64 / hashes.len().max(1) as f64
    }

    #[inline(always)]
    pub fn hashes(&self) -> &[u32] {
        &self.hashes
    }

    #[inline(always)]
    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    /// A chunk within a few thousand bases of `position`, if there is any.
    #[inline(always)]
    pub fn chunk_near(&self, position: i64) -> u32 {
        let landmark = self
            .landmarks
            .get(position.max(0) as usize / LANDMARK_BASES);
        landmark.map_or(self.hashes.len() as u32, |&chunk| chunk)
    }

    /// The chunks that have the hash of `chunk`, in order.
    #[inline(always)]
    pub fn occurrences(&self, chunk: usize) -> &[u32] {
        let value = &self.slots[self.find(self.hashes[chunk])][1];
        match value.checked_sub(LIST) {
            Some(list) => &self.lists[list as usize + 1..][..self.lists[list as usize] as usize],
            None => std::slice::from_ref(value),
        }
    }

    /// The diagonal that aligns `chunk` with the chunk `source`, which has the same hash.
    pub fn diagonal(&self, chunk: usize, source: usize) -> Diagonal {
        let is_reverse = self.hashes[chunk] != self.hashes[source];
        let first = if is_reverse {
            self.starts[source + 1] + OVERLAP_BASES - 1
        } else {
            self.starts[source]
        };
        Diagonal::through(self.starts[chunk], first as i64, is_reverse)
    }

    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((hash | 1) as usize * self.slots.len()) >> 32
    }

    /// The slot that has `hash`, or the free one where it belongs.
    #[inline(always)]
    fn find(&self, hash: u32) -> usize {
        let mut slot = self.home(hash);
        while ![0, hash | 1].contains(&self.slots[slot][0]) {
            slot = if slot + 1 == self.slots.len() {
                0
            } else {
                slot + 1
            };
        }
        slot
    }

    /// Grows the hash table, if need be, so that it is at most two thirds full after `more`
    /// insertions.
    fn make_room(&mut self, more: usize) -> Result<()> {
        let needed = self.distinct + more;
        if 3 * needed > 2 * self.slots.len() {
            let old = std::mem::take(&mut self.slots);
            self.slots.grow(3 * needed)?;
            for &entry in old.iter().filter(|entry| entry[0] != 0) {
                let slot = self.find(entry[0]);
                self.slots[slot] = entry;
            }
        }
        Ok(())
    }

    /// Adds `chunk` to the hash table, and returns how many earlier chunks have the same hash.
    #[inline(always)]
    fn insert(&mut self, chunk: u32) -> Result<u32> {
        let hash = self.hashes[chunk as usize];
        let slot = self.find(hash);
        let [key, value] = &mut self.slots[slot];
        if *key == 0 {
            (*key, *value) = (hash | 1, chunk);
            self.distinct += 1;
            return Ok(0);
        }
        let end = self.lists.len();
        let Some(mut list) = value.checked_sub(LIST).map(|list| list as usize) else {
            self.lists.extend(&[2, *value, chunk, 0])?;
            *value = LIST + end as u32;
            return Ok(1);
        };
        let count = self.lists[list];
        let room = count as usize + 1;
        if room.is_power_of_two() {
            self.lists.grow(end + 2 * room)?;
            self.lists.copy_within(list..list + room, end);
            (list, *value) = (end, LIST + end as u32);
        }
        self.lists[list] += 1;
        self.lists[list + room] = chunk;
        Ok(count)
    }
}
