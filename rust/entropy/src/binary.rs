//! Context mixing of single bits. Each of several hashed contexts has a counter that predicts the
//! bit. A weighted sum of their logits goes to the range coder, and then counters and weights
//! learn.

use bytemuck::{Pod, Zeroable};
use dnacomp_runtime::{Result, memory::Table};

use crate::coder::Coder;
use crate::logits::{exp2, log2_ratio, round};

const FREQUENCY_BITS: u32 = 18;
const TOTAL: u32 = 1 << FREQUENCY_BITS;
/// No counter gets nearer than this to 0 or 1.
const MIN_PROBABILITY: f32 = 1.0 / 65536.0;
/// A mixer weighs a counter by how often it has been updated, in this many steps.
const CONFIDENCE_LEVELS: usize = 4;
const LEARNING_RATE: f32 = 1.0 / 128.0;
/// A counter that has seen one outcome this often in a row decides alone, which saves time.
const CERTAIN_STREAK: u8 = 255;
/// Only this many leading bits of a number are modelled. The rest are stored raw.
const MODELLED_BITS: u32 = 17;

/// How many mixers [`BitModel::number`] uses.
pub const NUMBER_MIXERS: usize = 2 + MODELLED_BITS as usize;

/// Folds `value` into a context.
#[inline(always)]
pub fn hash(context: u64, value: u64) -> u64 {
    (context.rotate_left(23) ^ value)
        .wrapping_add(1)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[inline(always)]
pub fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Counter {
    /// The probability that the bit is 1.
    probability: f32,
    /// More bits of the context's hash, which tell a collision in the table from a hit.
    check: u16,
    count: u8,
    /// How many bits in a row the counter has predicted.
    streak: u8,
}

impl Counter {
    /// This counter, or a fresh one if it belongs to another context.
    #[inline(always)]
    fn owned_by(self, check: u16) -> Self {
        let fresh = Self {
            probability: 0.5,
            check,
            count: 0,
            streak: 0,
        };
        let [own, fresh]: [u64; 2] = bytemuck::cast([self, fresh]);
        bytemuck::cast(std::hint::select_unpredictable(
            self.check == check,
            own,
            fresh,
        ))
    }

    #[inline(always)]
    fn learn(&mut self, bit: bool) {
        let agrees = bit == (self.probability > 0.5);
        self.streak = self.streak.saturating_add(1) * u8::from(agrees);
        let target = if bit {
            1.0 - MIN_PROBABILITY
        } else {
            MIN_PROBABILITY
        };
        self.probability += (target - self.probability) / (f32::from(self.count) + 1.5);
        self.count = self.count.saturating_add(1);
    }

    #[inline(always)]
    fn confidence(&self) -> usize {
        usize::from(self.count > 1) + usize::from(self.count > 3) + usize::from(self.count > 15)
    }
}

/// Mixes `N` contexts. The first should be the most predictive: once certain, it decides alone.
pub struct BitModel<const N: usize> {
    counters: Table<Counter>,
    shift: u32,
    mixers: Vec<[[f32; CONFIDENCE_LEVELS]; N]>,
}

impl<const N: usize> BitModel<N> {
    /// The table of counters grows with the `size` of the stream.
    pub fn new(size: usize, mixers: usize) -> Result<Self> {
        let bits = (bit_length(size as u64) + 2).clamp(12, 18);
        Ok(Self {
            counters: Table::zeroed(1 << bits)?,
            shift: u64::BITS - bits,
            mixers: vec![[[1.5 / N as f32; CONFIDENCE_LEVELS]; N]; mixers],
        })
    }

    /// Codes one bit. `node` tells it apart from other bits in the same `contexts`, such as the
    /// other bits of a number, and `mixer` selects the set of weights.
    #[inline]
    pub fn bit(
        &mut self,
        coder: &mut impl Coder,
        contexts: &[u64; N],
        node: u64,
        mixer: usize,
        bit: bool,
    ) -> bool {
        let counters = &mut self.counters[..];
        let locate = |input: usize| {
            let key = hash(contexts[input], node << 3 | input as u64);
            ((key >> self.shift) as usize, (key >> 24) as u16 | 1)
        };
        let (slot, check) = locate(0);
        let first = &mut counters[slot];
        if first.check == check && first.streak == CERTAIN_STREAK {
            let bit = coder.bit(bit, frequency_of_one(first.probability), FREQUENCY_BITS);
            first.learn(bit);
            return bit;
        }
        // All loads come before any store or branch, so that their cache misses overlap.
        let slots: [_; N] = std::array::from_fn(locate);
        let mut found = slots.map(|(slot, check)| counters[slot].owned_by(check));
        let weights = &mut self.mixers[mixer];
        let logits =
            found.map(|counter| log2_ratio(counter.probability, 1.0 - counter.probability));
        let mut logit = 0.0;
        for input in 0..N {
            logit += logits[input] * weights[input][found[input].confidence()];
        }
        let probability = 1.0 / (1.0 + exp2(-logit));
        let bit = coder.bit(bit, frequency_of_one(probability), FREQUENCY_BITS);
        let step = (f32::from(u8::from(bit)) - probability) * LEARNING_RATE;
        for input in 0..N {
            weights[input][found[input].confidence()] += logits[input] * step;
            found[input].learn(bit);
            counters[slots[input].0] = found[input];
        }
        bit
    }

    /// Codes the low `count` bits of `value`, highest first, each knowing those before it.
    pub fn bits(
        &mut self,
        coder: &mut impl Coder,
        contexts: &[u64; N],
        mixer: usize,
        value: u64,
        count: u32,
    ) -> u64 {
        let mut node = 1;
        for place in (0..count).rev() {
            let bit = self.bit(coder, contexts, node, mixer, value >> place & 1 == 1);
            node = node << 1 | u64::from(bit);
        }
        node - (1 << count)
    }

    /// Codes a number below 2⁶³: its length in bits, then the bits after the leading one.
    pub fn number(
        &mut self,
        coder: &mut impl Coder,
        contexts: &[u64; N],
        first_mixer: usize,
        value: u64,
    ) -> u64 {
        if self.bit(coder, contexts, 64, first_mixer, value < 2) {
            return u64::from(self.bit(coder, contexts, 65, first_mixer + 1, value == 1));
        }
        let length = u64::from(bit_length(value));
        let length = self.bits(coder, contexts, first_mixer + 2, length, 6);
        let mut known = 1;
        for (depth, place) in (1..).zip((0..length.saturating_sub(1)).rev()) {
            let bit = value >> place & 1;
            let bit = if depth < MODELLED_BITS as usize {
                let mixer = first_mixer + 2 + depth;
                u64::from(self.bit(coder, contexts, known << 7 | length, mixer, bit == 1))
            } else {
                u64::from(coder.plain_bits(bit as u32, 1))
            };
            known = known << 1 | bit;
        }
        known
    }
}

#[inline(always)]
fn frequency_of_one(probability: f32) -> u32 {
    round(probability * (TOTAL - 2) as f32) + 1
}
