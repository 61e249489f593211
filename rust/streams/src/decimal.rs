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
