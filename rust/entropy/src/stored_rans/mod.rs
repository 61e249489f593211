//! One rANS stream of symbols and numbers, under frequencies that are stored apart from it.
//!
//! Many short streams can share the stored [`Tables`], and each then decodes alone with nothing to
//! learn. The state starts at zero and stops taking words when the stream runs out, so a stream
//! costs less than a byte beyond its information. rANS is from Duda, "Asymmetric numeral systems".

mod tables;

pub use tables::{Histogram, Tables};

/// The number of symbols. As slots of numbers, they cover all numbers below 2⁴⁸.
pub const ALPHABET_SIZE: usize = 96;
const FREQUENCY_BITS: u32 = 11;
/// Plain bits, which are stored without modelling, enter the state in parts of at most this many.
const PLAIN_PART_BITS: u32 = 24;
const REFILL_BELOW: u64 = 1 << 32;

/// One field to code: a symbol in a context, and any plain bits that follow it.
#[derive(Debug, Clone, Copy)]
pub struct Token {
    pub context: u8,
    pub symbol: u8,
    pub plain_count: u8,
    plain: u64,
}

impl Token {
    #[inline]
    pub fn symbol(context: usize, symbol: usize) -> Self {
        debug_assert!(symbol < ALPHABET_SIZE);
        Self {
            context: context as u8,
            symbol: symbol as u8,
            plain_count: 0,
            plain: 0,
        }
    }

    /// A token for `number`. Its symbol, the *slot*, gives the number's bit length and top two
    /// bits; the lower bits are plain.
    #[inline]
    pub fn number(context: usize, number: u64) -> Self {
        let plain_count = (number | 2).ilog2() - 1;
        let slot = u64::from(2 * plain_count) + (number >> plain_count);
        Self {
            plain_count: plain_count as u8,
            plain: number & ((1 << plain_count) - 1),
            ..Self::symbol(context, slot as usize)
        }
    }
}

/// Codes `tokens`. Each token's symbol must have a frequency above zero in its context.
pub fn encode(tables: &Tables, tokens: &[Token]) -> Vec<u8> {
    let (mut state, mut words) = (0u64, Vec::new());
    let mut put = |start: u64, frequency: u64, bits: u32| {
        if state >> (64 - bits) >= frequency {
            words.push(state as u32);
            state >>= 32;
        }
        state = ((state / frequency) << bits) + state % frequency + start;
    };
    // rANS decodes in the opposite order to encoding, so the tokens are coded from the last.
    for token in tokens.iter().rev() {
        let count = u32::from(token.plain_count);
        if count > PLAIN_PART_BITS {
            put(token.plain >> PLAIN_PART_BITS, 1, count - PLAIN_PART_BITS);
        }
        if count > 0 {
            let low = token.plain & ((1 << PLAIN_PART_BITS) - 1);
            put(low, 1, count.min(PLAIN_PART_BITS));
        }
        let (start, frequency) = tables.interval(token.context.into(), token.symbol.into());
        put(start, frequency, FREQUENCY_BITS);
    }
    let mut bytes = state.to_be_bytes()[state.leading_zeros() as usize / 8..].to_vec();
    bytes.extend(words.iter().rev().flat_map(|word| word.to_be_bytes()));
    bytes
}

/// Decodes any bytes without failing. Afterwards, [`is_finished`](Self::is_finished) tells whether
/// they were a valid stream.
pub struct Decoder<'a> {
    tables: &'a Tables,
    state: u64,
    words: &'a [[u8; 4]],
}

impl<'a> Decoder<'a> {
    pub fn new(tables: &'a Tables, bytes: &'a [u8]) -> Self {
        let (top, words) = bytes.as_rchunks();
        let state = top.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
        let mut decoder = Self {
            tables,
            state,
            words,
        };
        decoder.refill();
        decoder.refill();
        decoder
    }

    #[inline(always)]
    pub fn symbol(&mut self, context: usize) -> usize {
        let point = self.state & ((1 << FREQUENCY_BITS) - 1);
        let symbol = self.tables.symbol_at(context, point as usize);
        let (start, frequency) = self.tables.interval(context, symbol);
        self.state = frequency * (self.state >> FREQUENCY_BITS) + point - start;
        self.refill();
        symbol
    }

    #[inline(always)]
    pub fn number(&mut self, context: usize) -> u64 {
        let slot = self.symbol(context) as u32;
        let count = (slot / 2).max(1) - 1;
        let mut plain = self.plain(count.min(PLAIN_PART_BITS));
        if count > PLAIN_PART_BITS {
            plain |= self.plain(count - PLAIN_PART_BITS) << PLAIN_PART_BITS;
        }
        u64::from(slot - 2 * count) << count | plain
    }

    pub fn is_finished(&self) -> bool {
        self.state == 0 && self.words.is_empty()
    }

    #[inline(always)]
    fn plain(&mut self, count: u32) -> u64 {
        let bits = self.state & ((1 << count) - 1);
        self.state >>= count;
        self.refill();
        bits
    }

    #[inline(always)]
    fn refill(&mut self) {
        if let Some(&word) = self.words.first() {
            let is_low = self.state < REFILL_BELOW;
            let refilled = self.state << 32 | u64::from(u32::from_be_bytes(word));
            self.state = std::hint::select_unpredictable(is_low, refilled, self.state);
            self.words = &self.words[usize::from(is_low)..];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn round_trip(numbers: &[(usize, u64)]) -> usize {
        let tokens = numbers
            .iter()
            .map(|&(context, n)| Token::number(context, n));
        let tokens: Vec<_> = tokens.collect();
        let mut histograms = vec![[0; ALPHABET_SIZE]; 4];
        for token in &tokens {
            histograms[usize::from(token.context)][usize::from(token.symbol)] += 1;
        }
        let stored = Tables::fit(&histograms);
        let tables = Tables::parse(&stored, 4).unwrap();
        let bytes = encode(&tables, &tokens);
        let mut decoder = Decoder::new(&tables, &bytes);
        for &(context, number) in numbers {
            assert_eq!(decoder.number(context), number);
        }
        assert!(decoder.is_finished());
        stored.len() + bytes.len()
    }

    #[test]
    fn numbers_of_any_size_round_trip() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in (0..300).chain([50_000]) {
            let spread = rng.u32(16..64);
            let mut draw = |_| (rng.usize(0..4), rng.u64(..) >> rng.u32(spread..64));
            round_trip(&(0..length).map(&mut draw).collect::<Vec<_>>());
        }
    }

    #[test]
    fn what_a_context_makes_certain_is_free() {
        let numbers: Vec<_> = (0..8000)
            .map(|index| (index % 2, index as u64 % 2))
            .collect();
        assert!(round_trip(&numbers) < 12);
    }
}
