//! Packed bases, and the lossless split of FASTA into bases and side streams.
//!
//! Codecs see only A, C, G and T, at two bits each. Everything else in a file goes to small side
//! streams, from which the join restores it byte for byte:
//!
//! ```text
//! text ──fasta──┬─▶ names, line layout, line endings
//!               └─▶ residues ──residues──┬─▶ case, T or U, exceptions (N, IUPAC codes, other bytes)
//!                                        └─▶ letters ──▶ Bases
//! ```
//!
//! [`cut`] chooses where blocks end, before the split. [`collect`] reads the bases of a reference,
//! and [`records`] finds records and regions in decoded text. The FASTQ crate reuses [`residues`].
//! [`columns`] codes the exceptions of a multiple alignment.
//!
//! Separate streams for names, lengths, case and bases follow Kryukov and others, "Nucleotide
//! Archival Format (NAF) enables efficient lossless reference-free compression of DNA sequences".

#![forbid(unsafe_code)]

pub mod collect;
pub mod columns;
pub mod cut;
pub mod fasta;
pub mod letters;
mod packed;
pub mod records;
pub mod residues;

pub use packed::{
    BaseBuffer, Bases, LOW_BITS, complement, mismatches, reverse_complement_word, reverse_word,
};
