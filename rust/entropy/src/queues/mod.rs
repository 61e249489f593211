//! Symbols sorted into one *queue* for each context, under stored frequencies.
//!
//! ```text
//! model ─▶ (context, symbol) ─▶ sorted by context ─▶ rANS, one table for each queue ─▶ payload
//! ```
//!
//! A [`Reader`] decodes all queues at once, in a loop that knows no model. The model then gets a
//! symbol by taking the next byte of its context's queue: two loads, where an adaptive coder makes
//! several dependent decisions. Bits that are not worth modelling go into one plain stream.

pub mod column;
mod tables;

use dnacomp_runtime::{Error, Result, memory};

use crate::binary::bit_length;
use crate::cost::log2;
use crate::varint;

/// Contexts are below this, so that a context and a symbol fit 32 bits.
pub const MAX_CONTEXTS: usize = 1 << 24;
/// One load gives this many plain bits, wherever in a byte they begin.
const BITS_PER_LOAD: u32 = 56;
const DAMAGED: Error = Error::Corrupt("a stream's queues of symbols do not decode");

/// A [`Writer`] or a [`Reader`], so that a model is written once. Each method returns the value that
/// was coded. A reader ignores the value that it is given, and may return any value if it is damaged.
pub trait Queues {
    const ENCODES: bool;

    /// A symbol below 256.
    fn symbol(&mut self, context: usize, symbol: usize) -> usize;

    /// The low `count` bits of `value`, at most 56.
    fn plain_bits(&mut self, value: u64, count: u32) -> u64;

    /// A value below `limit`, in a truncated binary code: the lowest values take one bit less.
    fn below(&mut self, value: usize, limit: usize) -> usize;

    /// Any number. Its symbol holds its length and its top three bits, and the other bits are plain.
    #[inline(always)]
    fn number(&mut self, context: usize, number: u64) -> u64 {
        let plain = bit_length(number | 4) - 3;
        let symbol = self.symbol(context, 4 * plain as usize + (number >> plain) as usize) as u32;
        let plain = (symbol / 4).max(1) - 1;
        u64::from(symbol - 4 * plain) << plain | self.many_plain_bits(number, plain)
    }

    /// A number below 2⁶³ that occurs too rarely to have a context: its length in six bits, then itself.
    fn plain_number(&mut self, number: u64) -> u64 {
        let length = self.plain_bits(bit_length(number).into(), 6);
        self.many_plain_bits(number, length as u32)
    }

    /// As [`plain_bits`](Self::plain_bits), for up to 64 bits.
    #[inline(always)]
    fn many_plain_bits(&mut self, value: u64, count: u32) -> u64 {
        if count <= BITS_PER_LOAD {
            return self.plain_bits(value, count);
        }
        let low = self.plain_bits(value, 32);
        low | self.plain_bits(value >> 32, count - 32) << 32
    }
}

/// The bits of the short codes of values below `limit`, and how many values have a short code.
#[inline(always)]
fn short_codes(limit: usize) -> (u32, usize) {
    let bits = (limit | 1).ilog2();
    (bits, (2 << bits) - limit)
}

#[derive(Debug, Default)]
pub struct Writer {
    /// `context << 8 | symbol`, in the model's order.
    tokens: Vec<u32>,
    plain: Vec<u8>,
    /// The plain bits that do not fill eight bytes yet, and their number.
    pending: u128,
    pending_count: u32,
}

impl Writer {
    pub fn symbol_count(&self) -> usize {
        self.tokens.len()
    }

    /// Appends what `other` holds, with `first_context` added to its contexts.
    pub fn append(&mut self, other: &Self, first_context: usize) {
        let shift = (first_context << 8) as u32;
        (self.tokens).extend(other.tokens.iter().map(|token| token + shift));
        for &bytes in other.plain.as_chunks().0 {
            self.plain_bits(u32::from_le_bytes(bytes).into(), 32);
        }
        self.many_plain_bits(other.pending as u64, other.pending_count);
    }

    /// About how large the payload will be, if all contexts are below `contexts`.
    fn estimated_bits(&self, contexts: usize) -> f32 {
        const BITS_PER_QUEUE: f32 = 30.0;
        const BITS_PER_WEIGHT: f32 = 6.0;
        let mut counts = vec![0u32; contexts << 8];
        (self.tokens.iter()).for_each(|&token| counts[token as usize] += 1);
        let mut bits = (8 * self.plain.len()) as f32;
        for counts in counts.chunks(256) {
            let total = counts.iter().sum::<u32>() as f32;
            bits += BITS_PER_QUEUE * total.min(1.0);
            for &count in counts.iter().filter(|&&count| count > 0) {
                bits += BITS_PER_WEIGHT + count as f32 * log2(total / count as f32);
            }
        }
        bits
    }

