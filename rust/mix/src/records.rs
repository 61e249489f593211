//! Restarts a lane's search where a record begins. In files of reads or genes, a record often
//! resembles the one before it, so that becomes the lane's first candidate.

use dnacomp_runtime::vector::{LANES, SetBits, U32x8};

use crate::geometry::Geometry;
use crate::history::View;
use crate::recent::Recent;
use crate::repeats::candidates::{Candidates, Diagonal, RATE_ONE, REFILL_STEPS};

pub struct Records<'a, const AVX2: bool> {
    /// For each lane, the starts of the records that it has not yet reached, as offsets in the
    /// block.
    ahead: [&'a [u32]; LANES],
    lane_starts: [u32; LANES],
    /// `next` is the step at which each lane's next record begins, and `previous` the step at which
    /// its current record began.
    next: U32x8<AVX2>,
    previous: [u32; LANES],
}

impl<'a, const AVX2: bool> Records<'a, AVX2> {
    pub fn new(starts: &'a [u32], geometry: &Geometry, group: usize) -> Self {
        let lane_starts: [u32; LANES] =
            std::array::from_fn(|lane| geometry.lane(group, lane).start as u32);
        let ahead =
            lane_starts.map(|first| &starts[starts.partition_point(|&start| start <= first)..]);
        let mut records = Self {
            ahead,
            lane_starts,
            next: U32x8::zero(),
            previous: [0; LANES],
        };
        (0..LANES).for_each(|lane| records.look_ahead(lane, 0));
        records
    }

    fn look_ahead(&mut self, lane: usize, step: u32) {
        let (ahead, first) = (&mut self.ahead[lane], self.lane_starts[lane]);
        while let [start, rest @ ..] = ahead
            && *start <= first + step
        {
            *ahead = rest;
        }
        self.next[lane] = ahead.first().map_or(u32::MAX, |start| start - first);
    }

    /// In a lane that is at the start of a record, the previous record becomes the only candidate.
    #[inline(always)]
    pub fn advance(
        &mut self,
        recent: &mut Recent<AVX2>,
        positions: U32x8<AVX2>,
        candidates: &mut Candidates<AVX2>,
        view: View<'_>,
    ) {
        let step = recent.step;
        let starting = self.next.is(step);
        if starting.bits() == 0 {
            return;
        }
        recent.age = recent.age & !starting;
        candidates.clear(starting);
        for lane in SetBits(starting.bits()) {
            let length = step - std::mem::replace(&mut self.previous[lane], step);
            if length >= REFILL_STEPS {
                let anchor = positions[lane].wrapping_sub(length + step);
                candidates.insert(
                    lane,
                    Diagonal { anchor, reverse: 0 },
                    u32::MAX << 8,
                    RATE_ONE * 2 / 5,
                    step,
                    view,
                );
            }
            self.look_ahead(lane, step);
        }
    }
}
