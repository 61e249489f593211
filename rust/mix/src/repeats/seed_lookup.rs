//! Looks up seeds in one index, as a pipeline that hides the latency of memory:
//!
//! 1. `collect_seeds` hashes the k-mers that end at each step of a period.
//! 2. `request_buckets` prefetches their buckets.
//! 3. `read_buckets` turns entries into hits, and prefetches the history at each.
//!
//! The search then offers the hits to the candidates.

use dnacomp_runtime::simd::prefetch;
use dnacomp_runtime::vector::{LANES, SetBits, U32x8, gather};

use super::candidates::{Candidates, Diagonal, REFILL_STEPS};
use super::index::{Insertion, Scheme, SeedBatch, Seeds};
use super::lanes::Lanes;
use super::local::LocalIndex;

const MAX_PERIOD_STEPS: usize = 4;
const MAX_SEEDS: usize = MAX_PERIOD_STEPS * LANES;

/// A place where a lane's seed was seen before.
#[derive(Clone, Copy)]
pub struct Hit {
    pub diagonal: Diagonal,
    pub lane: u32,
}

pub struct SeedLookup<const AVX2: bool> {
    scheme: Scheme,
    local: Option<LocalIndex>,
    /// The seeds of this period. A seed's *origin*, 8 × its step in the period + its lane, is its
    /// index in these arrays.
    halves: [U32x8<AVX2>; MAX_PERIOD_STEPS],
    entries: [U32x8<AVX2>; MAX_PERIOD_STEPS],
    /// One bit for each origin that is sampled.
    sampled: u32,
    /// The last period's seeds whose buckets are being prefetched, packed to the front of three
    /// lists: their halves, entries and origins.
    waiting: [[U32x8<AVX2>; MAX_PERIOD_STEPS]; 3],
    waiting_count: usize,
    first_step: u32,
}

impl<const AVX2: bool> SeedLookup<AVX2> {
    pub fn new(scheme: Scheme, local: Option<LocalIndex>) -> Self {
        let blank = [U32x8::zero(); MAX_PERIOD_STEPS];
        Self {
            scheme,
            local,
            halves: blank,
            entries: blank,
            sampled: 0,
            waiting: [blank; 3],
            waiting_count: 0,
            first_step: 0,
        }
    }

    /// Hashes the k-mers that end at this step, which is `phase` steps into the period.
    #[inline(always)]
    pub fn collect_seeds(&mut self, lanes: &Lanes<'_, AVX2>, phase: u32) {
        let Seeds {
            sampled,
            halves,
            entries,
        } = self.scheme.seeds(lanes.recent, lanes.positions);
        self.sampled |= (sampled.bits() & lanes.active) << (8 * phase);
        self.halves[phase as usize % MAX_PERIOD_STEPS] = halves;
        self.entries[phase as usize % MAX_PERIOD_STEPS] = entries;
    }

    /// Ends the period that began at `first_step`. All its seeds are added to `updates`, and the
    /// buckets of those in `needy_lanes` are prefetched.
    #[inline(always)]
    pub fn request_buckets(
        &mut self,
        index: &[u32],
        first_step: u32,
        needy_lanes: u32,
        updates: &mut Vec<Insertion>,
    ) {
        let ways = self.scheme.shape.ways;
        let halves: &[u32; MAX_SEEDS] = bytemuck::must_cast_ref(&self.halves);
        let entries: &[u32; MAX_SEEDS] = bytemuck::must_cast_ref(&self.entries);
        let waiting: &mut [[u32; MAX_SEEDS]; 3] = bytemuck::must_cast_mut(&mut self.waiting);
        let sampled = std::mem::take(&mut self.sampled);
        let wanted = sampled & needy_lanes.wrapping_mul(0x0101_0101);
        updates.reserve(MAX_SEEDS);
        for (place, origin) in SetBits(wanted).enumerate() {
            let (half, entry) = (halves[origin], entries[origin]);
            prefetch(index, (half as usize) << ways);
            if ways >= 4 {
                prefetch(index, (half as usize ^ 1) << ways);
            }
            updates.push(Insertion { half, entry });
            for (list, value) in waiting.iter_mut().zip([half, entry, origin as u32]) {
                list[place % MAX_SEEDS] = value;
            }
        }
        for origin in SetBits(sampled ^ wanted) {
            updates.push(Insertion {
                half: halves[origin],
                entry: entries[origin],
            });
        }
        (self.waiting_count, self.first_step) = (wanted.count_ones() as usize, first_step);
    }

