//! The model of one group: it predicts the next base of each lane, and learns from the base that
//! came.
//!
//! Each expert gives four base-2 logits, one for each base. A softmax turns their weighted sum into
//! probabilities. Every table entry and weight that was used then takes a gradient step.
//!
//! | Expert | Predicts from | File |
//! | --- | --- | --- |
//! | `frame` | The reading frame of a gene | `frame`, `genes` |
//! | `short` | The last few bases | `contexts` |
//! | `counted` | What has followed a long context before | `contexts`, `counts` |
//! | `expected` | The candidates' miss rates, by a fixed formula | `matches` |
//! | `learned` | The candidates' patterns of misses and agreement | `matches` |
//! | `drift` | The lane's recent errors | Here |
//!
//! In the heavier models a network then corrects the sum: see `refine`.

mod contexts;
pub mod counts;
mod evidence;
mod frame;
mod genes;
mod logits;
mod matches;
mod network;
mod refine;
pub mod tables;
mod tandem;

use dnacomp_runtime::vector::{F32x8, U32x8, outlined};

use contexts::ContextExperts;
pub use evidence::Evidence;
use frame::FrameModel;
use logits::Logits;
pub use logits::Probs;
use matches::{MatchExperts, rate_bucket};
use network::Network;
use tables::{Layout, Region, Tables};
use tandem::TandemExpert;

use crate::params::Params;
use crate::recent::Recent;

const DRIFT_DECAY: f32 = 0.992;
const DRIFT_RATE: f32 = 0.005;
const WEIGHT_RATE: f32 = 0.003;
/// With `sparse_updates`, a group that has seen this many bases learns from fewer steps.
const SETTLED_BASES: usize = 1 << 20;

/// This step's logits from the experts that have a learned weight. The others have a weight of 1.
#[derive(Clone, Copy)]
struct WeightedExperts<const AVX2: bool> {
    frame: Logits<AVX2>,
    short: Logits<AVX2>,
    counted: Logits<AVX2>,
    expected: Logits<AVX2>,
}

pub struct Model<const AVX2: bool> {
    frame: Option<FrameModel<AVX2>>,
    contexts: ContextExperts,
    matches: MatchExperts,
    network: Option<(Network<AVX2>, TandemExpert<AVX2>)>,
    weighted: WeightedExperts<AVX2>,
    /// A table of mixing weights for the four `weighted` experts, in the order of their fields,
    /// stored as differences from their starting values. The best candidate's miss rate and the
    /// number of candidates select the entry.
    weights: Region,
    weight_indexes: U32x8<AVX2>,
    /// A moving average of each lane's prediction errors, which adapts the logits to the local base
    /// composition.
    drift: Logits<AVX2>,
    /// The probabilities before the network's correction (`summed`) and after it (`refined`).
    summed: Probs<AVX2>,
    refined: Probs<AVX2>,
}

impl<const AVX2: bool> Model<AVX2> {
    pub fn new(params: &Params, layout: &mut Layout) -> Self {
        Self {
            frame: (params.frame_classes > 0).then(|| FrameModel::new(params)),
            contexts: ContextExperts::new(params, layout),
            matches: MatchExperts::new(params, layout),
            network: (params.hidden > 0).then(|| (Network::new(params), TandemExpert::new())),
            weighted: WeightedExperts {
                frame: Logits::zero(),
                short: Logits::zero(),
                counted: Logits::zero(),
                expected: Logits::zero(),
            },
            weights: layout.region(1 + 16 * 4),
            weight_indexes: U32x8::zero(),
            drift: Logits::zero(),
            summed: Logits::zero(),
            refined: Logits::zero(),
        }
    }

    #[inline(always)]
    pub fn predict(
        &mut self,
        params: &Params,
        evidence: Evidence<'_, AVX2>,
        tables: &mut Tables<'_, AVX2>,
    ) -> Probs<AVX2> {
        let Evidence {
            recent,
            ranks,
            counts,
        } = evidence;
        let states = self
            .frame
            .as_ref()
            .map_or(U32x8::zero(), |frame| frame.states);
        let matches = self.matches.predict(params, evidence, states, tables);
        self.weighted.short = self.contexts.short(params, recent, states, tables);
        self.weighted.expected = matches.expected;
        let weight_context = (rate_bucket(ranks[0].rate) << 2 | matches.occupancy) + 1;
        self.weight_indexes = self.weights.at(weight_context & ranks[0].is_live());
        let [frame_weight, short_weight, counted_weight, expected_weight] =
            tables.read_weights(self.weight_indexes);
        let mut logits = matches.learned
            + self.drift
            + self.weighted.short * (short_weight + 1.0)
            + matches.expected * (expected_weight + 1.0);
        if let Some(frame) = &mut self.frame {
            self.weighted.frame = frame.predict(recent, params.rich == 1);
            logits = logits + self.weighted.frame * (frame_weight + 0.8);
        }
        if params.has_counts() {
            self.weighted.counted = self.contexts.counted(params, recent, counts, tables);
            logits = logits + self.weighted.counted * (counted_weight + 1.0);
        }
        self.summed = logits.softmax(params.rich == 1);
        if params.hidden == 0 {
            return self.summed;
        }
        outlined!(self.refine(evidence, logits, &matches, states));
        self.refined
    }

    /// Learns from the newest base of each `active` lane. `recent` must already end with those
    /// bases.
    #[inline(always)]
    pub fn learn(
        &mut self,
        params: &Params,
        recent: &Recent<AVX2>,
        active: U32x8<AVX2>,
        tables: &mut Tables<'_, AVX2>,
    ) {
        let bases = recent.context(1);
        let error = self.summed.error(bases, active);
        if let (1.., Some((network, _))) = (params.hidden, &mut self.network) {
            let error = self.refined.error(bases, active);
            outlined!(network.learn(error));
        }
        // The constant keeps an idle lane from decaying into subnormal numbers, which are slow.
        self.drift = self.drift * DRIFT_DECAY + error * DRIFT_RATE + 1e-12;
        let seen = recent.step as usize * params.lanes;
        // Five is coprime to 3 and 4, so learning at every fifth step samples each codon position
        // and each step of the search's period.
        if params.sparse_updates == 0 || seen < SETTLED_BASES || recent.step.is_multiple_of(5) {
            // The starting weights are rough, so the learning rate begins sixteen times as high and
            // then decays.
            let step = error * (WEIGHT_RATE * (1.0 + 300_000.0 / (20_000.0 + seen as f32)));
            let WeightedExperts {
                frame,
                short,
                counted,
                expected,
            } = self.weighted;
            let counted = if params.has_counts() {
                step.dot(counted)
            } else {
                F32x8::zero()
            };
            tables.add_to_weights(
                self.weight_indexes,
                [
                    step.dot(frame),
                    step.dot(short),
                    counted,
                    step.dot(expected),
                ],
            );
            tables.learn(error, params.rich == 1);
        }
        tables.end_step();
        if let Some(frame) = &mut self.frame {
            frame.learn(recent, active);
        }
    }
}
