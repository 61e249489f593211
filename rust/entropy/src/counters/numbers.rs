//! Numbers made of declared counters.

use super::{Bit, tree};
use crate::coder::Coder;

/// So many bits after a number's leading one are modelled. The lower bits are stored plainly.
const MANTISSA_BITS: u32 = 5;

/// Numbers below 2³¹, by their length in bits and their leading bits.
#[derive(Debug, Clone, Default)]
pub struct Number {
    lengths: [Bit; 32],
    mantissas: [[Bit; 1 << MANTISSA_BITS]; 32],
}

impl Number {
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, number: usize) -> usize {
        let length = (usize::BITS - number.leading_zeros()) as usize;
        let length = tree(&mut self.lengths, coder, length, 5);
        if length <= 1 {
            return length;
        }
        let modelled = MANTISSA_BITS.min(length as u32 - 1);
        let plain = length as u32 - 1 - modelled;
        let top = tree(
            &mut self.mantissas[length],
            coder,
            number >> plain,
            modelled,
        );
        (1 << modelled | top) << plain | coder.many_plain_bits(number as u64, plain) as usize
    }
}

/// A sign, then a [`Number`] that is learned apart for each sign.
#[derive(Debug, Clone, Default)]
pub struct Signed {
    is_negative: Bit,
    sizes: [Number; 2],
}

impl Signed {
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, number: i64) -> i64 {
        let is_negative = self.is_negative.code(coder, number < 0);
        let flip = -i64::from(is_negative);
        self.sizes[usize::from(is_negative)].code(coder, (number ^ flip) as usize) as i64 ^ flip
    }
}
