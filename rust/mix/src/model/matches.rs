//! The match model: experts that predict from the repeat candidates.
//!
//! In a candidate's `misses`, bit `i` is set if its prediction `i + 1` bases ago was wrong.

use dnacomp_runtime::vector::{F32x8, U32x8};

use super::genes::STATES;
use super::tables::{Layout, LogitSum, Region, Tables, pack_context};
use super::{Evidence, Logits};
use crate::params::Params;
use crate::repeats::candidates::{RATE_ONE, Rank};

/// This many of the best candidates have a table each. The others only add to `expected` and
/// `votes`.
const RANKS_WITH_TABLES: usize = 3;

pub struct MatchExperts {
    /// For each of the best candidates, logits indexed by its miss rate, its recent misses, its
    /// prediction and whether another candidate agrees.
    by_rank: Region,
    /// Logits indexed by the frame state, the best candidate's miss rate and prediction, and the
    /// last two bases. A rich model uses the next five tables instead.
    by_context: Region,
    /// Logits indexed by the miss rates and predictions of the two best candidates.
    by_pair: Region,
    /// Logits indexed by all candidates' votes for each base.
    by_votes: Region,
    /// Logits indexed by how the best candidate's misses fall on codon positions.
    by_phase: Region,
    /// Logits indexed by the last two bases and the best candidate's next two, which together cover
    /// the current codon.
    by_codon: Region,
    /// Logits indexed by which of the last eight bases the best candidate missed, and by its
    /// strand.
    by_misses: Region,
}

/// What the candidates say about the next base.
#[derive(Clone, Copy)]
pub struct MatchPrediction<const AVX2: bool> {
    /// The sum of the entries from the tables of [`MatchExperts`].
    pub learned: Logits<AVX2>,
    /// Logits that follow from the miss rates alone, so they need no learning.
    pub expected: Logits<AVX2>,
    /// The log of the candidates' votes, each weighted by its accuracy; only in a rich model.
    pub votes: Logits<AVX2>,
    /// A class for the number of live candidates: 0 for at most one, 1 for two, 2 for three to
    /// five, and 3 for more.
    pub occupancy: U32x8<AVX2>,
}

/// A miss rate as a fraction.
#[inline(always)]
pub fn fraction<const AVX2: bool>(rate: U32x8<AVX2>) -> F32x8<AVX2> {
    rate.to_float() * (1.0 / RATE_ONE as f32)
}

/// A miss rate on a scale from 0 to 15 that is finer at the low end.
#[inline(always)]
pub fn rate_bucket<const AVX2: bool>(rate: U32x8<AVX2>) -> U32x8<AVX2> {
    (rate.to_float() * (320.0 / RATE_ONE as f32))
        .sqrt()
        .truncate()
        .at_most(15)
}

impl MatchExperts {
    pub fn new(params: &Params, layout: &mut Layout) -> Self {
        let states = if params.frame_classes > 0 { STATES } else { 1 };
        let rich = params.rich;
        Self {
            by_rank: layout.region(params.candidates.min(RANKS_WITH_TABLES) << 12),
            by_context: layout.region(states << 8),
            by_pair: layout.region(rich << 16),
            by_votes: layout.region(rich << 14),
            by_phase: layout.region((rich * states) << 10),
            by_codon: layout.region((rich * states) << 12),
            by_misses: layout.region(rich << 14),
        }
    }

