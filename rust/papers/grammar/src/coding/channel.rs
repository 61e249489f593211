//! Where the bits go. The codes are written once, over a channel that takes the value to send and
//! returns the value sent: the encoder echoes it, and the decoder ignores it and reads.

use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_runtime::{Error, Result};

use super::frequencies::Frequencies;

/// The most bits that go through the range coder in one step.
const MAX_BITS_AT_ONCE: u32 = 16;

pub trait Channel {
    /// Sends the low `count` bits of `value`, and returns the bits sent or read. `count` is from 1
    /// to [`MAX_BITS_AT_ONCE`].
    fn few_bits(&mut self, value: u32, count: u32) -> u32;

    /// As [`few_bits`](Self::few_bits) for any `count`. The highest bits go first.
    fn bits(&mut self, value: u32, mut count: u32) -> u32 {
        let mut sent = 0;
        while count > 0 {
            let step = count.min(MAX_BITS_AT_ONCE);
            count -= step;
            sent = sent << step | self.few_bits(value >> count & ((1 << step) - 1), step);
        }
        sent
    }

    fn flag(&mut self, value: bool) -> bool {
        self.bits(value.into(), 1) == 1
    }

    /// The paper's γ-code: `value + 1` in binary, after one zero for each digit but the first.
    fn gamma(&mut self, value: u32) -> Result<u32> {
        let (number, mut zeros) = (value + 1, 0);
        while !self.flag(zeros == number.ilog2()) {
            zeros += 1;
            if zeros > 30 {
                return Err(Error::Corrupt("a rule's length is too large"));
            }
        }
        Ok((1 << zeros | self.bits(number, zeros)) - 1)
    }

    /// Sends one of `choices` values in truncated binary, in which the lowest values take one bit
    /// less than the others.
    fn bounded(&mut self, value: u32, choices: u32) -> Result<u32> {
        let count = (choices.checked_ilog2()).ok_or(Error::Corrupt("a pointer has no target"))?;
        let short = (2 << count) - choices;
        let long = value + short;
        let head = self.bits(if value < short { value } else { long >> 1 }, count);
        if head < short {
            return Ok(head);
        }
        Ok((head << 1 | self.bits(long, 1)) - short)
    }
}

/// A channel that also carries entries of the adaptive table.
pub trait Arithmetic: Channel {
    fn entry(&mut self, entry: usize, table: &Frequencies) -> usize;
}

impl Channel for Encoder {
    fn few_bits(&mut self, value: u32, count: u32) -> u32 {
        self.encode_bits(value, count);
        value
    }
}

impl Arithmetic for Encoder {
    #[inline]
    fn entry(&mut self, entry: usize, table: &Frequencies) -> usize {
        self.encode(table.before(entry), table.of(entry), table.total());
        entry
    }
}

impl Channel for Decoder<'_> {
    fn few_bits(&mut self, _: u32, count: u32) -> u32 {
        self.decode_bits(count)
    }
}

impl Arithmetic for Decoder<'_> {
    #[inline]
    fn entry(&mut self, _: usize, table: &Frequencies) -> usize {
        let (entry, before) = table.search(self.target(table.total()));
        self.consume(before, table.of(entry));
        entry
    }
}

/// Counts bits and sends nothing.
#[derive(Default)]
pub struct Meter(pub u32);

impl Channel for Meter {
    fn few_bits(&mut self, value: u32, count: u32) -> u32 {
        self.0 += count;
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Channel for String {
        fn few_bits(&mut self, value: u32, count: u32) -> u32 {
            *self += &format!("{value:0width$b}", width = count as usize);
            value
        }
    }

    fn spelled(value: u32, code: impl Fn(&mut String, u32) -> Result<u32>) -> String {
        let mut bits = String::new();
        assert_eq!(code(&mut bits, value), Ok(value));
        bits
    }

    #[test]
    fn the_papers_table_of_gamma_codes() {
        let codes = [0, 1, 2, 3, 4].map(|value| spelled(value, String::gamma));
        assert_eq!(codes, ["1", "010", "011", "00100", "00101"]);
        assert_eq!(spelled(1 << 20, String::gamma).len(), 41);
    }

    #[test]
    fn low_offsets_save_a_bit() {
        let codes =
            [0, 1, 2, 3, 4].map(|value| spelled(value, |bits, value| bits.bounded(value, 5)));
        assert_eq!(codes, ["00", "01", "10", "110", "111"]);
        assert_eq!(spelled(0, |bits, value| bits.bounded(value, 1)), "");
    }
}
