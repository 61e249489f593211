//! The bases seen so far, from which candidates predict.
//!
//! The shared history changes only between epochs, and reads as A where no lane has been yet.
//! During an epoch each lane also sees its own *tail*: the bases that it has coded in this epoch.
//! What a lane reads thus never depends on how far another thread has got.

use std::hint::select_unpredictable;

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::simd::prefetch;
use dnacomp_runtime::vector::{LANES, U32x8};
use dnacomp_seq::Bases;

use crate::geometry::{Geometry, MARGIN_BASES};

/// A tail begins with this many bases from before its epoch.
const OVERLAP_BASES: usize = 64;
/// Reading 32 bases from any position loads this many bytes, so every buffer ends with as many
/// spare bytes.
const READ_BYTES: usize = 16;

pub struct History(Table<u8>);

impl History {
    pub fn new(geometry: &Geometry, window: &[Bases<'_>]) -> Result<Self> {
        let mut bytes = Table::<u8>::zeroed((geometry.end() + MARGIN_BASES) / 4 + READ_BYTES)?;
        let mut position = MARGIN_BASES;
        for part in window {
            let shift = position % 4 * 2;
            let mut carry = bytes[position / 4];
            let target = &mut bytes[position / 4..];
            for (byte, &packed) in target.iter_mut().zip(part.as_bytes()) {
                let wide = u16::from(packed) << shift;
                (*byte, carry) = (wide as u8 | carry, (wide >> 8) as u8);
            }
            target[part.as_bytes().len()] = carry;
            position += part.len();
        }
        Ok(Self(bytes))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// Copies the bases that a group coded in the last epoch into the shared history. `coded` has
    /// their number in each lane.
    pub fn publish(&mut self, tails: &Tails, coded: [usize; LANES]) {
        for (lane, count) in coded
            .into_iter()
            .enumerate()
            .filter(|&(_, count)| count > 0)
        {
            let fresh =
                &tails.bytes[lane * tails.stride + OVERLAP_BASES / 4..][..count.div_ceil(4)];
            let first = (tails.origins[lane] as usize + OVERLAP_BASES) / 4;
            self.0[first..][..fresh.len()].copy_from_slice(fresh);
        }
    }
}

/// The bases that each lane of a group has coded in this epoch.
pub struct Tails {
    bytes: Vec<u8>,
    /// The bytes from one lane's tail to the next.
    stride: usize,
    /// The steps in an epoch.
    epoch: usize,
    /// The position of each tail's first base.
    origins: [u32; LANES],
}

impl Tails {
    pub fn new(starts: [u32; LANES], epoch: usize) -> Self {
        let stride = (OVERLAP_BASES + epoch) / 4 + READ_BYTES;
        let origins = starts.map(|start| start - OVERLAP_BASES as u32);
        Self {
            bytes: vec![0; LANES * stride],
            stride,
            epoch,
            origins,
        }
    }

    pub fn next_epoch(&mut self) {
        for (tail, origin) in self.bytes.chunks_mut(self.stride).zip(&mut self.origins) {
            tail.copy_within(self.epoch / 4..(self.epoch + OVERLAP_BASES) / 4, 0);
            tail[OVERLAP_BASES / 4..].fill(0);
            *origin = origin.wrapping_add(self.epoch as u32);
        }
    }

    /// Stores the eight bases of each lane that end at `step`, given with the first lowest.
    #[inline(always)]
    pub fn store<const AVX2: bool>(&mut self, step: u32, bases: U32x8<AVX2>) {
        let offset = (OVERLAP_BASES + ((step as usize - 8) & (self.epoch - 1))) / 4;
        for lane in 0..LANES {
            self.bytes[lane * self.stride + offset..][..2]
                .copy_from_slice(&(bases[lane] as u16).to_le_bytes());
        }
    }
}

/// The history as the lanes of one group see it.
#[derive(Clone, Copy)]
pub struct View<'a> {
    shared: &'a [u8],
    tails: &'a Tails,
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn new(shared: &'a [u8], tails: &'a Tails) -> Self {
        assert!(shared.len() >= READ_BYTES);
        Self { shared, tails }
    }

    /// The 32 bases from `position` as `lane` sees them, the first lowest. A position past the end
    /// reads the padding there.
    #[inline(always)]
    pub fn word(&self, lane: usize, position: u32) -> u64 {
        let lane = lane % LANES;
        let in_tail = position.wrapping_sub(self.tails.origins[lane]) as usize;
        let own = self
            .tails
            .bytes
            .as_ptr()
            .wrapping_add(lane * self.tails.stride + in_tail / 4);
        let other = self
            .shared
            .as_ptr()
            .wrapping_add((position as usize / 4).min(self.shared.len() - READ_BYTES));
        let source = select_unpredictable(in_tail < OVERLAP_BASES + self.tails.epoch, own, other);
        // SAFETY: `other` is held `READ_BYTES` bytes short of the end of `shared`. `own` is taken
        // only if it lies within the lane's tail, which has `READ_BYTES` bytes to spare.
        let bytes = unsafe { source.cast::<[u8; READ_BYTES]>().read_unaligned() };
        (u128::from_le_bytes(bytes) >> (position % 4 * 2)) as u64
    }

    #[inline(always)]
    pub fn prefetch(&self, position: u32) {
        prefetch(self.shared, position as usize / 4);
    }
}
