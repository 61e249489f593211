//! Unsigned LEB128: seven bits a byte, lowest first, the top bit set on all but the last byte.

use dnacomp_runtime::{Error, Result};

#[inline]
pub fn write(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Writes the length of `bytes` and then the bytes, as [`Reader::counted_bytes`] reads them.
pub fn write_counted(out: &mut Vec<u8>, bytes: &[u8]) {
    write(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Reads varints and bytes off the front of a stream.
#[derive(Debug, Clone)]
pub struct Reader<'a>(&'a [u8]);

const ENDS_EARLY: Error = Error::Corrupt("a stream ends early");
const TOO_LARGE: Error = Error::Corrupt("a number is too large");

impl<'a> Reader<'a> {
    #[inline]
    pub fn new(stream: &'a [u8]) -> Self {
        Self(stream)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What has not been read yet.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.0
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        self.0.split_off_first().copied().ok_or(ENDS_EARLY)
    }

    #[inline]
    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or(ENDS_EARLY)
    }

    /// A length, then that many bytes.
    #[inline]
    pub fn counted_bytes(&mut self) -> Result<&'a [u8]> {
        let count = self.length()?;
        self.bytes(count)
    }

    #[inline(always)]
    pub fn number(&mut self) -> Result<u64> {
        let (value, rest) = match self.0 {
            [low @ ..0x80, rest @ ..] => (u64::from(*low), rest),
            [low, high @ ..0x80, rest @ ..] => {
                (u64::from(*high) << 7 | u64::from(low & 0x7f), rest)
            }
            _ => return self.long_number(),
        };
        self.0 = rest;
        Ok(value)
    }

    #[inline]
    fn long_number(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            if shift == 63 && byte > 1 {
                break;
            }
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(TOO_LARGE)
    }

    /// Reads a length or count. It must fit 32 bits, so that sums of lengths cannot overflow.
    #[inline]
    pub fn length(&mut self) -> Result<usize> {
        u32::try_from(self.number()?)
            .map(|value| value as usize)
            .map_err(|_| TOO_LARGE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_round_trip() {
        let values = [
            0,
            1,
            127,
            128,
            16_383,
            16_384,
            u64::from(u32::MAX),
            u64::MAX,
        ];
        let mut stream = Vec::new();
        values.iter().for_each(|&value| write(&mut stream, value));
        let mut reader = Reader::new(&stream);
        assert_eq!(values.map(|_| reader.number().unwrap()), values);
        assert!(reader.is_empty());
    }

    #[test]
    fn short_and_oversized_numbers_are_errors() {
        assert_eq!(Reader::new(&[0x80]).number(), Err(ENDS_EARLY));
        assert_eq!(Reader::new(&[0xff; 10]).number(), Err(TOO_LARGE));
        assert_eq!(
            Reader::new(&[0x80, 0x80, 0x80, 0x80, 0x10]).length(),
            Err(TOO_LARGE)
        );
    }
}
