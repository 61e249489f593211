//! A range coder with a 64-bit interval that moves 32 bits at a time.
//!
//! The width never falls below 2³², so totals up to 2²⁴ lose under 0.006 bits a symbol at worst
//! and next to nothing on average, and the renormalisation branch is rarely taken. The encoder
//! drops trailing zero bytes and the decoder supplies them, so a decoder never fails: it turns any
//! bytes into symbols, and only the block's checksum can tell that they are wrong.

use std::hint::select_unpredictable;

const RENORMALISE_BELOW: u64 = 1 << 32;

#[derive(Debug, Clone, Copy)]
struct Interval {
    /// The interval's low end. Bit 64 is a carry that has yet to be added to the words already
    /// written.
    low: u128,
    width: u64,
}

impl Default for Interval {
    fn default() -> Self {
        Self {
            low: 0,
            width: u64::MAX,
        }
    }
}

impl Interval {
    #[inline(always)]
    fn narrow(&mut self, unit: u64, start: u32, size: u32, words: &mut Vec<u32>) {
        debug_assert!(size > 0);
        self.low += u128::from(unit * u64::from(start));
        self.width = unit * u64::from(size);
        if self.width < RENORMALISE_BELOW {
            push_word(words, (self.low >> 32) as u64);
            self.low = u128::from((self.low as u64) << 32);
            self.width <<= 32;
        }
    }
}

/// Appends the low 32 bits of `word`. Bit 32 is a carry, which is added to the earlier words.
#[inline(never)]
fn push_word(words: &mut Vec<u32>, word: u64) {
    let mut carry = word >> 32 != 0;
    for earlier in words.iter_mut().rev() {
        (*earlier, carry) = earlier.overflowing_add(u32::from(carry));
        if !carry {
            break;
        }
    }
    words.push(word as u32);
}

#[derive(Debug, Clone, Default)]
pub struct Encoder {
    interval: Interval,
    words: Vec<u32>,
}

impl Encoder {
    /// Codes the symbol that owns `start..start + size` of `0..total`.
    #[inline]
    pub fn encode(&mut self, start: u32, size: u32, total: u32) {
        let unit = self.interval.width / u64::from(total);
        self.interval.narrow(unit, start, size, &mut self.words);
    }

    /// As [`encode`](Self::encode) with a total of `2^bits`, which needs no division.
    #[inline(always)]
    pub fn encode_scaled(&mut self, start: u32, size: u32, bits: u32) {
        self.encode_all_scaled(&[start], &[size], bits);
    }

    /// Codes the low `bits` (at most 24) of `value`, all values equally likely.
    #[inline]
    pub fn encode_bits(&mut self, value: u32, bits: u32) {
        self.encode_scaled(value & ((1 << bits) - 1), 1, bits);
    }

    /// As [`encode_scaled`](Self::encode_scaled) for several symbols, with the state in registers.
    #[inline(always)]
    pub fn encode_all_scaled(&mut self, starts: &[u32], sizes: &[u32], bits: u32) {
        let mut interval = self.interval;
        for (&start, &size) in starts.iter().zip(sizes) {
            interval.narrow(interval.width >> bits, start, size, &mut self.words);
        }
        self.interval = interval;
    }

    /// Ends the stream with the fewest bytes that, followed by zeros, lie in the final interval.
    pub fn finish(mut self) -> Vec<u8> {
        let Interval { low, width } = self.interval;
        let point = (0..=64)
            .rev()
            .map(|zeros| low.next_multiple_of(1 << zeros))
            .find(|&point| point < low + u128::from(width))
            .unwrap_or(low);
        push_word(&mut self.words, (point >> 32) as u64);
        self.words.push(point as u32);
        let mut bytes: Vec<u8> = self
            .words
            .iter()
            .flat_map(|word| word.to_be_bytes())
            .collect();
        while bytes.last() == Some(&0) {
            bytes.pop();
        }
        bytes
    }
}

#[derive(Debug, Clone)]
pub struct Decoder<'a> {
    /// How far the coded point lies above the interval's low end.
    offset: u64,
    width: u64,
    /// The part of `width` that a frequency of 1 takes, for the symbol being decoded.
    unit: u64,
    input: &'a [u8],
}

