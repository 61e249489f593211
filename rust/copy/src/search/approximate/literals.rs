//! The prices of literals, from one table of context fitted to the gaps.

use std::ops::Range;

use dnacomp_entropy::cost::log2;

use super::seeds::sample;
use crate::search::prices::{BIT, STEP_BASES};
use crate::window::Window;

const SAMPLE_WORDS: usize = 1 << 15;

pub struct LiteralPrices {
    order: u32,
    /// The price of each base in each context, indexed by the context's bases and then the base
    /// itself, the oldest base in the lowest bits.
    prices: Vec<u8>,
}

impl LiteralPrices {
    pub fn new(window: Window<'_>, spans: &[Range<usize>]) -> Self {
        let bases: usize = spans.iter().map(Range::len).sum();
        let order = ((bases / 1024).max(1).ilog2() / 2).min(5);
        let contexts = 1 << (2 * order);
        let mut counts = vec![1.0; 4 * contexts];
        for word in sample(window, spans, SAMPLE_WORDS) {
            for start in 0..32 - order {
                counts[(word >> (2 * start)) as usize % (4 * contexts)] += 1.0;
            }
        }
        let price = |word: usize| {
            let total: f32 = counts[word % contexts..].iter().step_by(contexts).sum();
            (log2(total / counts[word]) * BIT as f32 + 0.5) as u8
        };
        Self {
            order,
            prices: (0..counts.len()).map(price).collect(),
        }
    }

    /// The price as literals of the last 16 bases of `word`. The first 16 supply the context.
    #[inline(always)]
    pub fn step(&self, word: u64) -> i32 {
        let (word, mask) = (
            word >> (2 * (STEP_BASES as u32 - self.order)),
            self.prices.len() - 1,
        );
        let prices = &self.prices[..=mask];
        (0..STEP_BASES)
            .map(|step| i32::from(prices[(word >> (2 * step)) as usize & mask]))
            .sum()
    }
}
