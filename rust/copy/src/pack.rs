//! Level 1: Huffman's code over packed bytes, and a glance at whether zstd would find repeats.

use dnacomp_entropy::huffman;
use dnacomp_runtime::Result;

pub use huffman::decode;

/// The Huffman payload, and an estimate of the share of `packed` that repeats byte for byte.
pub fn encode(packed: &[u8]) -> Result<(Vec<u8>, f64)> {
    let counts = huffman::histogram(packed);
    let payload = huffman::encode(packed, &counts)?;
    Ok((payload, repeated_share(packed, &counts)))
}

/// Estimates the share of `packed` that repeats. The samples are the 32 bases at each occurrence of
/// one chosen byte value, so both copies of a repeat are sampled at the same offsets.
fn repeated_share(packed: &[u8], counts: &[usize; 256]) -> f64 {
    const SLOT_BITS: u32 = 11;
    const FEWEST_SAMPLES: usize = 8;
    const MOST_SAMPLES: usize = 1024;
    let typical = |&byte: &usize| {
        (
            counts[byte] < FEWEST_SAMPLES,
            counts[byte].abs_diff(packed.len() / 256),
        )
    };
    let anchor = (0..256).min_by_key(typical).unwrap_or_default();
    let mut seen = [u64::MAX; 1 << SLOT_BITS];
    let (mut samples, mut repeats) = (0, 0);
    for found in memchr::memchr_iter(anchor as u8, packed).take(MOST_SAMPLES) {
        if let Some(&word) = packed[found..].first_chunk() {
            let word = u64::from_le_bytes(word);
            let slot = word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS);
            repeats += u32::from(std::mem::replace(&mut seen[slot as usize], word) == word);
            samples += 1;
        }
    }
    f64::from(repeats) / f64::from(samples.max(1))
}
