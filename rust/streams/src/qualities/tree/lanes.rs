//! The qualities are cut into parts, which threads share, and each part into 64 lanes of equal
//! length, which advance in step. The cuts pay no heed to where reads end.

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::vector::{self, U32x8};
use dnacomp_runtime::{Result, memory, simd};

pub const LANES: usize = 64;
pub const VECTORS: usize = LANES / vector::LANES;
/// Lanes are moved to and from memory this many steps at a time: one cache line each.
pub const TILE_STEPS: usize = 64;
/// Lanes are a multiple of four steps long, so a part whose size is a multiple of this has no padding.
pub const PART_UNIT: usize = 4 * LANES;

/// A byte for each lane.
pub type Row = [u8; LANES];
/// A number for each lane.
pub type PerLane = [u16; LANES];
/// A wider number for each lane.
pub type Vectors<const AVX2: bool> = [U32x8<AVX2>; VECTORS];

/// A row for each step.
#[repr(align(64))]
pub struct Tile(pub [Row; TILE_STEPS]);

impl Default for Tile {
    fn default() -> Self {
        Self([[0; _]; _])
    }
}

impl Tile {
    /// Each perfect shuffle rotates the twelve bits of a byte's index by one, so six of them swap
    /// its row and its column.
    #[inline(always)]
    fn transpose(&mut self) {
        let mut other = Self::default();
        for _ in 0..3 {
            other.shuffle(self);
            self.shuffle(&other);
        }
    }

    #[inline(always)]
    fn shuffle(&mut self, source: &Self) {
        let (first, second) = source.0.as_flattened().split_at(LANES * TILE_STEPS / 2);
        let pairs = self.0.as_flattened_mut().as_chunks_mut().0;
        for ((pair, &first), &second) in pairs.iter_mut().zip(first).zip(second) {
            *pair = [first, second];
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Part {
    /// How many symbols each lane has. Symbols past the end of the part are 0.
    pub steps: usize,
    /// How far into a read each lane begins.
    pub positions: PerLane,
}

/// Parts of `part_size` for reads whose `lengths` add up to `total`.
pub fn parts(lengths: &[u8], total: usize, part_size: usize) -> Result<Vec<Part>> {
    let (mut lengths, mut read) = (Reader::new(lengths), 0..0);
    let mut parts = Vec::new();
    for start in (0..total).step_by(part_size) {
        let steps = part_size.min(total - start).div_ceil(PART_UNIT) * 4;
        let mut positions = [0; LANES];
        for (position, first) in positions.iter_mut().zip((start..total).step_by(steps)) {
            while read.end <= first {
                read = read.end..read.end + lengths.length()?;
            }
            *position = (first - read.start).try_into().unwrap_or(u16::MAX);
        }
        parts.push(Part { steps, positions });
    }
    Ok(parts)
}

impl Part {
    /// The first step of each tile, and how many of its rows are in use.
    pub fn tiles(&self) -> impl Iterator<Item = (usize, usize)> {
        let rows = |first: usize| (self.steps - first).min(TILE_STEPS);
        (0..self.steps)
            .step_by(TILE_STEPS)
            .map(move |first| (first, rows(first)))
    }

    /// Fills `tile` from the part's `bytes`, from `first_step` on. Bytes past their end are `padding`.
    #[inline(always)]
    pub fn load(&self, bytes: &[u8], first_step: usize, padding: u8, tile: &mut Tile) {
        for (lane, line) in tile.0.iter_mut().enumerate() {
            let start = lane * self.steps + first_step;
            let rest = bytes.get(start..).unwrap_or_default();
            if let Some(whole) = rest.first_chunk() {
                *line = *whole;
            } else {
                line.fill(padding);
                line[..rest.len()].copy_from_slice(rest);
            }
        }
        tile.transpose();
    }

    /// Hints that the next tile will be loaded. Callers hint at one lane in each step, since 64
    /// hints at once would stall.
    #[inline(always)]
    pub fn prefetch(&self, bytes: &[u8], first_step: usize, lane: usize) {
        simd::prefetch(bytes, lane * self.steps + first_step + 2 * TILE_STEPS - 1);
    }

    /// The reverse of [`load`](Self::load), without the padding. It leaves `tile` transposed.
    #[inline(always)]
    pub fn store(&self, tile: &mut Tile, first_step: usize, bytes: &mut [u8]) {
        tile.transpose();
        let count = (self.steps - first_step).min(TILE_STEPS);
        for (lane, line) in tile.0.iter().enumerate() {
            let rest = bytes
                .get_mut(lane * self.steps + first_step..)
                .unwrap_or_default();
            if let (Some(whole), TILE_STEPS) = (rest.first_chunk_mut(), count) {
                *whole = *line;
            } else {
                let count = count.min(rest.len());
                rest[..count].copy_from_slice(&line[..count]);
            }
        }
    }
}

/// Any number of a lane is an index, so a look-up needs no bounds check.
pub type Table<T> = [T; 1 << 16];

pub fn zeroed_table<T: bytemuck::Zeroable>() -> Result<Box<Table<T>>> {
    let entries = memory::zeroed_vec(1 << 16)?.into_boxed_slice();
    Ok(entries.try_into().unwrap_or_else(|_| unreachable!()))
}

/// Sets each lane's entry. This is a function of its own so that the compiler keeps to scalar loads
/// and stores, which beat moving each lane out of a vector and back.
#[inline(never)]
pub fn look_up<T: Copy>(table: &Table<T>, indexes: &PerLane, entries: &mut [T; LANES]) {
    let groups = entries.as_chunks_mut::<16>().0.iter_mut();
    for (entries, indexes) in groups.zip(indexes.as_chunks::<16>().0) {
        for lane in 0..16 {
            entries[lane] = table[usize::from(indexes[lane])];
        }
    }
}

/// The numbers of eight lanes, as the `index`th vector.
#[inline(always)]
pub fn widened<const AVX2: bool>(numbers: &PerLane, index: usize) -> U32x8<AVX2> {
    U32x8::from_u16s(numbers.as_chunks().0[index])
}
