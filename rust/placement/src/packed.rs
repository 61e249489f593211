//! Packed bases that grow by pieces of words, without a branch and without reading memory back.

use dnacomp_runtime::{Result, memory};
use dnacomp_seq::BaseBuffer;

pub struct Packed {
    /// Room for all the bases, and for a word more.
    bytes: Vec<u8>,
    len: usize,
    /// The bases after the last whole word.
    partial: u64,
}

impl Packed {
    /// Pushing more than `bases` bases panics.
    pub fn with_room(bases: usize) -> Result<Self> {
        Ok(Self {
            bytes: memory::zeroed_vec(bases / 32 * 8 + 8)?,
            len: 0,
            partial: 0,
        })
    }

    /// Appends the lowest `count` bases of `word`; `count` is at most 32.
    #[inline(always)]
    pub fn push_word(&mut self, word: u64, count: usize) {
        let fresh = word & !u64::MAX.unbounded_shl(2 * count as u32);
        let (first, used) = (self.len / 32 * 8, self.len % 32);
        let joined = self.partial | fresh << (2 * used);
        self.bytes[first..first + 8].copy_from_slice(&joined.to_le_bytes());
        let carried = fresh >> 1 >> (63 - 2 * used);
        self.partial = std::hint::select_unpredictable(used + count >= 32, carried, joined);
        self.len += count;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn finish(mut self) -> BaseBuffer {
        self.push_word(0, 0);
        BaseBuffer::from_bytes(self.bytes, self.len)
    }
}
