//! One interface to both ends of the range coder, so that a model is written once.

use dnacomp_runtime::{Error, Result};

use crate::adaptive::Symbols;
use crate::range::{Decoder, Encoder};

/// How many symbols lie between two calls of [`Coder::checkpoint`] that code a byte.
pub const CHECKPOINT_SPACING: usize = 1 << 16;
/// The most bits that [`Decoder::target_scaled`] can take at once.
const MAX_SCALED_BITS: u32 = 15;

/// Each method returns the value that was coded. A decoder ignores the value that it is given.
pub trait Coder {
    const ENCODES: bool;

    /// `true` has the probability `frequency_of_one / 2^precision`, which is neither 0 nor 1.
    fn bit(&mut self, bit: bool, frequency_of_one: u32, precision: u32) -> bool;

    /// A symbol under the frequencies in `model`, which then learns the symbol.
    fn symbol<const N: usize>(&mut self, model: &mut Symbols<N>, symbol: usize) -> usize;

    /// One of at most 2¹⁶ equally likely values.
    fn choice(&mut self, value: u32, choices: u32) -> u32;

    /// The low `count` bits of `value`, at most 24, with all values equally likely.
    fn plain_bits(&mut self, value: u32, count: u32) -> u32;

    /// As [`plain_bits`](Self::plain_bits) for up to 64 bits, in groups of 15 from the lowest.
    #[inline(always)]
    fn many_plain_bits(&mut self, value: u64, count: u32) -> u64 {
        let (mut coded, mut done) = (0, 0);
        while done < count {
            let step = (count - done).min(MAX_SCALED_BITS);
            coded |= u64::from(self.plain_bits((value >> done) as u32, step)) << done;
            done += step;
        }
        coded
    }

    /// A value below `limit`, all about equally likely. A damaged stream may give a larger value.
    #[inline(always)]
    fn below(&mut self, value: u64, limit: u64) -> u64 {
        let last = limit.max(1) - 1;
        let low = (u64::BITS - last.leading_zeros()).saturating_sub(16);
        let high = self.choice((value >> low) as u32, (last >> low) as u32 + 1);
        u64::from(high) << low | self.many_plain_bits(value, low)
    }

    /// Codes a known byte whenever the count of `symbols` reaches a multiple of
    /// [`CHECKPOINT_SPACING`]. A range decoder turns any bytes into symbols without end, so without
    /// this check a forged symbol count could keep the decoder busy for minutes.
    #[inline(always)]
    fn checkpoint(&mut self, symbols: usize) -> Result<()> {
        const MARK: u32 = 0xa5;
        if symbols.is_multiple_of(CHECKPOINT_SPACING) && self.plain_bits(MARK, 8) != MARK {
            return Err(Error::Corrupt("a side stream does not decode"));
        }
        Ok(())
    }
}

impl Coder for Encoder {
    const ENCODES: bool = true;

    #[inline(always)]
    fn bit(&mut self, bit: bool, ones: u32, precision: u32) -> bool {
        let (start, size) = match bit {
            true => (0, ones),
            false => (ones, (1 << precision) - ones),
        };
        self.encode_scaled(start, size, precision);
        bit
    }

    #[inline(always)]
    fn symbol<const N: usize>(&mut self, model: &mut Symbols<N>, symbol: usize) -> usize {
        model.encode(self, symbol);
        symbol
    }

    #[inline(always)]
    fn choice(&mut self, value: u32, choices: u32) -> u32 {
        self.encode(value, 1, choices);
        value
    }

    #[inline(always)]
    fn plain_bits(&mut self, value: u32, count: u32) -> u32 {
        self.encode_bits(value, count);
        value & ((1 << count) - 1)
    }
}

impl Coder for Decoder<'_> {
    const ENCODES: bool = false;

    #[inline(always)]
    fn bit(&mut self, _: bool, ones: u32, precision: u32) -> bool {
        self.decode_is_first(ones, precision)
    }

    #[inline(always)]
    fn symbol<const N: usize>(&mut self, model: &mut Symbols<N>, _: usize) -> usize {
        model.decode(self)
    }

    #[inline(always)]
    fn choice(&mut self, _: u32, choices: u32) -> u32 {
        self.decode_uniform(choices)
    }

    #[inline(always)]
    fn plain_bits(&mut self, _: u32, count: u32) -> u32 {
        if count > MAX_SCALED_BITS {
            return self.decode_bits(count);
        }
        let value = self.target_scaled(count);
        self.consume(value, 1);
        value
    }
}
