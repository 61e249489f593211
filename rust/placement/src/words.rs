//! Words of 32 bases, the first lowest. A *mask* marks a base by the lower of its two bits.

/// The mask of all 32 bases.
pub const ALL: u64 = dnacomp_seq::LOW_BITS;

/// The mask of the first `count` bases; any count is allowed.
#[inline(always)]
pub fn first(count: usize) -> u64 {
    if count < 32 {
        ALL & ((1 << (2 * count)) - 1)
    } else {
        ALL
    }
}

/// The mask of the bases at which two words differ.
#[inline(always)]
pub fn differences(one: u64, other: u64) -> u64 {
    dnacomp_seq::mismatches(one ^ other)
}

/// The index of the first base in a mask, or 32.
#[inline(always)]
pub fn lowest(mask: u64) -> usize {
    mask.trailing_zeros() as usize / 2
}

#[inline(always)]
pub fn count(mask: u64) -> usize {
    mask.count_ones() as usize
}

#[inline(always)]
pub fn base_at(word: u64, index: usize) -> usize {
    (word >> (2 * index) & 3) as usize
}

/// The index of the base that has `rank` lower bases in `mask`. The mask has more than `rank` bases.
#[inline(always)]
pub fn select(mask: u64, rank: usize) -> usize {
    const BYTES: u64 = 0x0101_0101_0101_0101;
    let nibbles = (mask + (mask >> 2)) & (0x33 * BYTES);
    // Each byte counts the bases in that byte and the lower ones.
    let totals = ((nibbles + (nibbles >> 4)) & (0x0f * BYTES)).wrapping_mul(BYTES);
    let passed = (((rank as u64 | 0x80) * BYTES) - totals) & (0x80 * BYTES);
    let shift = (8 * passed.count_ones()) % 64;
    let (byte, rank) = (mask >> shift, rank as u64 - (totals << 8 >> shift & 0xff));
    let second = byte & byte.wrapping_sub(u64::from(rank > 0));
    let third = second & second.wrapping_sub(u64::from(rank > 1));
    shift as usize / 2 + lowest(third & third.wrapping_sub(u64::from(rank > 2)))
}
