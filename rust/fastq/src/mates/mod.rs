//! Interleaves the files of one run (R1, R2, I1, I2), and separates them again exactly.
//!
//! ```text
//! R1  a b c d ─┐                          text    a A b B c d D
//! R2  A B   D ─┴─▶ Interleaver ─▶         script  2 rounds, then (c, nothing); 1 round
//! ```
//!
//! A *round* is one record from each file, all with the same name. Whatever fits no
//! round, such as a read without its mate or a broken record, is *unpaired* text. The *script* is
//! a list of steps, each a number of rounds and then how many unpaired bytes of each file follow,
//! all as varints. Separating only counts lines and bytes, so it never depends on the names.

mod interleave;
mod separate;

pub use interleave::Interleaver;
pub use separate::Separator;

/// The form of the files' records. Each stands for its number of lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Fasta = 2,
    Fastq = 4,
}

#[cfg(test)]
mod tests;
