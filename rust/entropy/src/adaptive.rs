//! Small alphabets and numbers whose frequencies are learned while the range coder codes them.

use crate::range::{Decoder, Encoder};

/// The frequencies of an alphabet add up to 2^`FREQUENCY_BITS`.
const FREQUENCY_BITS: u32 = 15;
/// The learning rate falls with each symbol seen: 1/3, 1/4, and so on down to 1 /
/// `MAX_WINDOW_SYMBOLS`.
const MAX_WINDOW_SYMBOLS: usize = 256;

/// The learning rate after each number of symbols, in units of 2⁻¹⁶.
const RATES: [i16; MAX_WINDOW_SYMBOLS] = {
    let mut rates = [0; MAX_WINDOW_SYMBOLS];
    let mut divisor = 3;
    while divisor <= MAX_WINDOW_SYMBOLS {
        rates[divisor - 3] = (65536 / divisor) as i16;
        divisor += 1;
    }
    rates
};

/// The frequencies of `N` symbols, 16 at most.
#[derive(Debug, Clone, Copy)]
pub struct Symbols<const N: usize> {
    /// The interval of symbol `s` begins at `cumulative[s] + s`, so every symbol has a frequency of
    /// at least 1.
    cumulative: [i16; N],
    seen: u8,
}

impl<const N: usize> Default for Symbols<N> {
    fn default() -> Self {
        Self {
            cumulative: std::array::from_fn(|symbol| {
                (Self::LEARNED_TOTAL as usize * symbol / N) as i16
            }),
            seen: 0,
        }
    }
}

impl<const N: usize> Symbols<N> {
    /// What is left of the total once each symbol has its guaranteed frequency of 1.
    const LEARNED_TOTAL: i16 = ((1 << FREQUENCY_BITS) - N) as i16;

    #[inline(always)]
    pub fn encode(&mut self, encoder: &mut Encoder, symbol: usize) {
        let (start, size) = self.interval(symbol);
        encoder.encode_scaled(start, size, FREQUENCY_BITS);
        self.learn(symbol);
    }

    #[inline(always)]
    pub fn decode(&mut self, decoder: &mut Decoder<'_>) -> usize {
        let target = decoder.target_scaled(FREQUENCY_BITS) as i16;
        let mut reached = 0i16;
        for (symbol, &cumulative) in self.cumulative.iter().enumerate() {
            reached += i16::from(cumulative + symbol as i16 <= target);
        }
        let symbol = reached as usize - 1;
        let (start, size) = self.interval(symbol);
        decoder.consume(start, size);
        self.learn(symbol);
        symbol
    }

    #[inline(always)]
    fn interval(&self, symbol: usize) -> (u32, u32) {
        let cumulative = self.cumulative[symbol] as u32;
        let next = self
            .cumulative
            .get(symbol + 1)
            .map_or(Self::LEARNED_TOTAL, |&next| next) as u32;
        (cumulative + symbol as u32, next - cumulative + 1)
    }

    #[inline(always)]
    fn learn(&mut self, symbol: usize) {
        let rate = i32::from(RATES[usize::from(self.seen)]);
        self.seen += u8::from(usize::from(self.seen) < MAX_WINDOW_SYMBOLS - 3);
        for (index, cumulative) in self.cumulative.iter_mut().enumerate() {
            let goal = if index as i16 > symbol as i16 {
                Self::LEARNED_TOTAL
            } else {
                0
            };
            *cumulative += ((i32::from(goal - *cumulative) * rate) >> 16) as i16;
        }
    }
}

/// The frequencies of 32-bit numbers. As with distances in LZMA, a number is a slot from 0 to 63,
/// which gives its bit length and second-highest bit, and then its other bits, raw.
#[derive(Debug, Clone, Copy, Default)]
pub struct Numbers {
    coarse: Symbols<4>,
    fine: [Symbols<16>; 4],
}

impl Numbers {
    pub fn encode(&mut self, encoder: &mut Encoder, number: u32) {
        let raw_bits = (number | 2).ilog2() - 1;
        let slot = (2 * raw_bits + (number >> raw_bits)) as usize;
        self.coarse.encode(encoder, slot / 16);
        self.fine[slot / 16].encode(encoder, slot % 16);
        encoder.encode_bits(number, raw_bits.min(FREQUENCY_BITS));
        if raw_bits > FREQUENCY_BITS {
            encoder.encode_bits(number >> FREQUENCY_BITS, raw_bits - FREQUENCY_BITS);
        }
    }

    #[inline(always)]
    pub fn decode(&mut self, decoder: &mut Decoder<'_>) -> u32 {
        let coarse = self.coarse.decode(decoder);
        let slot = (16 * coarse + self.fine[coarse].decode(decoder)) as u32;
        let raw_bits = (slot / 2).max(1) - 1;
        let mut bits = |count| {
            let value = decoder.target_scaled(count);
            decoder.consume(value, 1);
            value
        };
        let mut number = (slot - 2 * raw_bits) << raw_bits | bits(raw_bits.min(FREQUENCY_BITS));
        if raw_bits > FREQUENCY_BITS {
            number |= bits(raw_bits - FREQUENCY_BITS) << FREQUENCY_BITS;
        }
        number
    }
}

/// Maps 0, −1, 1, −2, … to 0, 1, 2, 3, …
#[inline]
pub fn zigzag(value: i32) -> u32 {
    (value << 1 ^ value >> 31) as u32
}

#[inline]
pub fn unzigzag(number: u32) -> i32 {
    (number >> 1) as i32 ^ -((number & 1) as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn round_trip(numbers: &[u32]) -> usize {
        let (mut encoder, mut model) = (Encoder::default(), Numbers::default());
        for &number in numbers {
            model.encode(&mut encoder, number);
        }
        let bytes = encoder.finish();
        let (mut decoder, mut model) = (Decoder::new(&bytes), Numbers::default());
        for &number in numbers {
            assert_eq!(model.decode(&mut decoder), number);
        }
        bytes.len()
    }

    #[test]
    fn numbers_of_any_size_round_trip_and_frequent_ones_are_cheap() {
        let mut rng = fastrand::Rng::with_seed(1);
        let numbers: Vec<_> = (0..50_000).map(|_| rng.u32(..) >> rng.u32(..32)).collect();
        round_trip(&numbers);
        assert!(round_trip(&[3; 8000]) < 50);
        assert!(
            numbers
                .iter()
                .all(|&number| zigzag(unzigzag(number)) == number)
        );
    }
}
