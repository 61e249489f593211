//! Inflates the body of a block, and keeps its tokens.

use super::bits::peek;
use super::table::Table;
use super::{END_OF_BLOCK, MAX_MATCH, Token, code_words, distance_range, length_range};

/// A Huffman code. Words of up to log₂ `SIZE` bits take one look-up, and the rare others a search.
pub struct Decoder<const SIZE: usize> {
    /// A symbol's meaning over four bits for the length of its word; 0 for a longer word or none.
    short: [u32; SIZE],
    long: Vec<(u16, u32)>,
}

impl<const SIZE: usize> Decoder<SIZE> {
    /// `None` if there are more words than the lengths allow.
    pub fn new<const N: usize>(lengths: &[u8; N], meaning: impl Fn(usize) -> u32) -> Option<Self> {
        let used = || (0..N).filter(|&symbol| lengths[symbol] > 0);
        let space: usize = used().map(|symbol| 1 << (15 - lengths[symbol])).sum();
        if space > 1 << 15 {
            return None;
        }
        let (words, mut short, mut long) = (code_words(lengths), [0; SIZE], Vec::new());
        for symbol in used() {
            let (word, length) = (words[symbol], lengths[symbol]);
            let entry = meaning(symbol) << 4 | u32::from(length);
            if 1 << length > SIZE {
                long.push((word, entry));
                continue;
            }
            let slots = short[word.into()..].iter_mut().step_by(1 << length);
            slots.for_each(|slot| *slot = entry);
        }
        long.sort_unstable_by_key(|&(_, entry)| entry & 15);
        Some(Self { short, long })
    }

    /// The meaning and the length of the word that `bits` begin with.
    #[inline(always)]
    pub fn decode(&self, bits: u64) -> Option<(u32, u32)> {
        let mut entry = self.short[bits as usize % SIZE];
        if entry == 0 {
            entry = self.search(bits as u16)?;
        }
        Some((entry >> 4, entry & 15))
    }

    #[cold]
    fn search(&self, bits: u16) -> Option<u32> {
        let begins = |&&(word, entry): &&(u16, u32)| bits & ((1 << (entry & 15)) - 1) == word;
        self.long.iter().find(begins).map(|&(_, entry)| entry)
    }
}

/// The meaning of a length or distance symbol. A literal means its byte.
fn range_meaning((least, extra_bits): (usize, u32)) -> u32 {
    (least as u32) << 12 | extra_bits << 8
}

/// The meanings of the end of the block, and of the symbols that may not occur.
const END: u32 = 1 << 8;
const FORBIDDEN: u32 = 2 << 8;
const LEAST_RANGE: u32 = 1 << 12;

/// Matches are copied in pieces of this size, so the text needs room beyond its end.
const COPY_BYTES: usize = 16;
/// How much text one call of [`Inflater::inflate`] makes, give or take a token.
const STEP_BYTES: usize = 1 << 13;
/// The most that one call of [`Inflater::inflate`] reads.
pub const MAX_STEP_INPUT_BYTES: usize = 2 * STEP_BYTES + 16;

pub struct Inflater {
    literals: Decoder<2048>,
    distances: Decoder<256>,
}

impl Inflater {
    pub fn new(table: &Table) -> Option<Self> {
        let literals = Decoder::new(&table.literals, |symbol| match symbol {
            ..END_OF_BLOCK => symbol as u32,
            END_OF_BLOCK => END,
            286.. => FORBIDDEN,
            _ => range_meaning(length_range(symbol - 257)),
        })?;
        let distances = Decoder::new(&table.distances, |symbol| match symbol {
            30.. => FORBIDDEN,
            _ => range_meaning(distance_range(symbol)),
        })?;
        Some(Self {
            literals,
            distances,
        })
    }

    /// Adds a few KiB to `text`, of which matches may copy what lies from `floor` on. Returns
    /// whether the block has ended, or `None` if it is damaged.
    pub fn inflate(
        &self,
        file: &[u8],
        position: &mut usize,
        (text, floor): (&mut Vec<u8>, usize),
        tokens: &mut Vec<Token>,
    ) -> Option<bool> {
        let (mut bit, mut end) = (*position, text.len());
        let pause = end + STEP_BYTES;
        text.resize(pause + MAX_MATCH + COPY_BYTES, 0);
        let out = text.as_mut_slice();
        let mut has_ended = false;
        while end < pause {
            let mut bits = peek(file, bit);
            let (meaning, word_bits) = self.literals.decode(bits)?;
            bit += word_bits as usize;
            if meaning < END {
                out[end] = meaning as u8;
                end += 1;
                tokens.push(Token::literal(meaning as u8));
                continue;
            }
            if meaning == END {
                has_ended = true;
                break;
            }
            bits >>= word_bits;
            let (length, extra_bits) = in_range(meaning, bits)?;
            bits >>= extra_bits;
            let (meaning, word_bits) = self.distances.decode(bits)?;
            let (distance, more_bits) = in_range(meaning, bits >> word_bits)?;
            bit += (extra_bits + word_bits + more_bits) as usize;
            if distance > end - floor {
                return None;
            }
            copy_match(out, end, length, distance);
            end += length;
            tokens.push(Token::copy(length, distance));
        }
        text.truncate(end);
        *position = bit;
        Some(has_ended)
    }
}

/// The value that a symbol and the `bits` after it give, and how many of the bits it took.
#[inline(always)]
fn in_range(meaning: u32, bits: u64) -> Option<(usize, u32)> {
    let extra_bits = meaning >> 8 & 15;
    let value = (meaning >> 12) as usize + (bits as usize & ((1 << extra_bits) - 1));
    (meaning >= LEAST_RANGE).then_some((value, extra_bits))
}

#[inline(always)]
fn copy_match(text: &mut [u8], start: usize, length: usize, distance: usize) {
    if distance >= COPY_BYTES {
        for to in (start..start + length).step_by(COPY_BYTES) {
            text.copy_within(to - distance..to - distance + COPY_BYTES, to);
        }
    } else if distance == 1 {
        let byte = text[start - 1];
        text[start..start + length].fill(byte);
    } else {
        (start..start + length).for_each(|to| text[to] = text[to - distance]);
    }
}
