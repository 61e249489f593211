//! An input of the network for tandem repeats that are too short or inexact to hold a seed. Each
//! lag from 1 to 32 votes for the base that lies that far back, weighted by its recent accuracy.

use dnacomp_runtime::vector::{F32x8, U32x8};

use super::Logits;
use crate::recent::Recent;

const LAGS: usize = 32;
/// The rates of the two moving averages of each lag's accuracy.
const RATES: [f32; 2] = [1.0 / 8.0, 1.0 / 48.0];

pub struct TandemExpert<const AVX2: bool> {
    hits: [[F32x8<AVX2>; 2]; LAGS],
    predicted: [U32x8<AVX2>; LAGS],
}

impl<const AVX2: bool> TandemExpert<AVX2> {
    pub fn new() -> Self {
        Self {
            hits: [[F32x8::zero(); 2]; LAGS],
            predicted: [U32x8::zero(); LAGS],
        }
    }

    /// Updates each lag's accuracy with the newest base. Returns the logarithm of the lags' votes
    /// for the next base, weighted by the fast average and by the slow one.
    #[inline(always)]
    pub fn predict(&mut self, recent: &Recent<AVX2>) -> [Logits<AVX2>; 2] {
        let mut votes = [Logits::zero(); 2];
        for (lag, (hits, predicted)) in (0..).zip(self.hits.iter_mut().zip(&mut self.predicted)) {
            // A miss scores a little, so that no average decays into subnormal numbers.
            let hit = F32x8::splat(0.99).only(predicted.equals(recent.context(1))) + 0.01;
            *predicted = recent.forward[lag as usize / 16] >> (lag % 16 * 2) & 3;
            for ((average, votes), rate) in hits.iter_mut().zip(&mut votes).zip(RATES) {
                *average += (hit - *average) * rate;
                let square = *average * *average;
                let fourth = square * square;
                *votes = *votes + Logits::at(*predicted, fourth * square);
            }
        }
        [
            (votes[0] * 8.0 + 1.0).rough_log2(),
            (votes[1] * 16.0 + 1.0).rough_log2(),
        ]
    }
}
