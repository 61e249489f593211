//! The earlier copies that each lane follows, sorted by how often they have missed of late.
//!
//! A miss is a wrong prediction. Miss rates are fixed-point numbers in units of 1 / [`RATE_ONE`].

use std::hint::select_unpredictable;

use dnacomp_runtime::vector::{LANES, U32x8, even_bits};
use dnacomp_seq::mismatches;
use dnacomp_seq::reverse_complement_word;

use crate::history::View;
use crate::params::Params;
use crate::recent::Recent;

/// Candidates read their next bases from the history once in this many steps.
pub const REFILL_STEPS: u32 = 8;
/// A miss rate of one.
pub const RATE_ONE: u32 = 1 << 16;
/// The miss rate that marks a rank as having no candidate.
const EMPTY_RATE: u32 = RATE_ONE;
/// A candidate is dropped above this miss rate; chance gives 75%.
const DROP_RATE: u32 = RATE_ONE * 55 / 100;
/// A lane looks up no seeds while even its worst candidate has a miss rate up to this.
const GOOD_RATE: u32 = RATE_ONE * 8 / 100;
/// `slow_rate` averages over about 2ⁿ bases.
const SLOW_RATE_BITS: u32 = 7;

/// A hit is rejected if it has more *near* misses than this: mismatches in the last 32 bases.
const MAX_NEAR_MISSES: u32 = 13;
/// *Far* misses are mismatches in the 32 bases before the last 32. At most this many count, since
/// the repeat may have begun after those bases.
const MAX_FAR_MISSES: u32 = 17;
const RATE_PER_NEAR_MISS: u32 = 1472;
const RATE_PER_FAR_MISS: u32 = RATE_ONE / 32 - RATE_PER_NEAR_MISS;
/// The starting miss rate of a hit without mismatches. It is not zero, because the hit was chosen
/// for its matching seed.
const NEW_CANDIDATE_RATE: u32 = RATE_ONE / 64;

/// An ungapped alignment of a lane with the history. At step `t` it predicts the base at
/// `anchor + t` or, on the reverse strand, the complement of the base at `anchor - t`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Diagonal {
    pub anchor: u32,
    /// All ones on the reverse strand, else zero.
    pub reverse: u32,
}

impl Diagonal {
    #[inline(always)]
    pub fn position(self, step: u32) -> u32 {
        self.anchor
            .wrapping_add((step ^ self.reverse).wrapping_sub(self.reverse))
    }

    /// The lowest position of the 32 bases that the diagonal predicted before `step`.
    #[inline(always)]
    pub fn behind(self, step: u32) -> u32 {
        self.position(step)
            .wrapping_sub(32)
            .wrapping_add(self.reverse & 33)
    }

    /// The 32 bases that the diagonal predicts from `step` on, the first lowest.
    #[inline(always)]
    pub fn ahead(self, lane: usize, step: u32, view: View<'_>) -> u64 {
        let word = view.word(lane, self.position(step).wrapping_sub(self.reverse & 31));
        select_unpredictable(self.reverse != 0, reverse_complement_word(word), word)
    }
}

/// One candidate of each lane: rank 0 holds every lane's best, rank 1 the second best, and so on.
#[derive(Clone, Copy)]
pub struct Rank<const AVX2: bool> {
    pub anchor: U32x8<AVX2>,
    pub reverse: U32x8<AVX2>,
    /// The last 32 predictions, the newest in the lowest bit, with 1 for a miss.
    pub misses: U32x8<AVX2>,
    /// A moving average of the misses, by which ranks are sorted.
    pub rate: U32x8<AVX2>,
    /// The miss rate averaged over more bases; only a rich model updates it.
    pub slow_rate: U32x8<AVX2>,
    /// The next bases that the candidate predicts, the first lowest.
    pub upcoming: U32x8<AVX2>,
}

const FIELDS: usize = 6;

