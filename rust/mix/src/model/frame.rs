//! A hidden Markov model of the reading frame. The forward algorithm tracks each lane's state, and
//! the emission probabilities are learned on line from the posteriors.
//!
//! Unlike elsewhere, a vector here holds the eight [`STATES`] of one gene class in one lane.
//! Classes start with different shares of G and C.

use dnacomp_runtime::vector::{
    F32x4, F32x8, LANES, U32x8, across_lanes, gather, gather_mut, outlined, sum_each,
};

use super::genes::{STATES, Transition, prior, reverse_complement};
use super::logits::{Logits, Probs};
use crate::params::{MAX_CLASSES, Params};
use crate::recent::Recent;

/// The value of `states` in a lane where no state has [`LIKELY_PROBABILITY`].
const UNSURE: u32 = 7;
const LIKELY_PROBABILITY: f32 = 0.55;
/// Until a group has seen this many bases, emission probabilities are recomputed at every step; later,
/// at every eighth.
const WARM_UP_BASES: usize = 200_000;
/// Once in this many bases, all counts decay by 5%. They decay together, so that the two strands'
/// counts stay comparable.
const DECAY_PERIOD_BASES: usize = 1 << 16;

pub struct FrameModel<const AVX2: bool> {
    order: usize,
    classes: usize,
    lanes: usize,
    /// For each class, context and base, the probability of that base in each state.
    emissions: Vec<F32x8<AVX2>>,
    /// Indexed like `emissions`: the expected number of times that the base has occurred in each
    /// state.
    counts: Vec<F32x8<AVX2>>,
    transitions: Vec<Transition<AVX2>>,
    /// If a word ends in state `s`, its reverse complement ends in state `opposite_states[s]`.
    opposite_states: U32x8<AVX2>,
    /// For each class and lane, the probability of each state at the next base.
    beliefs: [[F32x8<AVX2>; LANES]; MAX_CLASSES],
    probs: Probs<AVX2>,
    /// Each lane's likeliest state.
    pub states: U32x8<AVX2>,
}

impl<const AVX2: bool> FrameModel<AVX2> {
    pub fn new(params: &Params) -> Self {
        let (order, classes) = (params.frame_order, params.frame_classes);
        let mut opposite_states = U32x8::lane_numbers();
        for position in 0..3 {
            let other = 5 - (position + 3 - order % 3) % 3;
            (opposite_states[position], opposite_states[other]) = (other as u32, position as u32);
        }
        let words = 4 << (2 * order);
        let counts: Vec<_> = (0..classes * words)
            .map(|row| prior(row % 64, row / words, params))
            .collect();
        let mut model = Self {
            order,
            classes,
            lanes: params.lanes,
            emissions: counts.clone(),
            counts,
            transitions: (0..64)
                .map(|triplet| Transition::new(triplet, params))
                .collect(),
            opposite_states,
            beliefs: [[F32x8::new([1.0 / (STATES * classes) as f32; STATES]); LANES]; MAX_CLASSES],
            probs: Logits::zero(),
            states: U32x8::new([UNSURE; LANES]),
        };
        (0..words / 4).for_each(|context| model.refresh(context));
        model
    }

    #[inline(always)]
    pub fn predict(&mut self, recent: &Recent<AVX2>, precise: bool) -> Logits<AVX2> {
        let contexts = recent.context(self.order);
        let mut probs = Logits::zero();
        for (class, beliefs) in (0..).zip(&self.beliefs[..self.classes]) {
            let rows = gather(
                self.emissions.as_chunks::<4>().0,
                contexts + (class << (2 * self.order)),
            );
            let mut sums = [F32x4::zero(); LANES];
            for (lane, &belief) in beliefs.iter().enumerate() {
                let row = &rows[lane];
                sums[lane] = sum_each([
                    row[0] * belief,
                    row[1] * belief,
                    row[2] * belief,
                    row[3] * belief,
                ]);
            }
            probs = probs + Logits(across_lanes(&sums));
        }
        let mut logits = probs;
        for (logit, prob) in logits.0.iter_mut().zip(&mut self.probs.0) {
            *prob = logit.at_least(1e-6);
            *logit = if precise {
                prob.log2()
            } else {
                prob.rough_log2()
            } + 2.0;
        }
        logits
    }

