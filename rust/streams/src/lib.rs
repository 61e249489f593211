//! Models for the side streams of FASTA and FASTQ: everything beside the bases.
//!
//! Each module turns one stream into a payload and back. Python chooses among them by level and by
//! size, and `docs/format/streams.md` specifies them.
//!
//! | Stream | Levels 1 to 4 | Level 5, when large | Smallest |
//! | --- | --- | --- | --- |
//! | Names | [`name_edits`] | [`name_columns`] | [`names`] |
//! | Lengths, runs and gaps | zstd | [`repeated_numbers`] | [`numbers`] |
//! | Qualities | `entropy::byte_rans` | [`qualities::tree`] | [`qualities::mixing`] |
//! | Text among the residues | zstd | [`text`] | [`numbers`] |

#![forbid(unsafe_code)]

mod decimal;
pub mod legacy;
mod mates;
pub mod name_columns;
pub mod name_edits;
pub mod names;
pub mod numbers;
mod output;
pub mod qualities;
pub mod repeated_numbers;
pub mod text;
