//! Codes the true token where the matcher predicted another.
//!
//! Even an unknown writer nearly always copies from a position in the matcher's chain, and copies
//! as much as it can. So a match is named by saying no to each position before its own.

use dnacomp_entropy::binary::bit_length;
use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::{Counters, context};
use dnacomp_runtime::{Error, Result};

use super::Field;
use crate::deflate::{MIN_MATCH, Token, WINDOW_BYTES};
use crate::matcher::{Matcher, match_length};

const MAX_CANDIDATES: usize = 256;

const BAD_MATCH: Error = Error::Corrupt("a recipe has a match that its content does not");

/// The context of whether a prediction is wrong, and of what is right.
#[inline(always)]
pub fn class_of(predicted: Token) -> usize {
    predicted.length().min(15)
}

/// Returns the true token. An encoder is `given` it.
#[inline(never)]
pub fn correct<C: Coder>(
    counters: &mut Counters<C>,
    matcher: &Matcher<'_>,
    predicted: Token,
    given: Token,
) -> Result<Token> {
    let slot = |field: Field, detail| context(field as usize, detail);
    let (text, at, class) = (matcher.text, matcher.position, class_of(predicted));
    if predicted.is_match() && counters.bit(slot(Field::IsLiteral, class), !given.is_match()) {
        return Ok(Token::literal(text[at]));
    }
    let length_at = |distance| match_length(text, at, distance, matcher.longest_at(at));
    let candidates = || matcher.candidates().take(MAX_CANDIDATES);

    let is_listed = given.is_match() && candidates().any(|found| found == given.distance());
    let distance = if counters.bit(slot(Field::IsListed, class), is_listed) {
        let (mut best, mut refused) = (0, 0);
        let is_chosen = |&distance: &usize| {
            let length = length_at(distance);
            if length < MIN_MATCH {
                return false;
            }
            let standing = match length > best {
                true if predicted.is_match() && distance == predicted.distance() => 3,
                true => 2,
                false => usize::from(length == best),
            };
            let place = bit_length(refused) as usize;
            (best, refused) = (best.max(length), refused + 1);
            let detail = standing + 4 * length.min(15) + 64 * place;
            counters.bit(slot(Field::IsChosen, detail), distance == given.distance())
        };
        candidates().find(is_chosen).ok_or(BAD_MATCH)?
    } else {
        let offset = given.distance().wrapping_sub(1) as u64;
        let high = counters.number(slot(Field::Distance, 0), offset >> 6);
        let low = counters.bits(slot(Field::Distance, 1), 6, offset);
        (high.min(WINDOW_BYTES as u64) << 6 | low) as usize + 1
    };
    if distance > at.min(WINDOW_BYTES) {
        return Err(BAD_MATCH);
    }

    let full = length_at(distance);
    let is_as_predicted = predicted.is_match() && distance == predicted.distance();
    let unused = full.wrapping_sub(given.length()) as u64;
    let unused = counters.number(slot(Field::Unused, is_as_predicted.into()), unused);
    match full.checked_sub(unused as usize) {
        Some(length @ MIN_MATCH..) => Ok(Token::copy(length, distance)),
        _ => Err(BAD_MATCH),
    }
}
