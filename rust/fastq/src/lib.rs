//! Splits FASTQ into bases and side streams, and joins them back byte for byte.
//!
//! ```text
//!                   ┌─▶ bases, two bits each ────────────────▶ a codec of bases
//! text ── split ────┼─▶ names, lengths, qualities ───────────▶ the `streams` crate
//!                   └─▶ layout, no-calls, case, stray text ──▶ the `streams` crate
//! ```
//!
//! Any bytes can be split: what is not a whole record is kept as stray text. A *residue* is any
//! letter of a sequence line; those that are A, C, G, T or U are its *bases*. Coding each field as
//! a stream of its own follows Bonfield and Mahoney, "Compression of FASTQ and SAM Format
//! Sequencing Data". `docs/format/reads.md` specifies each stream.

#![forbid(unsafe_code)]

pub mod fasta;
mod join;
pub mod mates;
mod parse;
pub mod records;
mod split;

pub use join::{join, record_starts, residue_count, residues, write_residues};
pub use parse::holds_records;
pub use split::split;

use dnacomp_seq::residues::ResidueStreams;

/// How many side streams a block has.
pub const STREAM_COUNT: usize = 13;

/// The codes of the `steps` stream. A record's step is a sum of the flags.
mod step {
    /// The `+` line repeats the name.
    pub const NAME_AGAIN: u8 = 1;
    /// The `+` line has a text of its own.
    pub const NOTE: u8 = 2;
    /// The name ends in the read's length, which is left out of the names.
    pub const NAMED_LENGTH: u8 = 4;
    /// The length of each line is listed.
    pub const RAGGED: u8 = 8;

    pub const STRAY: u8 = 16;
    pub const WIDTHS: u8 = 17;
}

/// What comes before the digits in a name with [`step::NAMED_LENGTH`].
const LENGTH_LABEL: &[u8] = b"length=";
const FIRST_ENDINGS: [&[u8]; 2] = [b"\n", b"\r\n"];

/// Everything in a block but its bases.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Streams<T> {
    /// Name lines without their `@`, each followed by a line feed.
    pub names: T,
    /// One number for each record: how many residues it has.
    pub lengths: T,
    /// One byte for each record, stretch of stray text or change of widths.
    pub steps: T,
    /// The number of each line's ending, up to the last line whose ending differs from the one before.
    pub endings: T,
    /// The arguments of steps and new endings: widths, and the lengths of lines and stray text.
    pub layout: T,
    /// The `+` lines that have a text of their own, each followed by a line feed.
    pub notes: T,
    /// Text outside records, and the bytes of each new line ending.
    pub stray: T,
    pub residues: ResidueStreams<T>,
    /// One byte for each residue.
    pub qualities: T,
}

impl<T> Streams<T> {
    pub fn into_array(self) -> [T; STREAM_COUNT] {
        let [case, uracil, gaps, runs, symbols] = self.residues.into_array();
        [
            self.names,
            self.lengths,
            self.steps,
            self.endings,
            self.layout,
            self.notes,
            self.stray,
            case,
            uracil,
            gaps,
            runs,
            symbols,
            self.qualities,
        ]
    }

    pub fn from_array(streams: [T; STREAM_COUNT]) -> Self {
        let [
            names,
            lengths,
            steps,
            endings,
            layout,
            notes,
            stray,
            residues @ ..,
            qualities,
        ] = streams;
        Self {
            names,
            lengths,
            steps,
            endings,
            layout,
            notes,
            stray,
            residues: ResidueStreams::from_array(residues),
            qualities,
        }
    }
}

/// Writes `number` at the end of `buffer` and returns its digits.
fn digits(mut number: usize, buffer: &mut [u8; 20]) -> &[u8] {
    let mut start = buffer.len();
    loop {
        start -= 1;
        buffer[start] = b'0' + (number % 10) as u8;
        number /= 10;
        if number == 0 {
            return &buffer[start..];
        }
    }
}

#[cfg(test)]
mod tests;
