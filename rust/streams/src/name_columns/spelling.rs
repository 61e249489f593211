//! Barcodes, UUIDs and arrays, to and from their letters.

use dnacomp_entropy::queues::Queues;

use crate::decimal::MAX_DIGITS;
use crate::names::tokens::UUID;

/// A shorter word of these letters is more likely a word than a barcode.
const FEWEST_BASES: usize = 4;
const MOST_BASES: usize = 31;
/// Fewer numbers in a row are better coded as fields of their own.
const FEWEST_ELEMENTS: usize = 8;

/// The letters of each four bases, the first base in the highest bits.
static FOUR_BASES: [[u8; 4]; 256] = {
    let (mut table, mut index) = ([[0; 4]; 256], 0);
    while index < 4 * 256 {
        table[index / 4][index % 4] = b"ACGT"[(index / 4) >> (6 - 2 * (index % 4)) & 3];
        index += 1;
    }
    table
};

/// A 1, followed by two bits for each letter of `word`, if the word is a barcode.
#[inline(always)]
pub fn pack_bases(word: &[u8]) -> Option<u64> {
    (FEWEST_BASES..=MOST_BASES)
        .contains(&word.len())
        .then_some(())?;
    let (mut packed, mut are_bases) = (1, true);
    for &letter in word {
        let base = (letter >> 1 ^ letter >> 2) & 3;
        are_bases &= b"ACGT"[usize::from(base)] == letter;
        packed = packed << 2 | u64::from(base);
    }
    are_bases.then_some(packed)
}

/// Writes the letters that [`pack_bases`] packed, and returns their number.
#[inline(always)]
pub fn spell_bases(packed: u64, out: &mut [u8; 32]) -> usize {
    let count = (packed | 1).ilog2() / 2;
    let bytes = packed.unbounded_shl(64 - 2 * count).to_be_bytes();
    for (letters, byte) in out.as_chunks_mut().0.iter_mut().zip(bytes) {
        *letters = FOUR_BASES[usize::from(byte)];
    }
    count as usize
}

/// Codes a random UUID, whose digits are not worth modelling. A decoder passes any 36 bytes.
pub fn uuid(queues: &mut impl Queues, given: &[u8]) -> [u8; 36] {
    const DIGITS: &[u8; 16] = b"0123456789abcdef";
    let mut uuid = *UUID;
    let value = |byte: u8| u64::from((byte & 0xf) + 9 * (byte >> 6));
    // Four digits at a time, without the version digit and the two variant bits, which are fixed.
    for start in [0, 4, 9, 14, 19, 24, 28, 32] {
        let (bits, fixed) = match UUID[start] {
            b'4' => (12, 0x4000),
            b'v' => (14, 0x8000),
            _ => (16, 0),
        };
        let group = (given[start..start + 4].iter()).fold(0, |sum, &byte| sum << 4 | value(byte));
        let group = fixed | queues.plain_bits(group, bits) as usize;
        uuid[start..start + 4]
            .copy_from_slice(&[12, 8, 4, 0].map(|shift| DIGITS[group >> shift & 0xf]));
    }
    uuid
}

/// The elements with which `text` begins, each with the length of the text up to its end. An element
/// is a comma and a number without leading zeros.
pub fn elements(text: &[u8]) -> impl Iterator<Item = (u64, usize)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let rest = text[end..].strip_prefix(b",")?;
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit());
        let (value, count) = digits
            .take(MAX_DIGITS)
            .fold((0, 0), |(value, count), digit| {
                (10 * value + u64::from(digit - b'0'), count + 1)
            });
        end += 1 + count;
        (count == 1 || count > 1 && rest[0] != b'0').then_some((value, end))
    })
}

/// The length of the array with which `text` begins, if it begins with one.
#[inline]
pub fn array_length(text: &[u8]) -> Option<usize> {
    let (last, (_, end)) = elements(text).enumerate().last()?;
    (last + 1 >= FEWEST_ELEMENTS).then_some(end)
}
