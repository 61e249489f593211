//! A network with one hidden ReLU layer, whose output is added to the experts' summed logits. It
//! learns by gradient descent at every step, with the lanes as its batch.

use dnacomp_runtime::vector::{
    F32x4, F32x8, LANES, U32x8, across_lanes, gather, gather_mut, sum_each,
};

use super::Logits;
use crate::params::Params;

const INPUTS: usize = 56;
/// Besides its inputs, the hidden layer adds one learned row from each of these tables.
const EMBEDDINGS: usize = 4;
const EMBEDDING_ROWS: usize = 1024;
/// The learning rate starts at this value and falls toward a quarter of it. Half of that fall has
/// happened after `SETTLED_BASES`.
const LEARNING_RATE: f32 = 0.005;
const SETTLED_BASES: f32 = 1e6;

/// The weights and activations of eight hidden units.
#[derive(Clone)]
struct HiddenUnits<const AVX2: bool> {
    input_weights: [F32x8<AVX2>; INPUTS],
    output_weights: [F32x8<AVX2>; 4],
    activations: [F32x8<AVX2>; LANES],
}

pub struct Network<const AVX2: bool> {
    units: Vec<HiddenUnits<AVX2>>,
    embeddings: Vec<F32x8<AVX2>>,
    inputs: [F32x8<AVX2>; INPUTS],
    rows: [U32x8<AVX2>; EMBEDDINGS],
    lanes: usize,
    seen: usize,
}

impl<const AVX2: bool> Network<AVX2> {
    pub fn new(params: &Params) -> Self {
        let mut state = 1u32;
        let mut noise = |scale: f32| {
            F32x8::new([(); 8].map(|()| {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                ((state >> 16) as f32 / 65536.0 - 0.5) * scale
            }))
        };
        let eight = |_| HiddenUnits {
            input_weights: [(); INPUTS].map(|()| noise(0.4)),
            output_weights: [(); 4].map(|()| noise(0.1)),
            activations: [F32x8::zero(); LANES],
        };
        Self {
            units: (0..params.hidden).map(eight).collect(),
            embeddings: vec![F32x8::zero(); EMBEDDINGS * EMBEDDING_ROWS * params.hidden],
            lanes: params.lanes,
            seen: 0,
            inputs: [F32x8::zero(); INPUTS],
            rows: [U32x8::zero(); EMBEDDINGS],
        }
    }

    #[inline(always)]
    pub fn predict(
        &mut self,
        inputs: [F32x8<AVX2>; INPUTS],
        rows: [U32x8<AVX2>; EMBEDDINGS],
    ) -> Logits<AVX2> {
        (self.inputs, self.rows) = (inputs, rows);
        if self.lanes == 1 {
            self.predict_for::<1>()
        } else {
            self.predict_for::<LANES>()
        }
    }

    #[inline(always)]
    pub fn learn(&mut self, error: Logits<AVX2>) {
        self.seen += self.lanes;
        let rate =
            LEARNING_RATE * (0.25 + 0.75 * SETTLED_BASES / (SETTLED_BASES + self.seen as f32));
        if self.lanes == 1 {
            self.learn_for::<1>(error, rate)
        } else {
            self.learn_for::<LANES>(error, rate)
        }
    }

    #[inline(always)]
    fn predict_for<const BATCH: usize>(&mut self) -> Logits<AVX2> {
        let vectors = self.units.len();
        for (table, rows) in self.rows.iter_mut().enumerate() {
            *rows = (*rows + (table * EMBEDDING_ROWS) as u32) * vectors as u32;
        }
        let mut terms = [[F32x8::zero(); 4]; LANES];
        for (number, eight) in self.units.iter_mut().enumerate() {
            let mut sums = [F32x8::zero(); BATCH];
            for rows in &self.rows {
                let rows = gather(&self.embeddings, *rows + number as u32);
                for lane in 0..BATCH {
                    sums[lane] += rows[lane];
                }
            }
            for (&weights, input) in eight.input_weights.iter().zip(&self.inputs) {
                for lane in 0..BATCH {
                    sums[lane] += weights * input[lane];
                }
            }
            for lane in 0..BATCH {
                eight.activations[lane] = sums[lane].at_least(0.0).at_most(64.0);
                for (term, &weights) in terms[lane].iter_mut().zip(&eight.output_weights) {
                    *term += weights * eight.activations[lane];
                }
            }
        }
        let mut sums = [F32x4::zero(); LANES];
        for lane in 0..BATCH {
            sums[lane] = sum_each(terms[lane]);
        }
        Logits(across_lanes(&sums))
    }

    #[inline(always)]
    fn learn_for<const BATCH: usize>(&mut self, error: Logits<AVX2>, rate: f32) {
        let error = (error * rate).0;
        for (number, eight) in self.units.iter_mut().enumerate() {
            let mut deltas = [F32x8::zero(); BATCH];
            let weights = eight.output_weights;
            for lane in 0..BATCH {
                for base in 0..4 {
                    deltas[lane] += weights[base] * error[base][lane];
                    eight.output_weights[base] +=
                        eight.activations[lane] * (error[base][lane] * 2.0);
                }
                deltas[lane] = deltas[lane].only(eight.activations[lane].above(0.0));
            }
            for (weights, input) in eight.input_weights.iter_mut().zip(&self.inputs) {
                let mut moved = *weights;
                for lane in 0..BATCH {
                    moved += deltas[lane] * input[lane];
                }
                *weights = moved;
            }
            for rows in &self.rows {
                let mut rows = gather_mut(&mut self.embeddings, *rows + number as u32);
                for lane in 0..BATCH {
                    rows[lane] += deltas[lane] * 2.0;
                }
            }
        }
    }
}
