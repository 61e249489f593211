//! Adaptive binary probabilities without mixing, as in LZMA: a few nanoseconds for each decision.
//!
//! A model with few contexts declares a [`Bit`], [`Number`] or [`Signed`] for each context. A model
//! with too many contexts to list hashes them into the table of [`Counters`].

mod numbers;
mod table;

use std::marker::PhantomData;

use bytemuck::Zeroable;

use crate::coder::Coder;

pub use numbers::{Number, Signed};
pub use table::{Counters, context};

/// How a [`Counter`] rounds and how fast it learns. Each tuning is part of the format.
pub trait Tuning {
    /// The low bits of a counter count its outcomes, and the other bits hold its probability.
    const COUNT_BITS: u32;
    const MAX_COUNT: u32;
    /// For each count, the weight of the newest outcome, in units of 2⁻¹⁶.
    const RATES: &[u16; 1 << 10];
    /// The range coder gets probabilities of this many bits.
    const PRECISION: u32;

    /// Keeps a probability of [`PRECISION`](Self::PRECISION) bits from being 0.
    fn above_zero(frequency: u32) -> u32;
}

/// The rates `1 / (count + half_counts / 2)`.
const fn rates(half_counts: usize) -> [u16; 1 << 10] {
    let (mut rates, mut count) = ([0; 1 << 10], 0);
    while count < rates.len() {
        rates[count] = ((2 << 16) / (2 * count + half_counts)) as u16;
        count += 1;
    }
    rates
}

/// The tuning of a [`Bit`].
#[derive(Debug, Clone, Copy, Default)]
pub struct Declared;

impl Tuning for Declared {
    const COUNT_BITS: u32 = 10;
    const MAX_COUNT: u32 = 511;
    const RATES: &[u16; 1 << 10] = &rates(3);
    const PRECISION: u32 = 16;

    #[inline(always)]
    fn above_zero(frequency: u32) -> u32 {
        frequency.max(1)
    }
}

/// The probability that a decision is `true`, and how many outcomes it was learned from. The top
/// bit is stored inverted, so that zeroed memory holds fresh counters.
#[derive(Debug, Clone, Copy, Default, Zeroable)]
#[zeroable(bound = "")]
pub struct Counter<T>(u32, PhantomData<T>);

/// The counter of one decision that a model declares.
pub type Bit = Counter<Declared>;

impl<T: Tuning> Counter<T> {
    /// Codes `bit` under this counter's probability, and learns the outcome.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        const HALF: u32 = 1 << 31;
        let state = self.0 ^ HALF;
        let frequency = T::above_zero(state >> (32 - T::PRECISION));
        let bit = coder.bit(bit, frequency, T::PRECISION);
        let (probability, count) = (state >> T::COUNT_BITS, state % (1 << T::COUNT_BITS));
        let target = i64::from(bit) * i64::from(u32::MAX >> T::COUNT_BITS);
        let step = ((target - i64::from(probability)) * i64::from(T::RATES[count as usize])) >> 16;
        let probability = probability.wrapping_add(step as u32);
        self.0 = (probability << T::COUNT_BITS | (count + 1).min(T::MAX_COUNT)) ^ HALF;
        bit
    }
}

/// Codes the low `depth` bits of `value`, highest first. `code_bit` gets each bit with its node in
/// a binary tree, which stands for the bits before it. The root is node 1.
#[inline(always)]
fn walk_tree(depth: u32, value: u64, mut code_bit: impl FnMut(usize, bool) -> bool) -> usize {
    let mut node = 1;
    for level in (0..depth).rev() {
        node = 2 * node + usize::from(code_bit(node, value >> level & 1 == 1));
    }
    node - (1 << depth)
}

/// Codes the low `depth` bits of `value`, each given the bits above it, with `2^depth` `nodes`.
#[inline(always)]
pub fn tree(nodes: &mut [Bit], coder: &mut impl Coder, value: usize, depth: u32) -> usize {
    walk_tree(
        depth,
        value as u64,
        #[inline(always)]
        |node, bit| nodes[node].code(coder, bit),
    )
}
