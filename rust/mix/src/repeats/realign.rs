//! After a burst of misses, looks nearby for where a repeat goes on past an insertion or deletion.

use dnacomp_runtime::vector::{LANES, SetBits, U32x8, even_bits};
use dnacomp_seq::mismatches;

use super::candidates::{Candidates, Diagonal, RATE_ONE, REFILL_STEPS};
use super::lanes::Lanes;
use crate::history::View;
use crate::recent::Recent;

/// How far a candidate's diagonal may shift, either way.
const MAX_INDEL_BASES: u32 = 8;
/// How many of the newest bases must match on the new diagonal.
const MIN_MATCH_BASES: u32 = 5;
/// The score that a shift must exceed. A shift scores two for each matching base, less about half
/// its size in bases.
const SCORE_TO_BEAT: u32 = 8;
/// After a realignment, the miss rate falls by this for each recent miss that is a match on the new
/// diagonal.
const RATE_PER_FORGIVEN_MISS: u32 = RATE_ONE / 25;

impl<const AVX2: bool> Candidates<AVX2> {
    /// Tries to realign each of the best `ranks` candidates that has just had a burst of misses.
    /// Unless `thorough`, only candidates that were accurate before the burst are tried.
    #[inline(always)]
    pub fn realign(&mut self, ranks: usize, period: u32, thorough: bool, lanes: &Lanes<'_, AVX2>) {
        let since_last_look = (1 << period) - 1;
        for place in 0..self.ranks.len().min(ranks) {
            let rank = &self.ranks[place];
            let burst =
                (rank.misses & 0xff).count_ones().above(3) & !(rank.misses & since_last_look).is(0);
            let was_good = (rank.misses >> 8)
                .count_ones()
                .below(if thorough { 25 } else { 11 });
            for lane in SetBits((burst & was_good & rank.is_live()).bits() & lanes.active) {
                self.realign_one(
                    place,
                    lane % LANES,
                    lanes.recent,
                    lanes.positions[lane % LANES],
                    lanes.view,
                );
            }
        }
    }

    #[inline(always)]
    fn realign_one(
        &mut self,
        place: usize,
        lane: usize,
        recent: &Recent<AVX2>,
        position: u32,
        view: View<'_>,
    ) {
        let old = self.ranks[place].diagonal(lane);
        // The source from 24 bases back to 8 ahead. Shifting it left by 0 to 16 bases gives each
        // nearby diagonal, with its newest base at the top as in `own`. Two vectors test them all.
        let source = old.ahead(lane, recent.step.wrapping_sub(32 - MAX_INDEL_BASES), view);
        let own = recent.word(lane);
        let ends = U32x8::<AVX2>::splat((own >> 32) as u32);
        let shifts = U32x8::<AVX2>::lane_numbers() << 1;
        let ahead = U32x8::<AVX2>::splat((source >> 32) as u32) << shifts;
        let behind = U32x8::<AVX2>::splat((source >> 14) as u32) << shifts;
        let agreeing = ((ahead ^ ends) >> (32 - 2 * MIN_MATCH_BASES)).is(0).bits()
            | ((behind ^ ends) >> (32 - 2 * MIN_MATCH_BASES)).is(0).bits() << (MAX_INDEL_BASES + 1);
        let mut best = (SCORE_TO_BEAT, 0, 0);
        for shift in SetBits(agreeing) {
            let shift = shift as u32;
            let length = even_bits::<AVX2>(mismatches(source << (2 * shift) ^ own))
                .leading_zeros()
                .min(16);
            let score = 2 * length - (MAX_INDEL_BASES.abs_diff(shift) + 3) / 2;
            if score > best.0 {
                best = (score, shift, length);
            }
        }
        let (_, shift, length) = best;
        if length == 0 {
            return;
        }
        let new = Diagonal {
            anchor: old.position(MAX_INDEL_BASES.wrapping_sub(shift)),
            ..old
        };
        let too_near =
            new.reverse == 0 && position.wrapping_sub(new.position(recent.step)) < REFILL_STEPS;
        if too_near || self.has_anchor(lane, new.anchor) {
            return;
        }
        let rank = &mut self.ranks[place];
        let forgiven = rank.misses[lane] & ((1 << length) - 1);
        rank.anchor[lane] = new.anchor;
        rank.misses[lane] ^= forgiven;
        rank.rate[lane] = rank.rate[lane]
            .saturating_sub(forgiven.count_ones() * RATE_PER_FORGIVEN_MISS)
            .max(RATE_ONE / 50);
        rank.upcoming[lane] = new.ahead(lane, recent.step, view) as u32;
    }
}
