//! The bits of DEFLATE (RFC 1951).

pub mod bits;
pub mod lengths;
pub mod read;
pub mod table;
pub mod write;

pub const WINDOW_BYTES: usize = 1 << 15;
pub const MIN_MATCH: usize = 3;
pub const MAX_MATCH: usize = 258;

/// The alphabet of literals, the end of the block and lengths, with the two that are never used.
pub const LITERAL_SYMBOLS: usize = 288;
pub const DISTANCE_SYMBOLS: usize = 32;
pub const END_OF_BLOCK: usize = 256;

/// A match, or with a length of 1 a literal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Token {
    length: u16,
    /// The distance of a match, or the byte of a literal.
    value: u16,
}

impl Token {
    #[inline(always)]
    pub fn literal(byte: u8) -> Self {
        let value = byte.into();
        Self { length: 1, value }
    }

    #[inline(always)]
    pub fn copy(length: usize, distance: usize) -> Self {
        let (length, value) = (length as u16, distance as u16);
        Self { length, value }
    }

    #[inline(always)]
    pub fn is_match(self) -> bool {
        self.length > 1
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        self.length.into()
    }

    #[inline(always)]
    pub fn distance(self) -> usize {
        self.value.into()
    }

    #[inline(always)]
    pub fn byte(self) -> u8 {
        self.value as u8
    }
}

/// The least length of the symbol `257 + index`, and its number of extra bits.
pub const fn length_range(index: usize) -> (usize, u32) {
    match index {
        0..8 => (MIN_MATCH + index, 0),
        28 => (MAX_MATCH, 0),
        _ => {
            let extra_bits = index as u32 / 4 - 1;
            (MIN_MATCH + ((4 + index % 4) << extra_bits), extra_bits)
        }
    }
}

/// The least distance of a symbol, and its number of extra bits.
#[inline(always)]
pub const fn distance_range(symbol: usize) -> (usize, u32) {
    if symbol < 4 {
        return (1 + symbol, 0);
    }
    let extra_bits = symbol as u32 / 2 - 1;
    (1 + ((2 + symbol % 2) << extra_bits), extra_bits)
}

/// The canonical code word of each symbol, with its first bit lowest.
pub fn code_words<const N: usize>(lengths: &[u8; N]) -> [u16; N] {
    let mut next = [0u16; 17];
    for &length in lengths.iter().filter(|&&length| length > 0) {
        next[usize::from(length) + 1] += 1;
    }
    for length in 1..16 {
        next[length + 1] = next[length + 1].wrapping_add(next[length]).wrapping_shl(1);
    }
    lengths.map(|length| {
        if length == 0 {
            return 0;
        }
        let word = &mut next[usize::from(length)];
        let reversed = word.reverse_bits() >> (16 - length);
        *word = word.wrapping_add(1);
        reversed
    })
}