    /// The tables and the coded queues, then the plain bits.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        let mut payload = tables::encode(&self.tokens)?;
        let pending = self.pending.to_le_bytes();
        (self.plain).extend(&pending[..self.pending_count.div_ceil(8) as usize]);
        payload.extend(self.plain);
        Ok(payload)
    }
}

impl Queues for Writer {
    const ENCODES: bool = true;

    #[inline(always)]
    fn symbol(&mut self, context: usize, symbol: usize) -> usize {
        debug_assert!(context < MAX_CONTEXTS && symbol < 256);
        self.tokens.push((context << 8 | symbol) as u32);
        symbol
    }

    #[inline(always)]
    fn plain_bits(&mut self, value: u64, count: u32) -> u64 {
        let value = value & ((1 << count) - 1);
        self.pending |= u128::from(value) << self.pending_count;
        self.pending_count += count;
        if self.pending_count >= 64 {
            self.plain.extend((self.pending as u64).to_le_bytes());
            self.pending >>= 64;
            self.pending_count -= 64;
        }
        value
    }

    #[inline(always)]
    fn below(&mut self, value: usize, limit: usize) -> usize {
        let (bits, short) = short_codes(limit);
        // A value from 2^bits on shares its low bits with a lower value, and one more bit follows.
        let code = match value >> bits {
            0 => value,
            _ => value + short,
        };
        self.plain_bits(code as u64, bits + u32::from(value >= short));
        value
    }
}

#[derive(Debug, Default)]
pub struct Reader<'a> {
    /// All queues, end to end.
    symbols: Vec<u8>,
    /// For each context, `the index of its next symbol << 8 | that symbol`. With the symbol at hand,
    /// a model waits for one load only.
    cursors: Vec<u64>,
    /// Each context that has a queue, and the index after the queue's last symbol.
    ends: Vec<(usize, u32)>,
    plain: &'a [u8],
    plain_bits_used: usize,
}

impl<'a> Reader<'a> {
    /// The model has `contexts` contexts. More than `max_symbols` symbols count as damage.
    pub fn new(payload: &'a [u8], contexts: usize, max_symbols: usize) -> Result<Self> {
        let mut payload = varint::Reader::new(payload);
        let (symbols, ends) = tables::decode(&mut payload, contexts, max_symbols)?;
        let (mut cursors, mut start) = (memory::zeroed_vec(contexts)?, 0);
        for &(context, end) in &ends {
            cursors[context] = u64::from(start) << 8 | u64::from(symbols[start as usize]);
            start = end;
        }
        Ok(Self {
            symbols,
            cursors,
            ends,
            plain: payload.rest(),
            plain_bits_used: 0,
        })
    }

    pub fn symbol_count(&self) -> usize {
        self.symbols.len()
    }

    /// Fails unless the model has taken exactly the symbols of each queue, and all plain bits.
    pub fn finish(&self) -> Result<()> {
        let is_spent = |&(context, end): &(usize, u32)| self.cursors[context] >> 8 == end.into();
        (self.ends.iter().all(is_spent) && self.plain_bits_used.div_ceil(8) == self.plain.len())
            .then_some(())
            .ok_or(DAMAGED)
    }

    /// At least the next [`BITS_PER_LOAD`] plain bits, with zeros past the end.
    #[inline(always)]
    fn peek(&self) -> u64 {
        #[cold]
        fn padded(plain: &[u8], start: usize) -> [u8; 8] {
            std::array::from_fn(|index| plain.get(start + index).copied().unwrap_or(0))
        }
        let start = self.plain_bits_used / 8;
        let bytes = match self.plain.get(start..start + 8) {
            Some(bytes) => bytes.try_into().unwrap_or_default(),
            None => padded(self.plain, start),
        };
        u64::from_le_bytes(bytes) >> (self.plain_bits_used % 8)
    }
}

impl Queues for Reader<'_> {
    const ENCODES: bool = false;

    #[inline(always)]
    fn symbol(&mut self, context: usize, _: usize) -> usize {
        let cursor = &mut self.cursors[context];
        let index = (*cursor >> 8) + 1;
        let next = self.symbols.get(index as usize).map_or(0, |&next| next);
        usize::from(std::mem::replace(cursor, index << 8 | u64::from(next)) as u8)
    }

    #[inline(always)]
    fn plain_bits(&mut self, _: u64, count: u32) -> u64 {
        let value = self.peek() & ((1 << count) - 1);
        self.plain_bits_used += count as usize;
        value
    }

    #[inline(always)]
    fn below(&mut self, _: usize, limit: usize) -> usize {
        let ((bits, short), code) = (short_codes(limit), self.peek() as usize);
        let low = code & ((1 << bits) - 1);
        let is_long = usize::from(low >= short);
        self.plain_bits_used += bits as usize + is_long;
        low + (code >> bits & is_long) * ((1usize << bits).wrapping_sub(short))
    }
}

#[cfg(test)]
mod tests;
