//! Each context owns a row of logits. Their sum, through a softmax, predicts the next rank, and
//! every row used takes a step against the error.

use dnacomp_entropy::logits::exp2_lanes;
use dnacomp_runtime::vector::{F32x8, LANES};
use dnacomp_runtime::{Result, memory::Table, simd};

use super::alphabet::MAX_RANKS;
use super::rank_coder::{FREQUENCY_BITS, RankCoder};

type Floats = [f32; LANES];

/// The size of a gradient step, which is divided evenly among the contexts.
const LEARNING_RATE: f32 = 0.375;
const RATE_DECAY: f32 = 1.0 / 32.0;
const MIN_RATE: f32 = 1.0 / 256.0;
const RANKS_BETWEEN_GAINS: u32 = 256;

/// Zeros around a single one. A slice of this array is the one-hot vector of any rank.
static ONE_HOT: [f32; 2 * MAX_RANKS] = {
    let mut marks = [0.0; 2 * MAX_RANKS];
    marks[MAX_RANKS] = 1.0;
    marks
};

/// A model of at most `N` vectors of ranks.
pub struct Softmax<const N: usize> {
    rows: Table<[Floats; N]>,
    /// For each row, a rate that falls as the square root of its uses rises.
    rates: Vec<f32>,
    learning_rate: f32,
    /// Added to the logits: very negative for the ranks that the alphabet lacks, and otherwise 0.
    bias: [Floats; N],
    counts: [[u32; LANES]; N],
    total: u32,
    /// Scales each rank's step. Rare ranks have small errors, so they need longer steps.
    gains: [Floats; N],
}

impl<const N: usize> Softmax<N> {
    /// Each rank will be predicted from `contexts` of the `rows`.
    pub fn new(rows: usize, contexts: usize, ranks: usize) -> Result<Self> {
        let learning_rate = LEARNING_RATE / contexts as f32;
        let mut bias = [[-60.0; LANES]; N];
        bias.as_flattened_mut()[..ranks].fill(0.0);
        Ok(Self {
            rows: Table::zeroed(rows)?,
            rates: vec![1.0; rows],
            learning_rate,
            bias,
            counts: [[0; LANES]; N],
            total: 0,
            gains: [[4.0 * learning_rate; LANES]; N],
        })
    }

    /// Starts loading rows that will soon be used.
    #[inline(always)]
    pub fn prefetch(&self, contexts: &[usize]) {
        for &context in contexts {
            for part in (0..N).step_by(2) {
                simd::prefetch(&self.rows[context], part);
            }
        }
    }

    /// Predicts, codes and learns the quality at `index`, and returns its rank.
    #[inline(always)]
    pub fn code<const AVX2: bool, const K: usize>(
        &mut self,
        contexts: &[usize; K],
        coder: &mut impl RankCoder,
        index: usize,
    ) -> usize {
        let rows = &mut self.rows[..];
        let mut odds = [F32x8::<AVX2>::zero(); N];
        for (odd, bias) in odds.iter_mut().zip(&self.bias) {
            *odd = F32x8::new(*bias);
        }
        for &context in contexts {
            let row = &rows[context];
            for part in 0..N {
                odds[part] += F32x8::new(row[part]);
            }
        }
        let mut total = F32x8::zero();
        for odd in &mut odds {
            *odd = exp2_lanes(*odd);
            total += *odd;
        }
        let scale = 1.0 / total.sum();
        let room = ((1 << FREQUENCY_BITS) - 2 * N * LANES) as f32;
        let (mut errors, mut ends, mut end) = (odds, [[0; LANES]; N], 0);
        for part in 0..N {
            errors[part] = odds[part] * scale;
            ends[part] = *(((errors[part] * room).round() + 1).prefix_sums() + end);
            end = ends[part][LANES - 1];
        }

        let rank = coder.code(index, ends.as_flattened());
        let outcomes = ONE_HOT[MAX_RANKS - rank..][..N * LANES].as_chunks().0;
        for part in 0..N {
            let error = errors[part] - F32x8::new(outcomes[part]);
            errors[part] = error * F32x8::new(self.gains[part]);
        }
        for &context in contexts {
            let rate = self.rates[context];
            self.rates[context] = rate - rate * rate * (rate * RATE_DECAY);
            let rate = F32x8::splat(rate + MIN_RATE);
            let row = &mut rows[context];
            for part in 0..N {
                row[part] = *(F32x8::new(row[part]) - rate * errors[part]);
            }
        }
        self.counts.as_flattened_mut()[rank] += 1;
        self.total += 1;
        if self.total.is_multiple_of(RANKS_BETWEEN_GAINS) {
            self.renew_gains();
        }
        rank
    }

    fn renew_gains(&mut self) {
        for (gain, &count) in
            (self.gains.as_flattened_mut().iter_mut()).zip(self.counts.as_flattened())
        {
            let share = count as f32 / self.total as f32;
            *gain = self.learning_rate / (share * (1.0 - share) + 1.0 / 256.0).sqrt();
        }
    }
}