    #[inline(always)]
    pub fn predict<const AVX2: bool>(
        &self,
        params: &Params,
        evidence: Evidence<'_, AVX2>,
        states: U32x8<AVX2>,
        tables: &mut Tables<'_, AVX2>,
    ) -> MatchPrediction<AVX2> {
        let (best, second, rich) = (evidence.best(), evidence.second(), params.rich == 1);
        let mut matches = MatchPrediction::of(params, evidence.ranks);
        let mut sum = LogitSum::zero();
        for (place, rank) in (0..RANKS_WITH_TABLES as u32).zip(evidence.ranks) {
            // The best candidate is compared with the second best, and each of the others with the
            // best.
            let other = if place == 0 { second } else { best };
            let agrees = rank.predicted().equals(other.predicted()) & other.is_live();
            let older_misses = (rank.misses & 0xff8).count_ones().at_most(3);
            // Bits 0–2: the last three misses. 3–4: a count of the nine before. 5: agreement.
            let pattern = agrees & 32 | older_misses << 3 | rank.misses & 7;
            let contexts = pack_context([
                (U32x8::splat(place), 2),
                (rate_bucket(rank.rate), 4),
                (pattern, 6),
                (rank.predicted(), 2),
            ]);
            let rate = if rich { 0.009 } else { 0.04 };
            tables.look_up(self.by_rank.at(contexts) & rank.is_live(), rate, &mut sum);
        }
        if rich {
            for indexes in self.rich_indexes(evidence, states, matches.votes) {
                tables.look_up(indexes & best.is_live(), 0.005, &mut sum);
            }
        } else if params.frame_classes > 0 {
            let contexts = pack_context([
                (states, 3),
                (rate_bucket(best.rate) >> 2, 2),
                (best.predicted(), 2),
                (evidence.recent.context(2), 4),
            ]);
            tables.look_up(
                self.by_context.at(contexts) & best.is_live(),
                0.01,
                &mut sum,
            );
        }
        matches.learned = sum.logits();
        matches
    }

    #[inline(always)]
    fn rich_indexes<const AVX2: bool>(
        &self,
        evidence: Evidence<'_, AVX2>,
        states: U32x8<AVX2>,
        votes: Logits<AVX2>,
    ) -> [U32x8<AVX2>; 5] {
        let (recent, best, second) = (evidence.recent, evidence.best(), evidence.second());
        let (pair, coarse_rate) = (evidence.best_two(), rate_bucket(best.rate) >> 2);
        let mut tally = U32x8::zero();
        for votes in votes.0 {
            tally = tally << 3 | (votes * 1.2).truncate().at_most(7);
        }
        let recent_misses = (best.misses & 0xfffe).count_ones();
        // In genes, most substitutions fall on the third base of a codon. These count the misses
        // at the coming base's codon position, and at the other two.
        let in_phase = (best.misses & 0x2492_4924).count_ones().at_most(7);
        let off_phase = (best.misses & 0x1b6d_b6db).count_ones().at_most(7);
        let strand_and_start = best.reverse & 2 | recent.age.below(32) & 1;
        [
            self.by_pair.at(pack_context([
                (rate_bucket(best.slow_rate), 4),
                (rate_bucket(second.rate), 4),
                (recent_misses, 4),
                (pair, 4),
            ])),
            self.by_votes
                .at(pack_context([(tally, 12), (recent.context(1), 2)])),
            self.by_phase.at(pack_context([
                (states, 3),
                (in_phase, 3),
                (off_phase, 3),
                (pair, 4),
            ])),
            self.by_codon.at(pack_context([
                (states, 3),
                (coarse_rate, 2),
                (recent.context(2), 4),
                (best.misses & 3, 2),
                (best.upcoming & 15, 4),
            ])),
            self.by_misses.at(pack_context([
                (best.misses & 0xff, 8),
                (strand_and_start, 2),
                (coarse_rate, 2),
                (best.predicted(), 2),
            ])),
        ]
    }
}

impl<const AVX2: bool> MatchPrediction<AVX2> {
    /// Computes all fields except `learned`, which is left zero.
    #[inline(always)]
    fn of(params: &Params, ranks: &[Rank<AVX2>]) -> Self {
        let zero = Logits::zero();
        let (mut expected, mut votes, mut occupancy) = (zero, zero, U32x8::zero());
        for (place, rank) in ranks.iter().enumerate() {
            let (live, rate) = (rank.is_live(), fraction(rank.rate));
            if matches!(place, 1 | 2 | 5) {
                occupancy = occupancy - live;
            }
            let trust = if place == 0 {
                0.7
            } else {
                0.6 / (1 + place) as f32
            };
            let odds = (rate + 0.004).rough_log2() * -trust;
            expected = expected + Logits::at(rank.predicted(), odds.only(live));
            if params.rich == 1 {
                let margin = F32x8::splat(0.75) - rate;
                let weight = (margin * margin).only(live);
                votes = votes + Logits::at(rank.predicted(), weight * weight);
            }
        }
        Self {
            learned: zero,
            expected,
            votes: (votes * 16.0 + 1.0).rough_log2(),
            occupancy,
        }
    }
}
