//! Writes the tokens of a block.

use super::bits::BitWriter;
use super::lengths::Builder;
use super::table::Table;
use super::{
    DISTANCE_SYMBOLS, END_OF_BLOCK, LITERAL_SYMBOLS, MAX_MATCH, MIN_MATCH, Token, code_words,
    distance_range, length_range,
};

/// Tokens index tables by *head*: a literal's byte, or 256 plus the length of a match.
const HEADS: usize = 1024;
/// Literals take this distance symbol, which has no bits, so that no branch tells them apart.
const NO_DISTANCE: usize = 31;

/// For each length, its symbol less 257.
const LENGTH_INDEXES: [u8; MAX_MATCH + 1] = {
    let (mut indexes, mut length, mut index) = ([0; MAX_MATCH + 1], MIN_MATCH, 0);
    while length <= MAX_MATCH {
        if length == length_range(index + 1).0 {
            index += 1;
        }
        indexes[length] = index as u8;
        length += 1;
    }
    indexes
};

/// The head and the distance symbol.
#[inline(always)]
fn symbols_of(token: Token) -> (usize, usize) {
    let offset = token.distance().wrapping_sub(1) & 0x7fff;
    let shift = (offset | 2).ilog2() as usize - 1;
    let of_match = (256 + token.length(), 2 * shift + (offset >> shift));
    let of_literal = (token.byte().into(), NO_DISTANCE);
    let (head, symbol) = std::hint::select_unpredictable(token.is_match(), of_match, of_literal);
    (head % HEADS, symbol % DISTANCE_SYMBOLS)
}

/// How often a block has each symbol.
pub struct Counts {
    literals: [u32; LITERAL_SYMBOLS],
    distances: [u32; DISTANCE_SYMBOLS],
}

impl Counts {
    pub fn of(tokens: &[Token]) -> Self {
        let (mut heads, mut distances) = ([0; HEADS], [0; DISTANCE_SYMBOLS]);
        for &token in tokens {
            let (head, symbol) = symbols_of(token);
            heads[head] += 1;
            distances[symbol] += 1;
        }
        distances[NO_DISTANCE] = 0;
        let mut literals = [0; LITERAL_SYMBOLS];
        literals[..256].copy_from_slice(&heads[..256]);
        literals[END_OF_BLOCK] = 1;
        for length in MIN_MATCH..=MAX_MATCH {
            literals[257 + usize::from(LENGTH_INDEXES[length])] += heads[256 + length];
        }
        Self {
            literals,
            distances,
        }
    }

    pub fn table(&self, builder: Builder) -> Table {
        Table {
            literals: builder.lengths(&self.literals, builder.longest_literal_word()),
            distances: builder.lengths(&self.distances, 15),
        }
    }
}

pub fn write_tokens(tokens: &[Token], table: &Table, has_end: bool, out: &mut BitWriter) {
    let words = code_words(&table.literals);
    let word = |symbol: usize| (u32::from(words[symbol]), u32::from(table.literals[symbol]));
    let mut heads = [(0, 0); HEADS];
    (0..256).for_each(|byte| heads[byte] = word(byte));
    for length in MIN_MATCH..=MAX_MATCH {
        let index = usize::from(LENGTH_INDEXES[length]);
        let ((least, extra_bits), (value, bits)) = (length_range(index), word(257 + index));
        heads[256 + length] = (value | ((length - least) as u32) << bits, bits + extra_bits);
    }
    let distance_words = code_words(&table.distances);
    let mut distances = [(0, 0, 0, 0); DISTANCE_SYMBOLS];
    for symbol in 0..30 {
        let (bits, extra_bits) = (u32::from(table.distances[symbol]), distance_range(symbol).1);
        let mask = (1u32 << extra_bits) - 1;
        distances[symbol] = (distance_words[symbol], bits, mask, bits + extra_bits);
    }

    out.put_all(tokens, |token| {
        let (head, symbol) = symbols_of(token);
        let (head_value, head_bits) = heads[head];
        let (word, word_bits, mask, bits) = distances[symbol];
        let extra = (token.distance() as u32).wrapping_sub(1) & mask;
        let tail = u64::from(u32::from(word) | extra << word_bits);
        (u64::from(head_value) | tail << head_bits, head_bits + bits)
    });
    if has_end {
        let (value, bits) = word(END_OF_BLOCK);
        out.put(value.into(), bits);
    }
}
