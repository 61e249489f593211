//! Names as a decoder writes them, mostly as short copies of earlier names.

use std::ops::Range;

use dnacomp_runtime::{Error, Result, memory};

pub const DAMAGED: Error = Error::Corrupt("the names do not decode");
/// Short pieces are written as this many bytes, because a copy of fixed length is quicker.
const COPY_BYTES: usize = 32;

/// `length` may pass the stream's size by one short piece, and the next write then fails.
pub struct Output {
    /// Room for the stream, and [`COPY_BYTES`] more.
    pub text: Vec<u8>,
    pub length: usize,
}

impl Output {
    /// For a stream of `size` bytes.
    pub fn new(size: usize) -> Result<Self> {
        let text = memory::zeroed_vec(size + COPY_BYTES)?;
        Ok(Self { text, length: 0 })
    }

    /// Fails unless exactly the stream's size has been written.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.text.truncate(self.text.len() - COPY_BYTES);
        (self.length == self.text.len())
            .then_some(self.text)
            .ok_or(DAMAGED)
    }

    /// Where a short piece goes.
    #[inline(always)]
    pub fn room(&mut self) -> Result<&mut [u8; COPY_BYTES]> {
        let rest = self.text.get_mut(self.length..).ok_or(DAMAGED)?;
        rest.first_chunk_mut().ok_or(DAMAGED)
    }

    #[inline(always)]
    pub fn extend(&mut self, count: usize) -> Result<&mut [u8]> {
        let start = self.length;
        self.length = start.saturating_add(count);
        self.text.get_mut(start..self.length).ok_or(DAMAGED)
    }

    #[inline(always)]
    pub fn repeat(&mut self, source: Range<usize>) -> Result<()> {
        let (start, count) = (self.length, source.end - source.start);
        if count <= COPY_BYTES
            && let Some(piece) = self.text.get(source.start..source.start + COPY_BYTES)
        {
            let piece: [u8; COPY_BYTES] = piece.try_into().map_err(|_| DAMAGED)?;
            *self.room()? = piece;
            self.length += count;
        } else {
            self.extend(count)?;
            self.text.copy_within(source, start);
        }
        Ok(())
    }
}