impl<const AVX2: bool> Rank<AVX2> {
    #[inline(always)]
    pub fn is_live(&self) -> U32x8<AVX2> {
        self.rate.below(EMPTY_RATE)
    }

    #[inline(always)]
    pub fn predicted(&self) -> U32x8<AVX2> {
        self.upcoming & 3
    }

    #[inline(always)]
    pub fn diagonal(&self, lane: usize) -> Diagonal {
        Diagonal {
            anchor: self.anchor[lane],
            reverse: self.reverse[lane],
        }
    }

    #[inline(always)]
    fn fields(&mut self) -> [&mut U32x8<AVX2>; FIELDS] {
        [
            &mut self.anchor,
            &mut self.reverse,
            &mut self.misses,
            &mut self.rate,
            &mut self.slow_rate,
            &mut self.upcoming,
        ]
    }
}

pub struct Candidates<const AVX2: bool> {
    pub ranks: Vec<Rank<AVX2>>,
}

impl<const AVX2: bool> Candidates<AVX2> {
    pub fn new(params: &Params) -> Self {
        let zero = U32x8::zero();
        let empty = Rank {
            anchor: zero,
            reverse: zero,
            misses: zero,
            rate: U32x8::new([EMPTY_RATE; LANES]),
            slow_rate: zero,
            upcoming: zero,
        };
        Self {
            ranks: vec![empty; params.candidates],
        }
    }

    /// Updates each candidate's misses and miss rates with the actual `bases`, and drops candidates
    /// that miss too often.
    #[inline(always)]
    pub fn advance(&mut self, params: &Params, bases: U32x8<AVX2>) {
        let (fast, slow) = (params.rate_bits as u32, SLOW_RATE_BITS);
        for rank in &mut self.ranks[..params.candidates] {
            let missed = !rank.predicted().equals(bases);
            rank.misses = (rank.misses << 1) - missed;
            rank.upcoming = rank.upcoming >> 2;
            if params.rich == 1 {
                rank.slow_rate =
                    rank.slow_rate - (rank.slow_rate >> slow) + (missed & ((RATE_ONE >> slow) - 1));
            }
            let rate = rank.rate - (rank.rate >> fast) + (missed & RATE_ONE >> fast);
            rank.rate = rate.above(DROP_RATE).select(U32x8::splat(EMPTY_RATE), rate);
        }
    }

    /// Sorts the candidates by miss rate with one pass of bubble sort, which is enough as rates
    /// change slowly.
    #[inline(always)]
    pub fn sort(&mut self) {
        for upper in 1..self.ranks.len() {
            let [better, worse] = &mut self.ranks[upper - 1..=upper] else {
                continue;
            };
            let swap = better.rate.exceeds(worse.rate);
            for (a, b) in better.fields().into_iter().zip(worse.fields()) {
                let difference = (*a ^ *b) & swap;
                (*a, *b) = (*a ^ difference, *b ^ difference);
            }
        }
    }

    /// Reads each candidate's next eight predictions from the history.
    #[inline(always)]
    pub fn refill(&mut self, step: u32, view: View<'_>) {
        for rank in &mut self.ranks {
            if rank.is_live().bits() == 0 {
                continue;
            }
            let positions = rank
                .reverse
                .select(rank.anchor - step - 7, rank.anchor + step);
            let mut words = U32x8::<AVX2>::zero();
            for lane in 0..LANES {
                words[lane] = view.word(lane, positions[lane]) as u32;
            }
            // The low eight bases in reverse order: swap bytes, then nibbles, then bases.
            let reversed = (words & 0xff) << 8 | words >> 8 & 0xff;
            let reversed = (reversed & 0x0f0f) << 4 | reversed >> 4 & 0x0f0f;
            let reversed = (reversed & 0x3333) << 2 | reversed >> 2 & 0x3333;
            rank.upcoming = rank.reverse.select(!reversed, words);
        }
    }

