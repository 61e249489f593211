//! Reed-Solomon parity for recovery data, as `docs/format/recovery.md` defines it.
//!
//! A code word is data shards and parity shards, all of one size. Any of its shards, as many as it
//! has data shards, give back the rest. The code cannot tell which shards are damaged, so each
//! data shard also has a checksum. The arithmetic is that of `reed-solomon-simd`.
#![forbid(unsafe_code)]

mod code;
mod flips;
mod stripe;
#[cfg(test)]
mod tests;

pub use code::Code;
pub use flips::flipped_bit;
pub use stripe::StripeEncoder;

/// The container's checksum: the low 32 bits of XXH3-64.
fn checksum(shard: &[u8]) -> u32 {
    twox_hash::XxHash3_64::oneshot(shard) as u32
}
