//! The shared hash table from seeds to the positions where they occurred.
//!
//! A bucket has two *halves*, one for each strand, so one lookup finds both. A half lists its
//! entries newest first. An entry is 32 bits, and 0 if empty:
//!
//! ```text
//! │ check bits: more of the hash │ position after the seed, in the bits that the history needs │
//! ```

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::vector::U32x8;

use crate::geometry::Geometry;
use crate::params::IndexShape;
use crate::recent::Recent;
use crate::scatter::scatter;

#[derive(Debug, Clone, Copy, Default)]
pub struct Insertion {
    /// Twice the bucket, plus the strand.
    pub half: u32,
    /// The check bits, and the position after the k-mer.
    pub entry: u32,
}

/// For each lane, the insertion for its newest k-mer, and whether that k-mer is sampled as a seed.
pub struct Seeds<const AVX2: bool> {
    pub sampled: U32x8<AVX2>,
    pub halves: U32x8<AVX2>,
    pub entries: U32x8<AVX2>,
}

/// Up to eight seeds to look up together. Element `i` of each vector describes seed `i`, which may
/// come from any lane.
pub struct SeedBatch<const AVX2: bool> {
    /// The mask of the elements that hold a seed.
    pub used: U32x8<AVX2>,
    pub halves: U32x8<AVX2>,
    pub entries: U32x8<AVX2>,
    pub lanes: U32x8<AVX2>,
    /// The step at which each seed ended.
    pub steps: U32x8<AVX2>,
}

/// How k-mers map to entries.
#[derive(Debug, Clone, Copy)]
pub struct Scheme {
    pub shape: IndexShape,
    pub position_mask: u32,
}

impl Scheme {
    pub fn new(shape: IndexShape, geometry: &Geometry) -> Self {
        Self {
            shape,
            position_mask: u32::MAX >> (geometry.end() as u32).leading_zeros(),
        }
    }

    /// The seeds that end just before `positions`.
    #[inline(always)]
    pub fn seeds<const AVX2: bool>(
        &self,
        recent: &Recent<AVX2>,
        positions: U32x8<AVX2>,
    ) -> Seeds<AVX2> {
        let IndexShape {
            k, sampling, bits, ..
        } = self.shape;
        let seed = recent.seed(k);
        Seeds {
            sampled: (seed.check >> (32 - sampling)).is(0) & recent.age.above(k - 1),
            halves: seed.key >> (32 - bits) << 1 | seed.strand,
            entries: seed.check << sampling & !self.position_mask | positions,
        }
    }
}

pub struct Index {
    pub scheme: Scheme,
    pub entries: Table<u32>,
}

impl Index {
    pub fn new(shape: IndexShape, geometry: &Geometry) -> Result<Self> {
        Ok(Self {
            scheme: Scheme::new(shape, geometry),
            entries: Table::zeroed(shape.entries())?,
        })
    }

    /// Splits the index into at most `count` parts, which different threads can update.
    pub fn parts(&mut self, count: usize) -> impl Iterator<Item = IndexPart<'_>> {
        let ways = self.scheme.shape.ways;
        let size = self
            .entries
            .len()
            .div_ceil(count)
            .next_multiple_of(1 << ways);
        let parts = self.entries.chunks_mut(size).enumerate();
        parts.map(move |(number, entries)| IndexPart {
            entries,
            first: number * size,
            ways,
        })
    }
}

pub struct IndexPart<'a> {
    entries: &'a mut [u32],
    first: usize,
    ways: u32,
}

impl IndexPart<'_> {
    /// Makes the insertions whose bucket lies in this part.
    pub fn insert(&mut self, insertions: &[Insertion]) {
        match self.ways {
            0 => self.insert_with::<1>(insertions),
            1 => self.insert_with::<2>(insertions),
            2 => self.insert_with::<4>(insertions),
            3 => self.insert_with::<8>(insertions),
            4 => self.insert_with::<16>(insertions),
            _ => self.insert_with::<32>(insertions),
        }
    }

    fn insert_with<const WAYS: usize>(&mut self, insertions: &[Insertion]) {
        let slot = |insertion: Insertion| insertion.half as usize * WAYS;
        scatter(
            insertions,
            self.entries,
            self.first,
            slot,
            |insertion, half| {
                half.copy_within(..WAYS - 1, 1);
                half[0] = insertion.entry;
            },
        );
    }
}
