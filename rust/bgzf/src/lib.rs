//! BGZF, the blocked gzip of samtools (SAM specification, section 4.1), for input and output files.
//!
//! Each block is a gzip member of at most 64 KiB whose header gives its length, so blocks can be
//! found without inflating them and coded on any thread. Python cuts a file into runs of blocks
//! with [`whole_blocks`], and hands each run to [`decompress`]; [`compress`] makes such a run.
//! The DEFLATE coder is Eric Biggers's libdeflate.
//!
//! ```text
//! bytes  0-11           12-15       16-17        18...     last 8
//!        gzip header    "BC", 2, 0  length - 1   DEFLATE   CRC-32, content length
//! ```

#![forbid(unsafe_code)]

use dnacomp_runtime::{Error, Result};
use libdeflater::{CompressionLvl, Compressor, Decompressor, crc32};

/// The uncompressed size of each block that is written. Even if that content does not compress, the
/// block fits in 64 KiB.
pub const BLOCK_CONTENT_BYTES: usize = 0xFF00;
/// The empty block that ends a file.
pub const END_OF_FILE: &[u8] =
    b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";

const MAX_BLOCK_BYTES: usize = 1 << 16;
const HEADER_BYTES: usize = 18;
const TRAILER_BYTES: usize = 8;
/// libdeflate's compression level. bgzip uses 7, which on DNA is much slower and saves under 1%.
const LEVEL: i32 = 6;

/// `content` as blocks, without the end-of-file block.
pub fn compress(content: &[u8]) -> Vec<u8> {
    let mut compressor = Compressor::new(CompressionLvl::new(LEVEL).expect("the level exists"));
    let mut deflated = vec![0; MAX_BLOCK_BYTES - HEADER_BYTES - TRAILER_BYTES];
    let mut blocks = Vec::new();
    for piece in content.chunks(BLOCK_CONTENT_BYTES) {
        let length = (compressor.deflate_compress(piece, &mut deflated))
            .expect("there is room to store the piece as it is");
        blocks.extend(&END_OF_FILE[..HEADER_BYTES - 2]);
        blocks.extend(((HEADER_BYTES + length + TRAILER_BYTES - 1) as u16).to_le_bytes());
        blocks.extend(&deflated[..length]);
        blocks.extend(crc32(piece).to_le_bytes());
        blocks.extend((piece.len() as u32).to_le_bytes());
    }
    blocks
}

/// A block whose header has been checked.
pub struct Block<'a> {
    pub bytes: &'a [u8],
    /// The uncompressed size that the block's trailer declares.
    pub content_bytes: usize,
}

/// The complete BGZF blocks at the start of `data`, up to the first bytes that are not such a
/// block.
pub fn whole_blocks(mut data: &[u8]) -> impl Iterator<Item = Block<'_>> {
    std::iter::from_fn(move || {
        let header = data.first_chunk::<HEADER_BYTES>()?;
        // Bytes 4 to 9 are the time and the system, which may be anything.
        if header[..4] != END_OF_FILE[..4] || header[10..16] != END_OF_FILE[10..16] {
            return None;
        }
        let length = usize::from(u16::from_le_bytes([header[16], header[17]])) + 1;
        let bytes = data.get(..length)?;
        let content_bytes = u32::from_le_bytes(*bytes.last_chunk()?) as usize;
        if length < HEADER_BYTES + TRAILER_BYTES || content_bytes > MAX_BLOCK_BYTES {
            return None;
        }
        data = &data[length..];
        Some(Block {
            bytes,
            content_bytes,
        })
    })
}

/// Inflates the [`whole_blocks`] of `data` into `out`, which has the size that they declare.
pub fn decompress(data: &[u8], mut out: &mut [u8]) -> Result<()> {
    let damaged = || Error::Invalid("a BGZF block does not match its checksum".into());
    let mut decompressor = Decompressor::new();
    for block in whole_blocks(data) {
        let content = (out.split_off_mut(..block.content_bytes)).ok_or_else(damaged)?;
        let (deflated, trailer) =
            block.bytes[HEADER_BYTES..].split_at(block.bytes.len() - HEADER_BYTES - TRAILER_BYTES);
        if decompressor.deflate_decompress(deflated, content) != Ok(content.len())
            || trailer[..4] != crc32(content).to_le_bytes()
        {
            return Err(damaged());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn content_of(data: &[u8]) -> Result<Vec<u8>> {
        let mut out = vec![0; whole_blocks(data).map(|block| block.content_bytes).sum()];
        decompress(data, &mut out).map(|()| out)
    }

    #[test]
    fn incompressible_content_fits_its_blocks() {
        let noise = (0..2 * BLOCK_CONTENT_BYTES as u32 + 1).map(|at| crc32(&at.to_le_bytes()));
        let content: Vec<u8> = noise
            .map(|word| (word.wrapping_mul(word) >> 24) as u8)
            .collect();
        let blocks = compress(&content);
        assert!(blocks.len() > content.len());
        assert_eq!(whole_blocks(&blocks).count(), 3);
        assert_eq!(content_of(&blocks), Ok(content));
    }

    #[test]
    fn no_flipped_bit_changes_the_content_unseen() {
        let content = b"GATTACA".repeat(20);
        let block = compress(&content);
        for bit in 0..8 * block.len() {
            let mut damaged = block.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            if whole_blocks(&damaged).count() == 1 {
                assert!(
                    content_of(&damaged)
                        .ok()
                        .is_none_or(|found| found == content)
                );
            }
        }
    }
}
