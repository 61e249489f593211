//! The tuple codes of the DNASequitur paper, section 5.2.

use dnacomp_runtime::Result;

use super::channel::Channel;
use crate::stream::{Stream, Token, Tuple};

/// The escape symbol that announces a tuple. Nine tuples in ten point at two symbols of the start
/// rule, so those have escapes of their own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Escape {
    /// The paper's `[`.
    Pair,
    /// The paper's `$`.
    ComplementPair,
    /// The paper's `%`.
    Other,
}

impl Escape {
    pub const ALL: [Self; 3] = [Self::Pair, Self::ComplementPair, Self::Other];

    pub fn of(tuple: Tuple) -> Self {
        match (tuple.rule, tuple.length, tuple.complement) {
            (0, 2, false) => Self::Pair,
            (0, 2, true) => Self::ComplementPair,
            _ => Self::Other,
        }
    }
}

/// Codes the fields of tuples, and tracks how large each field of the next tuple can be.
pub struct TupleCoder {
    stream: Stream,
    complements: bool,
    /// For each rule, the number of places that an offset can name: the rule's symbols or, in the
    /// marker stream, the unused marks.
    extents: Vec<u32>,
}

impl TupleCoder {
    pub fn new(stream: Stream, complements: bool) -> Self {
        Self {
            stream,
            complements,
            extents: vec![0],
        }
    }

    /// Codes those fields of a tuple that `escape` does not imply.
    pub fn code(&self, channel: &mut impl Channel, escape: Escape, given: Tuple) -> Result<Tuple> {
        let is_marker = self.stream == Stream::Marker;
        let (mut rule, mut length, mut complement) = (0, 2, escape == Escape::ComplementPair);
        if escape == Escape::Other {
            if !is_marker && channel.flag(given.rule != 0) {
                let known = self.extents.len() as u32 - 1;
                rule = 1 + channel.bounded(given.rule.saturating_sub(1), known)?;
            }
            let shortest = if is_marker { 3 } else { 2 };
            length = shortest + channel.gamma(given.length.saturating_sub(shortest))?;
            complement = self.complements && channel.flag(given.complement);
        }
        let out_of_reach = if is_marker { 0 } else { length - 1 };
        let choices = self.extents[rule as usize].saturating_sub(out_of_reach);
        Ok(Tuple {
            rule,
            offset: channel.bounded(given.offset, choices)?,
            length,
            complement,
        })
    }

    /// Updates the limits of the fields after `token` has been coded.
    #[inline]
    pub fn follow(&mut self, token: Token) {
        match (self.stream, token) {
            (Stream::Marker, Token::Mark) | (Stream::Lz77, Token::Symbol(_)) => {
                self.extents[0] += 1
            }
            (Stream::Marker, Token::Tuple(_)) => self.extents[0] -= 1,
            (Stream::Lz77, Token::Tuple(tuple)) => {
                self.extents[tuple.rule as usize] -= tuple.length - 1;
                self.extents[0] += 1;
                self.extents.push(tuple.length);
            }
            _ => {}
        }
    }
}