    /// Reads the buckets of the waiting seeds. Adds to `hits` the entries whose check bits match
    /// and that are not already candidates.
    #[inline(always)]
    pub fn read_buckets(
        &mut self,
        index: &[u32],
        candidates: &Candidates<AVX2>,
        lanes: &Lanes<'_, AVX2>,
        hits: &mut Vec<Hit>,
    ) {
        let Scheme {
            shape,
            position_mask,
        } = self.scheme;
        let count = std::mem::take(&mut self.waiting_count);
        // A hit that is already a candidate is usually one of the best two, so only those are
        // checked here. `offer` checks the others.
        let (best, second) = (
            &candidates.ranks[0],
            &candidates.ranks[1.min(candidates.ranks.len() - 1)],
        );
        for number in 0..count.div_ceil(LANES).min(MAX_PERIOD_STEPS) {
            let origins = self.waiting[2][number];
            let batch = SeedBatch {
                used: U32x8::lane_numbers().below((count - number * LANES) as u32),
                halves: self.waiting[0][number],
                entries: self.waiting[1][number],
                lanes: origins & 7,
                steps: (origins >> 3) + self.first_step,
            };
            let followed = [
                (best.anchor & best.is_live()).permute(batch.lanes),
                (second.anchor & second.is_live()).permute(batch.lanes),
            ];
            let starts = (lanes.positions - lanes.recent.step).permute(batch.lanes);
            if let Some(local) = &mut self.local {
                let found = local.exchange(&batch, &self.scheme, starts);
                let known = found.anchors.equals(followed[0]) | found.anchors.equals(followed[1]);
                for place in SetBits((found.present & !known).bits()) {
                    let diagonal = Diagonal {
                        anchor: found.anchors[place % LANES],
                        reverse: found.reverse[place % LANES],
                    };
                    hits.push(Hit {
                        diagonal,
                        lane: batch.lanes[place % LANES],
                    });
                }
            }
            let offsets = [U32x8::zero() - batch.steps, batch.steps - (shape.k + 1)];
            for way in 0..1 << shape.ways {
                let (mut anchors, mut found) = ([U32x8::<AVX2>::zero(); 2], 0);
                for strand in 0..2 {
                    let entries =
                        gather(index, (batch.halves ^ strand as u32) << shape.ways | way).load();
                    let anchor = (entries & position_mask) + offsets[strand];
                    let passes = ((entries ^ batch.entries) & !position_mask).is(0) & batch.used;
                    // Just after an epoch, a seed can find itself, or a source under eight bases
                    // back, which is too new to read. A reverse anchor near `starts` is harmless:
                    // its source moves backwards from the lane's start, away from the new bases.
                    let too_near = match strand {
                        0 => ((starts - anchor) & !(REFILL_STEPS - 1)).is(0),
                        _ => U32x8::zero(),
                    };
                    let useless = entries.is(0)
                        | too_near
                        | anchor.equals(followed[0])
                        | anchor.equals(followed[1]);
                    found |= (passes & !useless).bits() << (LANES * strand);
                    anchors[strand] = anchor;
                }
                for bit in SetBits(found) {
                    let strand = bit / LANES % 2;
                    let diagonal = Diagonal {
                        anchor: anchors[strand][bit % LANES],
                        reverse: (strand as u32).wrapping_neg(),
                    };
                    lanes.view.prefetch(diagonal.behind(lanes.recent.step));
                    hits.push(Hit {
                        diagonal,
                        lane: batch.lanes[bit % LANES],
                    });
                }
            }
        }
    }
}
