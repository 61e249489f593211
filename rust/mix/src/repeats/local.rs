//! Each lane's index of its own recent seeds. It finds tandem repeats and hairpins, whose sources
//! are too new for the shared index.

use dnacomp_runtime::vector::{LANES, U32x8, gather_mut};

use super::candidates::REFILL_STEPS;
use super::index::{Scheme, SeedBatch};

/// An entry has the step modulo 2¹⁶ in bits 0–15, the strand in bit 16, and check bits above.
const STEP_MASK: u32 = 0xffff;
const STRAND_SHIFT: u32 = 16;
const CHECK_SHIFT: u32 = 17;

/// A candidate reads eight bases ahead, so its source must lie at least eight back. For a tandem
/// repeat with a shorter period `p`, nibble `p - 1` holds the distance to use: the least multiple
/// of `p` that is at least 8.
const MULTIPLES: u32 = 0x0eca_8988;

pub struct LocalIndex {
    entries: Vec<u32>,
    bits: u32,
}

/// For each seed of a batch, the diagonal to its last occurrence, and a mask of the seeds that had
/// one.
pub struct Found<const AVX2: bool> {
    pub anchors: U32x8<AVX2>,
    pub reverse: U32x8<AVX2>,
    pub present: U32x8<AVX2>,
}

impl LocalIndex {
    pub fn new(bits: usize) -> Self {
        Self {
            entries: vec![0; (LANES << bits) + 1],
            bits: bits as u32,
        }
    }

    /// Stores the seeds, and returns where each last occurred in its own lane. `starts` has the
    /// position at step 0 of each seed's lane.
    #[inline(always)]
    pub fn exchange<const AVX2: bool>(
        &mut self,
        batch: &SeedBatch<AVX2>,
        scheme: &Scheme,
        starts: U32x8<AVX2>,
    ) -> Found<AVX2> {
        let hash = (batch.halves >> 1 ^ batch.entries & !scheme.position_mask) * 0x9e37_79b1;
        // Unused elements of the batch write to the spare entry at the end.
        let slots =
            batch.lanes << self.bits | (batch.halves >> 1) & ((1 << self.bits) - 1) | !batch.used;
        let fresh = hash >> CHECK_SHIFT << CHECK_SHIFT
            | (batch.halves & 1) << STRAND_SHIFT
            | batch.steps & STEP_MASK;
        let mut entries = gather_mut(&mut self.entries, slots);
        let mut old = [0; LANES];
        for (place, old) in old.iter_mut().enumerate() {
            *old = std::mem::replace(&mut entries[place], fresh[place]);
        }
        let old = U32x8::new(old);
        let reverse = !((old ^ fresh) >> STRAND_SHIFT).is(0);
        let distance = (fresh - old) & STEP_MASK;
        let multiple = U32x8::<AVX2>::splat(MULTIPLES) >> ((distance - 1) << 2) & 15;
        Found {
            anchors: reverse.select(
                starts + (batch.steps << 1) - distance - (scheme.shape.k + 1),
                starts - distance.below(REFILL_STEPS).select(multiple, distance),
            ),
            reverse,
            present: ((old ^ fresh) >> CHECK_SHIFT).is(0) & !distance.is(0) & batch.used,
        }
    }
}
