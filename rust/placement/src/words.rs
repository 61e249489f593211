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
