//! Where tracks come from: a seed's proposal, or an older track beyond an insertion or deletion.

use std::ops::Range;

use super::{FULL_HEALTH, Parser, Path, Track};
use crate::copies::prices::{self, BIT};
use crate::copies::strands::Offset;

/// A new track looks back this many steps at most for its start.
const LOOK_BACK: usize = 64;
/// Looking back stops once it has lost this much.
const GIVE_UP: i32 = 16 * BIT;
/// The most that the two steps after a realignment may cost.
const WORST_SEQUEL: i32 = 56 * BIT;

impl Track {
    /// `steps` run from its start to the end of its source's reach.
    #[inline(always)]
    fn new(offset: Offset, path: Path, steps: Range<usize>, rate: i32) -> Self {
        Self {
            offset,
            path,
            start: steps.start as u32,
            limit: steps.end as u32,
            health: FULL_HEALTH / 2,
            rate,
        }
    }
}

impl Parser<'_> {
    /// Starts a track at `offset`, from whichever step up to `step` makes it cheapest.
    #[inline(always)]
    pub(super) fn propose(&mut self, offset: Offset, step: usize) {
        let reach = self.reach(offset);
        if !reach.contains(&step) {
            return;
        }
        let ahead = self.step_cost(step, offset) + self.step_cost(step + 1, offset);
        let (mut start, mut cheapest, mut since_start) = (step, self.best[step].cost, 0);
        let mut sum = 0;
        for earlier in (reach.start.max(step.saturating_sub(LOOK_BACK))..step).rev() {
            sum += self.step_cost(earlier, offset);
            let cost = self.best[earlier].cost + sum;
            if cost < cheapest {
                (start, cheapest, since_start) = (earlier, cost, sum);
            } else if cost > cheapest + GIVE_UP {
                break;
            }
        }
        let entry = self.entry(start, offset);
        let rate = (ahead + since_start) / (step - start + 2) as i32;
        self.admit(Track::new(
            offset,
            entry.plus(since_start),
            start..reach.end,
            rate,
        ));
    }

    /// Looks for the track's sequel beyond an insertion or deletion in `step`.
    #[inline(always)]
    pub(super) fn realign(&mut self, track: &Track, step: usize) {
        let shift = self
            .strands
            .best_shift(self.position(step + 1), track.offset);
        let offset = track.offset.wrapping_add(shift);
        let ahead = self.step_cost(step + 1, offset) + self.step_cost(step + 2, offset);
        let reach = self.reach(offset);
        if shift == 0 || ahead > WORST_SEQUEL || !reach.contains(&step) {
            return;
        }
        let (old, new) = (
            self.differences(step, track.offset),
            self.differences(step, offset),
        );
        let crossing = [0, 0xff, 0xffff, 0xff_ffff]
            .map(|early| prices::copied_step(old & early | new & !early));
        let extra = prices::realignment(shift) + crossing.into_iter().fold(i32::MAX, i32::min);
        let path = self.left(track, step).plus(extra);
        let sequel = Track::new(offset, path, step..reach.end, (track.rate + ahead / 2) / 2);
        match self.tracks.iter_mut().find(|track| track.offset == offset) {
            Some(known) if known.path.cost > sequel.path.cost => *known = sequel,
            Some(_) => {}
            None => self.admit(sequel),
        }
    }

    #[inline(always)]
    fn admit(&mut self, track: Track) {
        // A track is worth what it has gained so far, and what it is likely to gain soon.
        let outlook = |track: &Track| track.path.cost + 6 * track.rate;
        if self.tracks.len() < self.most_tracks {
            self.tracks.push(track);
        } else if let Some(worst) = self.tracks.iter_mut().max_by_key(|track| outlook(track))
            && outlook(&track) < outlook(worst)
        {
            *worst = track;
        }
    }
}
