//! The numbers in names, as all coders of names read and write them.

/// The most digits that are read as one number, which is then below 2⁶⁰.
pub const MAX_DIGITS: usize = 18;

#[inline(always)]
pub fn digit_count(value: u64) -> usize {
    value.checked_ilog10().unwrap_or(0) as usize + 1
}

/// Fills `out` with the last digits of `value`, padded on the left with zeros.
#[inline(always)]
pub fn spell(mut value: u64, out: &mut [u8]) {
    for digit in out.iter_mut().rev() {
        *digit = b'0' + (value % 10) as u8;
        value /= 10;
    }
}

/// Writes `value` at the start of `out`, padded with zeros to `width` digits, and returns the number
/// of digits. `width` is at most [`MAX_DIGITS`]. Later bytes of `out` may be overwritten.
#[inline(always)]
pub fn spell_padded(value: u64, width: usize, out: &mut [u8; 32]) -> usize {
    if value >= 100_000_000 || width > 8 {
        let count = width.max(digit_count(value));
        spell(value, &mut out[..count]);
        return count;
    }
    // All eight digits at once, the first in the lowest byte: halves, then pairs, then digits.
    let halves = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = (halves * 10_486) >> 20 & 0x7f_0000_007f;
    let pairs = hundreds | (halves - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    let digits = tens | (pairs - 10 * tens) << 8;
    let count = width.max(8 - (digits | 1 << 56).trailing_zeros() as usize / 8);
    let letters = (digits | 0x3030_3030_3030_3030) >> (8 * (8 - count));
    out[..8].copy_from_slice(&letters.to_le_bytes());
    count
}

/// `new − old`, with 0, −1, 1, −2, … as 0, 1, 2, 3, …
#[inline(always)]
pub fn difference(old: u64, new: u64) -> u64 {
    let signed = new.wrapping_sub(old) as i64;
    (signed << 1 ^ signed >> 63) as u64
}

/// The number that lies a [`difference`] away from `old`.
#[inline(always)]
pub fn add_difference(old: u64, difference: u64) -> u64 {
    old.wrapping_add(difference >> 1 ^ (difference & 1).wrapping_neg())
}