impl<'a> Decoder<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self {
            offset: 0,
            width: u64::MAX,
            unit: 1,
            input,
        };
        decoder.offset = decoder.next_word() << 32 | decoder.next_word();
        decoder
    }

    /// The point in `0..total` that lies in the next symbol's interval. The caller looks that
    /// symbol up, and must then call [`consume`](Self::consume).
    #[inline]
    pub fn target(&mut self, total: u32) -> u32 {
        self.unit = self.width / u64::from(total);
        (self.offset / self.unit).min(u64::from(total) - 1) as u32
    }

    /// As [`target`](Self::target) with a total of `2^bits`, where `bits` is at most 15.
    #[inline(always)]
    pub fn target_scaled(&mut self, bits: u32) -> u32 {
        self.unit = self.width >> bits;
        // Dividing 64 bits is slow on many processors. The quotient of the top bits is at most
        // one too large.
        let dropped = 32 - self.width.leading_zeros();
        let rough = (self.offset >> dropped) as u32 / (self.unit >> dropped) as u32;
        let rough = rough.min((1 << bits) - 1);
        rough - u32::from(self.unit * u64::from(rough) > self.offset)
    }

    /// Moves past the symbol whose interval is `start..start + size`. That interval must contain
    /// the last target.
    #[inline(always)]
    pub fn consume(&mut self, start: u32, size: u32) {
        self.offset -= self.unit * u64::from(start);
        self.width = self.unit * u64::from(size);
        self.refill();
    }

    #[inline(always)]
    fn refill(&mut self) {
        if self.width < RENORMALISE_BELOW {
            self.offset = self.offset << 32 | self.next_word();
            self.width <<= 32;
        }
    }

    /// Decodes one of `N - 1` symbols, where symbol `s` owns `bounds[s]..bounds[s + 1]` of
    /// `0..2^bits`. For small alphabets, multiplying beats dividing.
    #[inline(always)]
    pub fn decode_scaled<const N: usize>(&mut self, bounds: &[u32; N], bits: u32) -> usize {
        self.unit = self.width >> bits;
        self.decode_in_units(bounds)
    }

    /// As [`decode_scaled`](Self::decode_scaled) for two symbols, with one multiplication. Returns
    /// whether the symbol is the first, whose interval is `0..size`.
    #[inline(always)]
    pub fn decode_is_first(&mut self, size: u32, bits: u32) -> bool {
        let unit = self.width >> bits;
        let bound = unit * u64::from(size);
        let is_first = self.offset < bound;
        self.offset -= select_unpredictable(is_first, 0, bound);
        self.width = select_unpredictable(is_first, bound, (unit << bits) - bound);
        self.refill();
        is_first
    }

    /// As [`decode_scaled`](Self::decode_scaled), with the last bound as the total.
    #[inline(always)]
    pub fn decode<const N: usize>(&mut self, bounds: &[u32; N]) -> usize {
        self.unit = self.width / u64::from(bounds[N - 1]);
        self.decode_in_units(bounds)
    }

    #[inline(always)]
    fn decode_in_units<const N: usize>(&mut self, bounds: &[u32; N]) -> usize {
        let mut symbol = 0;
        for &bound in &bounds[1..N - 1] {
            symbol += usize::from(self.offset >= self.unit * u64::from(bound));
        }
        self.consume(bounds[symbol], bounds[symbol + 1] - bounds[symbol]);
        symbol
    }

    /// Decodes one of `choices` equally likely values.
    #[inline]
    pub fn decode_uniform(&mut self, choices: u32) -> u32 {
        let value = self.target(choices);
        self.consume(value, 1);
        value
    }

    /// The counterpart of [`Encoder::encode_bits`].
    #[inline]
    pub fn decode_bits(&mut self, bits: u32) -> u32 {
        self.decode_uniform(1 << bits)
    }

    #[inline(always)]
    fn next_word(&mut self) -> u64 {
        let mut word = [0; 4];
        if let Some((head, rest)) = self.input.split_first_chunk() {
            (word, self.input) = (*head, rest);
        } else {
            word[..self.input.len()].copy_from_slice(self.input);
            self.input = &[];
        }
        u64::from(u32::from_be_bytes(word))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_bounds(rng: &mut fastrand::Rng) -> [u32; 5] {
        let mut bounds = [0; 5];
        for symbol in 0..4 {
            let magnitude = rng.u32(0..21);
            bounds[symbol + 1] = bounds[symbol] + rng.u32(1..=1 << magnitude);
        }
        bounds
    }

    #[test]
    fn symbols_round_trip_within_a_byte_or_two_of_their_information() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in (0..200).chain([20_000]) {
            let steps: Vec<_> = (0..length)
                .map(|_| (random_bounds(&mut rng), rng.usize(0..4)))
                .collect();
            let mut encoder = Encoder::default();
            let mut bits = 0.0;
            for &(bounds, symbol) in &steps {
                let size = bounds[symbol + 1] - bounds[symbol];
                encoder.encode(bounds[symbol], size, bounds[4]);
                encoder.encode_bits(symbol as u32, 3);
                bits += 3.0 + (f64::from(bounds[4]) / f64::from(size)).log2();
            }
            let bytes = encoder.finish();
            assert!(bytes.len() as f64 <= bits / 8.0 + 2.0);
            let mut decoder = Decoder::new(&bytes);
            for (bounds, symbol) in steps {
                assert_eq!(decoder.decode(&bounds), symbol);
                assert_eq!(decoder.decode_bits(3), symbol as u32);
            }
        }
    }

    #[test]
    fn any_bytes_decode_to_valid_symbols() {
        let mut rng = fastrand::Rng::with_seed(2);
        for fill in [0, 0x55, 0xff] {
            let input = [fill; 64];
            let mut decoder = Decoder::new(&input);
            for _ in 0..1000 {
                assert!(decoder.decode(&random_bounds(&mut rng)) < 4);
                assert!(decoder.decode_bits(5) < 32);
            }
        }
    }
}
