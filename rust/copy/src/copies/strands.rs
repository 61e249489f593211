//! The block followed by its reverse complement. Any copy is then a forward copy at some offset.

use std::ops::Range;

use dnacomp_runtime::memory::Table;
use dnacomp_runtime::{Result, simd};
use dnacomp_seq::{Bases, reverse_complement_word};

use super::prices::LOW_BITS;

/// What to add to a position to reach its source: negative on the same strand.
pub type Offset = i32;

pub struct Strands {
    bytes: Table<u8>,
    /// The number of bases of each strand, padded to whole words.
    half: usize,
    pub count: usize,
}

impl Strands {
    pub fn new(bases: Bases<'_>) -> Result<Self> {
        let half = bases.len().next_multiple_of(32);
        let mut bytes = Table::zeroed(half / 2 + 32)?;
        let (forward, reverse) = bytes.split_at_mut(half / 4);
        forward[..bases.as_bytes().len()].copy_from_slice(bases.as_bytes());
        for (word, mirrored) in forward
            .as_chunks()
            .0
            .iter()
            .rev()
            .zip(reverse.as_chunks_mut().0)
        {
            *mirrored = reverse_complement_word(u64::from_le_bytes(*word)).to_le_bytes();
        }
        Ok(Self {
            bytes,
            half,
            count: bases.len(),
        })
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        View {
            bytes: &self.bytes,
            half: self.half,
        }
    }
}

#[derive(Clone, Copy)]
pub struct View<'a> {
    bytes: &'a [u8],
    half: usize,
}

impl View<'_> {
    /// The 32 bases from `position`, or zeros if that is outside the strands.
    #[inline(always)]
    pub fn word(self, position: usize) -> u64 {
        let window = self.bytes.get(position / 4..position / 4 + 16);
        let window = window
            .and_then(<[u8]>::first_chunk)
            .map_or(0, |bytes| u128::from_le_bytes(*bytes));
        (window >> (position % 4 * 2)) as u64
    }

    /// As [`word`](Self::word), for 16 bases.
    #[inline(always)]
    pub fn half_word(self, position: usize) -> u32 {
        let window = self.bytes.get(position / 4..position / 4 + 8);
        let window = window
            .and_then(<[u8]>::first_chunk)
            .map_or(0, |bytes| u64::from_le_bytes(*bytes));
        (window >> (position % 4 * 2)) as u32
    }

    /// The exclusive or of the 32 bases from `position` and their source.
    #[inline(always)]
    pub fn differences(self, position: usize, offset: Offset) -> u64 {
        self.word(position) ^ self.word(source(position, offset))
    }

    /// The change of `offset`, by 16 at most, that best matches the 32 bases from `position`.
    #[inline(always)]
    pub fn best_shift(self, position: usize, offset: Offset) -> i32 {
        let (wanted, start) = (
            self.word(position),
            source(position, offset.wrapping_sub(16)),
        );
        let window =
            u128::from(self.word(start)) | u128::from(self.word(start.wrapping_add(32))) << 64;
        let mut least = u32::MAX;
        for shift in 0..32u32 {
            let differences = (window >> (2 * shift)) as u64 ^ wanted;
            let mismatches = ((differences | differences >> 1) & LOW_BITS).count_ones();
            least = least.min((2 * mismatches + (shift.abs_diff(16) + 1).ilog2()) << 5 | shift);
        }
        (least & 31) as i32 - 16
    }

    #[inline(always)]
    pub fn prefetch(self, position: usize) {
        simd::prefetch(self.bytes, position / 4);
    }

    /// Where the complements of the `count` bases from `position` begin.
    #[inline(always)]
    pub fn mirror(self, position: usize, count: usize) -> usize {
        2 * self.half - count - position
    }

    /// How far back the source of `position` is, on the forward strand.
    #[inline(always)]
    pub fn distance(self, position: usize, offset: Offset) -> usize {
        let source = source(position, offset);
        position
            - if offset < 0 {
                source
            } else {
                self.mirror(source, 1)
            }
    }

    /// The positions whose source at `offset` exists and comes before them.
    #[inline(always)]
    pub fn reach(self, offset: Offset) -> Range<usize> {
        let distance = offset.unsigned_abs() as usize;
        match offset {
            ..0 => distance..self.half,
            0 => 0..0,
            _ => {
                let end = (2 * self.half).saturating_sub(distance);
                end.div_ceil(2)..end.min(self.half)
            }
        }
    }
}

#[inline(always)]
pub fn source(position: usize, offset: Offset) -> usize {
    position.wrapping_add_signed(offset as isize)
}
