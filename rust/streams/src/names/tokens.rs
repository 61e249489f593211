//! How the encoder cuts names into tokens. The decoder does not need this.

use crate::decimal::MAX_DIGITS;

const LONGEST_WORD: usize = 255;
/// A random UUID, as nanopore reads have: `x` is any hexadecimal digit and `v` one from 8 to b.
pub const UUID: &[u8; 36] = b"xxxxxxxx-xxxx-4xxx-vxxx-xxxxxxxxxxxx";
/// A word that changes this often between letters and digits is an identifier, such as a hash,
/// and stays one token.
const CHANGES_IN_A_CODE: usize = 5;

pub fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || !byte.is_ascii()
}

pub fn is_in_word(byte: u8) -> bool {
    is_letter(byte) || byte.is_ascii_digit()
}

/// The length of the token at `start`: digits, letters, a code such as a UUID, or one other byte.
#[inline]
pub fn token_length(text: &[u8], start: usize) -> usize {
    let rest = &text[start..text.len().min(start + LONGEST_WORD)];
    if !is_in_word(rest[0]) {
        return 1;
    }
    let run = |belongs: fn(u8) -> bool| rest.iter().take_while(|&&byte| belongs(byte)).count();
    let length = match rest[0].is_ascii_digit() {
        true => run(|byte| byte.is_ascii_digit()).min(MAX_DIGITS),
        false => run(is_letter),
    };
    if start > 0 && is_in_word(text[start - 1]) {
        return length;
    }
    if starts_with_uuid(rest) {
        return UUID.len();
    }
    if rest.get(length).copied().is_some_and(is_in_word) {
        let word = &rest[..run(is_in_word)];
        let changes = |pair: &&[u8]| pair[0].is_ascii_digit() != pair[1].is_ascii_digit();
        if word.windows(2).filter(changes).count() >= CHANGES_IN_A_CODE {
            return word.len();
        }
    }
    length
}

pub fn starts_with_uuid(text: &[u8]) -> bool {
    let fits = |(pattern, byte): (&u8, &u8)| match pattern {
        b'x' => matches!(byte, b'0'..=b'9' | b'a'..=b'f'),
        b'v' => b"89ab".contains(byte),
        _ => pattern == byte,
    };
    text.len() >= UUID.len() && text[8] == b'-' && UUID.iter().zip(text).all(fits)
}

/// The value of a token that is all digits, and has at most [`MAX_DIGITS`].
pub fn value_of(token: &[u8]) -> Option<u64> {
    let is_number = (1..=MAX_DIGITS).contains(&token.len()) && token.iter().all(u8::is_ascii_digit);
    is_number.then(|| (token.iter()).fold(0, |value, digit| value * 10 + u64::from(digit - b'0')))
}
