//! How the encoder lines a name up with the template. The decoder does not need this.
//!
//! A name is cut into a fixed number of *slots*, most of them empty: 32 tokens for each of 16
//! words, so that names of different shapes line up again after each space.

use std::ops::Range;

use super::field::{Field, MAX_FIELDS};
use super::spelling::array_length;
use crate::decimal::MAX_DIGITS;
use crate::names::tokens::token_length;

const SLOTS_IN_A_WORD: usize = 32;

/// Where each slot of the `name` in `text` starts, and last where the name ends.
pub fn slot_starts(text: &[u8], name: Range<usize>) -> [usize; MAX_FIELDS + 1] {
    let mut starts = [name.start; MAX_FIELDS + 1];
    for slot in 0..MAX_FIELDS {
        starts[slot + 1] = slot_end(&text[..name.end], starts[slot], slot);
    }
    starts
}

/// Fills `tokens` with the stretch that each field has in `name`, or returns `None` if the text
/// between the fields differs from the template. `slots` has the slot of each field.
#[inline(always)]
pub fn match_fields(
    text: &[u8],
    template_length: usize,
    name: Range<usize>,
    fields: &[Field],
    slots: &[usize],
    tokens: &mut Vec<Range<usize>>,
) -> Option<()> {
    let (text, mut start, mut matched) = (&text[..name.end], name.start, 0);
    tokens.clear();
    for (field, &slot) in fields.iter().zip(slots) {
        let fixed = &text[matched..field.place.start];
        let is_same = match fixed {
            [] => true,
            [byte] => text.get(start) == Some(byte),
            _ => text[start..].starts_with(fixed),
        };
        is_same.then_some(())?;
        let token_start = start + fixed.len();
        (start, matched) = (slot_end(text, token_start, slot), field.place.end);
        tokens.push(token_start..start);
    }
    (text[start..] == text[matched..template_length]).then_some(())
}

/// Where the slot that begins at `start` ends. `text` ends with the name.
#[inline(always)]
fn slot_end(text: &[u8], start: usize, slot: usize) -> usize {
    let is_space = |byte: &u8| matches!(byte, b' ' | b'\t');
    let place = slot % SLOTS_IN_A_WORD;
    match text.get(start) {
        None => start,
        _ if slot == MAX_FIELDS - 1 => text.len(),
        Some(byte) if is_space(byte) && place > 0 => start,
        _ if place == SLOTS_IN_A_WORD - 1 => {
            (text[start..].iter().position(is_space)).map_or(text.len(), |length| start + length)
        }
        Some(b',') => start + array_length(&text[start..]).unwrap_or(1),
        _ => start + without_serial_number(&text[start..][..token_length(text, start)]),
    }
}

/// The length of `token`, or of its first run of letters or digits if it is a long serial number
/// with letters in it, such as MGI's `V300012345L1C001R0010000001`. Such numbers count upwards, so
/// their digits are worth coding as numbers.
#[inline(always)]
fn without_serial_number(token: &[u8]) -> usize {
    let is_serial = token.len() > MAX_DIGITS
        && (token.iter()).any(|byte| byte.is_ascii_alphabetic() && !byte.is_ascii_hexdigit())
        && token[token.len() - 6..].iter().all(u8::is_ascii_digit);
    let is_like_first = |byte: &&u8| byte.is_ascii_digit() == token[0].is_ascii_digit();
    match is_serial {
        true => token.iter().take_while(is_like_first).count(),
        false => token.len(),
    }
}
