//! The three symbol streams of the DNASequitur paper, section 4.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::read;
pub use write::{Written, write};

use crate::Symbol;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    /// The right-hand sides, with a mark between them.
    Simple,
    /// A rule is spelled out where it first appears, pointed at the second time, and named after
    /// that. Rules are numbered in the order in which they are pointed at.
    Lz77,
    /// As `Lz77`, but a mark precedes each first appearance, and pointers count unused marks.
    Marker,
}

impl Stream {
    /// In the order of their numbers in a payload.
    pub const ALL: [Self; 3] = [Self::Simple, Self::Lz77, Self::Marker];

    pub fn name(self) -> &'static str {
        match self {
            Self::Simple => "simple",
            Self::Lz77 => "lz77",
            Self::Marker => "marker",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token {
    Symbol(Symbol),
    /// The paper's `#`.
    Mark,
    Tuple(Tuple),
}

/// A rule's second appearance, which points at the first appearance in the grammar that the decoder
/// has built so far.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tuple {
    /// The rule that contains the first appearance; always 0 in the marker stream.
    pub rule: u32,
    /// The number of symbols before the first appearance in that rule or, in the marker stream, of
    /// unused marks before its mark.
    pub offset: u32,
    pub length: u32,
    pub complement: bool,
}
