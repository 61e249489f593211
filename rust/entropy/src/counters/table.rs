//! A table of counters for models with many contexts.
//!
//! A model addresses its counters by *slot*. It takes a [`context`] for each kind of decision or
//! number, and the slots of that context follow one another. Slots wrap around the table, so two
//! contexts may share a counter, which costs size but never correctness.

use dnacomp_runtime::{Result, memory};

use super::{Counter, Tuning, rates, walk_tree};
use crate::binary::{bit_length, hash};
use crate::coder::Coder;

/// Numbers up to this many bits have all of them modelled; longer ones only [`LEADING_BITS`].
const MODELLED_LENGTH: u32 = 17;
const LEADING_BITS: u32 = 6;

/// The tuning of the counters in the table.
#[derive(Clone, Copy)]
struct Hashed;

impl Tuning for Hashed {
    const COUNT_BITS: u32 = 8;
    const MAX_COUNT: u32 = 255;
    const RATES: &[u16; 1 << 10] = &rates(4);
    const PRECISION: u32 = 18;

    #[inline(always)]
    fn above_zero(frequency: u32) -> u32 {
        frequency | 1
    }
}

/// The first slot of the context that `owner` and `kind` name.
#[inline(always)]
pub fn context(owner: usize, kind: usize) -> usize {
    (hash(hash(0, owner as u64), kind as u64) >> 40) as usize
}

/// Each method returns what was coded; a decoder ignores the value that it is given.
pub struct Counters<C> {
    pub coder: C,
    table: Vec<Counter<Hashed>>,
}

impl<C: Coder> Counters<C> {
    pub fn new(coder: C, slot_bits: u32) -> Result<Self> {
        let table = memory::zeroed_vec(1 << slot_bits)?;
        Ok(Self { coder, table })
    }

    #[inline(always)]
    pub fn bit(&mut self, slot: usize, bit: bool) -> bool {
        let index = slot & (self.table.len() - 1);
        self.table[index].code(&mut self.coder, bit)
    }

    /// The low `count` bits of `value`, highest first, in `2^count` slots.
    #[inline(always)]
    pub fn bits(&mut self, first_slot: usize, count: u32, value: u64) -> u64 {
        walk_tree(
            count,
            value,
            #[inline(always)]
            |node, bit| self.bit(first_slot + node, bit),
        ) as u64
    }

    /// Any number: its length in bits, then the bits after its leading one.
    #[inline]
    pub fn number(&mut self, first_slot: usize, value: u64) -> u64 {
        let length = u64::from(bit_length(value));
        let length = if self.bit(first_slot, length < 4) {
            self.bits(first_slot, 2, length)
        } else if self.bit(first_slot + 4, length < 20) {
            4 + self.bits(first_slot + 4, 4, length.wrapping_sub(4))
        } else {
            (20 + self.bits(first_slot + 20, 6, length.wrapping_sub(20))).min(64)
        } as u32;
        if length < 2 {
            return length.into();
        }
        let rest = length - 1;
        if length <= MODELLED_LENGTH {
            return 1 << rest | self.bits(first_slot + 84 + (1 << rest), rest, value);
        }
        let mut left = rest - LEADING_BITS;
        let slot = first_slot + (1 << MODELLED_LENGTH) + ((length as usize) << LEADING_BITS);
        let mut known = 1 << LEADING_BITS | self.bits(slot, LEADING_BITS, value >> left);
        while left > 0 {
            let count = left.min(16);
            left -= count;
            known =
                known << count | u64::from(self.coder.plain_bits((value >> left) as u32, count));
        }
        known
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::range::{Decoder, Encoder};

    fn coded_size(numbers: &[u64]) -> usize {
        let mut counters = Counters::new(Encoder::default(), 18).unwrap();
        for &number in numbers {
            assert_eq!(counters.number(7, number), number);
        }
        let payload = counters.coder.finish();
        let mut counters = Counters::new(Decoder::new(&payload), 18).unwrap();
        assert!(
            numbers
                .iter()
                .all(|&number| counters.number(7, 0) == number)
        );
        payload.len()
    }

    #[test]
    fn numbers_of_every_length_round_trip_near_their_information() {
        let mut rng = fastrand::Rng::with_seed(1);
        coded_size(&Vec::from_iter(
            (0..3000).map(|_| rng.u64(..) >> rng.u32(..64)),
        ));
        assert!(coded_size(&[u64::from(u16::MAX); 20_000]) < 40);
        // 256 values, nine apart, hold one byte each.
        assert!(coded_size(&Vec::from_iter((0..20_000).map(|_| 9 * rng.u64(..256)))) < 20_700);
    }
}