    /// Learns from the newest base of each `active` lane. `recent` must already end with those
    /// bases.
    #[inline(always)]
    pub fn learn(&mut self, recent: &Recent<AVX2>, active: U32x8<AVX2>) {
        if self.classes == 1 {
            self.forward_step(recent, active, 1);
        } else {
            outlined!(self.forward_step(recent, active, self.classes));
        }
        // Emission probabilities are recomputed from the counts for one context at a time, and less
        // often after the warm-up.
        let step = recent.step as usize;
        if step.is_multiple_of(8) || step * self.lanes < WARM_UP_BASES {
            let context = recent.context(self.order)[0] as usize;
            outlined!(self.refresh(context));
        }
        if (step * self.lanes) % DECAY_PERIOD_BASES < self.lanes {
            self.counts
                .iter_mut()
                .for_each(|count| *count = F32x8::new(count.map(|count| count * 0.95 + 0.01)));
        }
    }

    /// Updates the beliefs by Bayes' rule, counts the base in each state by its posterior, and
    /// applies the transition to the next position.
    #[inline(always)]
    fn forward_step(&mut self, recent: &Recent<AVX2>, active: U32x8<AVX2>, classes: usize) {
        let scales = (F32x8::splat(1.0) / self.probs.of_bases(recent.context(1))).only(active);
        let next_position = U32x8::new([2, 0, 1, 5, 3, 4, 6, 7]);
        let mut merged = [F32x8::zero(); LANES];
        for (class, beliefs) in (0..).zip(&mut self.beliefs[..classes]) {
            let words = recent.context(self.order + 1) + (class << (2 * self.order + 2));
            let (emissions, mut counts) = (
                gather(&self.emissions, words),
                gather_mut(&mut self.counts, words),
            );
            for (lane, belief) in beliefs.iter_mut().enumerate() {
                let posterior = *belief * emissions[lane] * scales[lane];
                counts[lane] += posterior;
                *belief = posterior.permute(next_position);
                merged[lane] = if class == 0 {
                    *belief
                } else {
                    merged[lane] + *belief
                };
            }
        }
        let transitions = gather(&self.transitions, recent.context(3));
        let mut likely = [0; LANES];
        for lane in 0..LANES {
            let transition = &transitions[lane];
            let gained =
                merged[lane].permute(transition.sources) * transition.gained + transition.floor;
            for beliefs in &mut self.beliefs[..classes] {
                beliefs[lane] = beliefs[lane] * transition.kept + gained;
            }
            likely[lane] = merged[lane].above(LIKELY_PROBABILITY).bits();
        }
        // At most one bit is set in each lane. As a float, its exponent is the state's number.
        let likely = U32x8::<AVX2>::new(likely);
        self.states = ((likely.to_float().to_bits() >> 23) - 127).at_most(UNSURE);
    }

    /// Four inputs of the network: the probability of each codon position on either strand, and the
    /// probability of a forward gene minus that of a reverse gene.
    #[inline(always)]
    pub fn summary(&self) -> [F32x8<AVX2>; 4] {
        let (mut low, mut high) = ([F32x4::zero(); LANES], [F32x4::zero(); LANES]);
        for lane in 0..LANES {
            let mut merged = F32x8::zero();
            for beliefs in &self.beliefs[..self.classes] {
                merged += beliefs[lane];
            }
            [low[lane], high[lane]] = merged.halves();
        }
        let ([first, second, third, back_third], [back_second, back_first, ..]) =
            (across_lanes(&low), across_lanes(&high));
        [
            first + back_first,
            second + back_second,
            third + back_third,
            (first + second + third) - (back_first + back_second + back_third),
        ]
    }

    /// Recomputes a context's emissions from its counts and those of the other strand.
    #[inline(always)]
    fn refresh(&mut self, context: usize) {
        let (words, other) = (
            4 << (2 * self.order),
            reverse_complement(context, self.order),
        );
        for (counts, emissions) in self
            .counts
            .chunks(words)
            .zip(self.emissions.chunks_mut(words))
        {
            let mut weights = [F32x8::zero(); 4];
            for (base, weight) in weights.iter_mut().enumerate() {
                let opposite =
                    counts[(3 - base) << (2 * self.order) | other].permute(self.opposite_states);
                *weight = counts[4 * context + base] + opposite;
            }
            let scale = F32x8::splat(1.0) / Logits(weights).sum();
            emissions[4 * context..][..4].copy_from_slice(&(Logits(weights) * scale).0);
        }
    }
}
