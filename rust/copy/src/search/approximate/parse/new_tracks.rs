//! Where tracks come from: a seed's proposal, or an older track beyond an insertion or deletion.

use std::ops::Range;

use super::{MAX_CREDIT, Parser, Path, Track};
use crate::matches::Diagonal;
use crate::search::prices::{self, BIT};

/// A new track looks back this many steps at most for its start.
const MAX_STEPS_BACK: usize = 64;
/// The search for a track's start stops when the price is this far above the cheapest so far.
const MAX_LOSS: i32 = 16 * BIT;
/// The most that the two steps after a realignment may cost.
const MAX_REALIGNED_PRICE: i32 = 56 * BIT;
/// The price of an insertion or deletion of one base.
const INDEL: i32 = 11 * BIT;

impl Track {
    /// `steps` runs from the track's first step to the last step for which `diagonal` has a source.
    #[inline(always)]
    fn new(diagonal: Diagonal, path: Path, steps: Range<usize>, rate: i32) -> Self {
        Self {
            diagonal,
            path,
            start: steps.start as u32,
            limit: steps.end as u32,
            credit: MAX_CREDIT / 2,
            rate,
        }
    }
}

impl Parser<'_> {
    /// Starts a track on `diagonal`, from whichever step up to `step` makes it cheapest.
    #[inline(always)]
    pub(super) fn propose(&mut self, diagonal: Diagonal, step: usize) {
        let reach = self.reach(diagonal);
        if !reach.contains(&step) {
            return;
        }
        let ahead = self.step_price(step, diagonal) + self.step_price(step + 1, diagonal);
        let (mut start, mut cheapest, mut since_start) = (step, self.best[step].price, 0);
        let mut sum = 0;
        for earlier in (reach.start.max(step.saturating_sub(MAX_STEPS_BACK))..step).rev() {
            sum += self.step_price(earlier, diagonal);
            let price = self.best[earlier].price + sum;
            if price < cheapest {
                (start, cheapest, since_start) = (earlier, price, sum);
            } else if price > cheapest + MAX_LOSS {
                break;
            }
        }
        let path = self.entry(start, diagonal).plus(since_start);
        let rate = (ahead + since_start) / (step - start + 2) as i32;
        self.admit(Track::new(diagonal, path, start..reach.end, rate));
    }

    /// Looks for a shifted diagonal that continues `track` after an insertion or deletion in
    /// `step`, and starts a track on it.
    #[inline(always)]
    pub(super) fn realign(&mut self, track: &Track, step: usize) {
        let shift = self
            .window
            .best_shift(self.position(step + 1), track.diagonal);
        let diagonal = track.diagonal.shifted(shift);
        let ahead = self.step_price(step + 1, diagonal) + self.step_price(step + 2, diagonal);
        let reach = self.reach(diagonal);
        if shift == 0 || ahead > MAX_REALIGNED_PRICE || !reach.contains(&step) {
            return;
        }
        let [old, new] = [track.diagonal, diagonal]
            .map(|each| self.window.residuals(self.position(step), each) as u32);
        // The step is priced as if the indel came after 0, 4, 8 or 12 of its bases.
        let crossing = [0, 0xff, 0xffff, 0xff_ffff]
            .map(|early| prices::residual_step(old & early | new & !early));
        let indel = INDEL + 2 * BIT * shift.unsigned_abs().ilog2() as i32;
        let path = self
            .left(track, step)
            .plus(indel + crossing.into_iter().fold(i32::MAX, i32::min));
        let realigned = Track::new(
            diagonal,
            path,
            step..reach.end,
            (track.rate + ahead / 2) / 2,
        );
        match self
            .tracks
            .iter_mut()
            .find(|track| track.diagonal == diagonal)
        {
            Some(known) if known.path.price > realigned.path.price => *known = realigned,
            Some(_) => {}
            None => self.admit(realigned),
        }
    }

    #[inline(always)]
    fn admit(&mut self, track: Track) {
        // Tracks are ranked by their price so far plus the expected price of the next six steps.
        let outlook = |track: &Track| track.path.price + 6 * track.rate;
        if self.tracks.len() < self.max_tracks {
            self.tracks.push(track);
        } else if let Some(worst) = self.tracks.iter_mut().max_by_key(|track| outlook(track))
            && outlook(&track) < outlook(worst)
        {
            *worst = track;
        }
    }
}
