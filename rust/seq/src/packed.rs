//! Bases at two bits each: A = 0, C = 1, G = 2, T = 3, four to a byte, the first base lowest.

use dnacomp_runtime::{Error, Result, memory};

/// The low bit of each of the 32 bases in a word. That bit is set for the pyrimidines, C and T.
pub const LOW_BITS: u64 = 0x5555_5555_5555_5555;

/// Takes the exclusive or of two words of bases, and sets the low bit of each base that differs.
#[inline(always)]
pub fn mismatches(difference: u64) -> u64 {
    (difference | difference >> 1) & LOW_BITS
}

#[inline(always)]
pub fn complement(base: u8) -> u8 {
    base ^ 3
}

/// Reverses the order of the 32 bases in a word.
#[inline(always)]
pub fn reverse_word(word: u64) -> u64 {
    const NIBBLES: u64 = 0x0f0f_0f0f_0f0f_0f0f;
    const PAIRS: u64 = 0x3333_3333_3333_3333;
    let word = word.swap_bytes();
    let word = (word >> 4 & NIBBLES) | (word & NIBBLES) << 4;
    (word >> 2 & PAIRS) | (word & PAIRS) << 2
}

#[inline(always)]
pub fn reverse_complement_word(word: u64) -> u64 {
    !reverse_word(word)
}

/// A borrowed run of packed bases.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Bases<'a> {
    bytes: &'a [u8],
    len: usize,
}

impl<'a> Bases<'a> {
    pub fn new(bytes: &'a [u8], len: usize) -> Result<Self> {
        if bytes.len() != len.div_ceil(4) {
            return Err(Error::Corrupt("the packed bases do not match their count"));
        }
        Ok(Self { bytes, len })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> u8 {
        self.bytes[index / 4] >> (index % 4 * 2) & 3
    }

    /// The 32 bases from `start`, the first lowest, with zeros past the last byte.
    #[inline(always)]
    pub fn word(&self, start: usize) -> u64 {
        let tail = self.bytes.get(start / 4..).unwrap_or_default();
        let window = tail.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 16];
            padded[..tail.len()].copy_from_slice(tail);
            padded
        });
        (u128::from_le_bytes(window) >> (start % 4 * 2)) as u64
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator + use<'a> {
        let bases = *self;
        (0..self.len).map(move |index| bases.get(index))
    }
}

/// Packed bases that grow at the end. The unused bits of the last byte are zero.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct BaseBuffer {
    bytes: Vec<u8>,
    len: usize,
}

impl BaseBuffer {
    /// The first `len` bases of `bytes`, padded with A if `bytes` is too short.
    pub fn from_bytes(mut bytes: Vec<u8>, len: usize) -> Self {
        bytes.resize(len.div_ceil(4), 0);
        if let Some(last) = bytes.last_mut() {
            *last &= 0xff >> (2 * (len.wrapping_neg() % 4));
        }
        Self { bytes, len }
    }

    pub fn with_capacity(bases: usize) -> Result<Self> {
        // The slack is for `push_word`, which writes whole words and then trims.
        Ok(Self {
            bytes: memory::vec_with_capacity(bases / 4 + 16)?,
            len: 0,
        })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn as_bases(&self) -> Bases<'_> {
        Bases {
            bytes: &self.bytes,
            len: self.len,
        }
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    #[inline(always)]
    pub fn push(&mut self, base: u8) {
        match self.bytes.last_mut() {
            Some(last) if !self.len.is_multiple_of(4) => *last |= base << (self.len % 4 * 2),
            _ => self.bytes.push(base),
        }
        self.len += 1;
    }

    /// Appends the lowest `count` bases of `word`; `count` is at most 32.
    #[inline(always)]
    pub fn push_word(&mut self, word: u64, count: usize) {
        let fresh = u128::from(word) & ((1 << (2 * count)) - 1);
        let used = self.len % 4;
        let partial = if used == 0 {
            0
        } else {
            self.bytes.pop().unwrap_or(0)
        };
        let joined = fresh << (2 * used) | u128::from(partial);
        self.bytes.extend_from_slice(&joined.to_le_bytes());
        self.len += count;
        self.bytes.truncate(self.len.div_ceil(4));
    }

    pub fn extend(&mut self, bases: Bases<'_>) {
        let words = bases.bytes[..bases.len / 32 * 8].as_chunks::<8>().0;
        let shift = self.len % 4 * 2;
        if shift == 0 {
            self.bytes.extend_from_slice(words.as_flattened());
        } else {
            let mut carry = u64::from(self.bytes.pop().unwrap_or(0));
            self.bytes.extend(words.iter().flat_map(|&word| {
                let word = u64::from_le_bytes(word);
                (word << shift | std::mem::replace(&mut carry, word >> (64 - shift))).to_le_bytes()
            }));
            self.bytes.push(carry as u8);
        }
        let done = words.len() * 32;
        self.len += done;
        self.push_word(bases.word(done), bases.len - done);
    }
}

impl FromIterator<u8> for BaseBuffer {
    fn from_iter<I: IntoIterator<Item = u8>>(bases: I) -> Self {
        let mut buffer = Self::default();
        bases.into_iter().for_each(|base| buffer.push(base));
        buffer
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extending_equals_pushing_at_every_alignment() {
        let mut rng = fastrand::Rng::with_seed(3);
        let (mut pushed, mut extended) = (BaseBuffer::default(), BaseBuffer::default());
        for _ in 0..300 {
            let piece: BaseBuffer = (0..rng.usize(0..150)).map(|_| rng.u8(0..4)).collect();
            piece.as_bases().iter().for_each(|base| pushed.push(base));
            extended.extend(piece.as_bases());
            assert_eq!(extended, pushed);
        }
    }

    #[test]
    fn words_read_and_reverse_base_by_base() {
        let mut rng = fastrand::Rng::with_seed(4);
        let buffer: BaseBuffer = (0..100).map(|_| rng.u8(0..4)).collect();
        let bases = buffer.as_bases();
        for start in 0..=68 {
            let (word, mirrored) = (
                bases.word(start),
                reverse_complement_word(bases.word(start)),
            );
            for step in 0..32 {
                assert_eq!((word >> (2 * step) & 3) as u8, bases.get(start + step));
                assert_eq!(
                    (mirrored >> (2 * step) & 3) as u8,
                    complement(bases.get(start + 31 - step))
                );
            }
        }
    }
}
