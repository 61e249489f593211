//! A shard or frame with one flipped bit can be mended from its checksum alone, which spares parity.

use twox_hash::XxHash3_64;

/// The bit, counted from the lowest of the first byte, whose flip gives `shard` this checksum.
///
/// Other damage finds a bit by chance with odds of 8 × the shard's size in 2³², so the caller
/// must check the result against the parity.
pub fn flipped_bit(shard: &[u8], expected: u32, seed: u64) -> Option<usize> {
    let mut trial = shard.to_vec();
    (0..8 * shard.len()).find(|bit| {
        trial[bit / 8] ^= 1 << (bit % 8);
        let fits = XxHash3_64::oneshot_with_seed(seed, &trial) as u32 == expected;
        trial[bit / 8] = shard[bit / 8];
        fits
    })
}
