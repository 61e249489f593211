//! Packed bases, and the exact split of sequence files into streams.

pub mod collect;
pub mod cut;
pub mod fasta;
pub mod letters;
mod packed;
pub mod records;
pub mod residues;

pub use packed::{BaseBuffer, Bases, complement, reverse_complement_word, reverse_word};