    /// One bit for each lane in which a new candidate could still help.
    #[inline(always)]
    pub fn needy_lanes(&self) -> u32 {
        self.ranks[self.ranks.len() - 1]
            .rate
            .above(GOOD_RATE)
            .bits()
    }

    /// A mask of the lanes in which some live candidate has that lane's anchor in `anchors`.
    #[inline(always)]
    pub fn has_anchors(&self, anchors: U32x8<AVX2>) -> U32x8<AVX2> {
        let mut followed = U32x8::zero();
        for rank in &self.ranks {
            followed = followed | rank.anchor.equals(anchors) & rank.is_live();
        }
        followed
    }

    #[inline(always)]
    pub fn has_anchor(&self, lane: usize, anchor: u32) -> bool {
        self.has_anchors(U32x8::splat(anchor)).bits() >> lane & 1 != 0
    }

    #[inline(always)]
    pub fn clear(&mut self, lanes: U32x8<AVX2>) {
        for rank in &mut self.ranks {
            rank.rate = lanes.select(U32x8::splat(EMPTY_RATE), rank.rate);
        }
    }

    /// Checks a hit against the lane's last 64 bases, and keeps it if it beats the worst candidate.
    #[inline(always)]
    pub fn offer(
        &mut self,
        lane: usize,
        diagonal: Diagonal,
        recent: &Recent<AVX2>,
        position: u32,
        view: View<'_>,
    ) {
        let lane = lane % LANES;
        let reverse = diagonal.reverse != 0;
        let own = select_unpredictable(
            reverse,
            recent.reverse_complement_word(lane),
            recent.word(lane),
        );
        let differing = even_bits::<AVX2>(mismatches(
            own ^ view.word(lane, diagonal.behind(recent.step)),
        ));
        let worst = self.ranks[self.ranks.len() - 1].rate[lane];
        let age = recent.age[lane];
        if age >= 32
            && (differing.count_ones() > MAX_NEAR_MISSES)
                | (differing.count_ones() * RATE_PER_NEAR_MISS + NEW_CANDIDATE_RATE >= worst)
        {
            return;
        }
        let mut misses = select_unpredictable(reverse, differing, differing.reverse_bits());
        let mut near = misses.count_ones();
        let far = if age < 32 {
            // Bases before the record's start are unrelated, so one in three counts as a miss.
            misses &= (1 << age) - 1;
            near = misses.count_ones() + (32 - age) / 3;
            near
        } else {
            let earlier = diagonal.ahead(lane, recent.step.wrapping_sub(64), view);
            let far = mismatches(earlier ^ view.word(lane, position - 64)).count_ones();
            if age < 64 {
                far.min(near + 4)
            } else {
                far.min(MAX_FAR_MISSES)
            }
        };
        let rate = NEW_CANDIDATE_RATE + near * RATE_PER_NEAR_MISS + far * RATE_PER_FAR_MISS;
        if rate < worst && !self.has_anchor(lane, diagonal.anchor) {
            self.insert(lane, diagonal, misses, rate, recent.step, view);
        }
    }

    /// Inserts a candidate into a lane's ranks in order of `rate`, and drops the lane's worst.
    #[inline(always)]
    pub fn insert(
        &mut self,
        lane: usize,
        diagonal: Diagonal,
        misses: u32,
        rate: u32,
        step: u32,
        view: View<'_>,
    ) {
        let upcoming = diagonal.ahead(lane, step, view) as u32;
        let values = [
            diagonal.anchor,
            diagonal.reverse,
            misses,
            rate,
            rate,
            upcoming,
        ];
        let mut place = self.ranks.len() - 1;
        while place > 0 && self.ranks[place - 1].rate[lane] > rate {
            let [better, worse] = &mut self.ranks[place - 1..=place] else {
                break;
            };
            for (from, to) in better.fields().into_iter().zip(worse.fields()) {
                to[lane] = from[lane];
            }
            place -= 1;
        }
        for (field, value) in self.ranks[place].fields().into_iter().zip(values) {
            field[lane] = value;
        }
    }
}
