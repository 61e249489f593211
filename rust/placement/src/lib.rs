//! Codes the bases of reads as places in a genome, with their differences from it.
//!
//! ```text
//! Reads + Alignments ── encode ──▶ payload + the bases of unplaced reads
//! Layout + payload + those bases ── decode ──▶ the bases of all reads
//! ```
//!
//! The [`Genome`] is a reference, contigs, or both. The [`Layout`] is what both sides know of a
//! block before its bases: the reads' lengths, where they have no base, and a class for each
//! quality. The `assembly` crate makes contigs and finds alignments; decoding needs neither step.
//! One adaptive model, written once for both directions, drives a range coder.
//!
//! Storing a consensus once and each read as a place in it follows Chandak et al., "SPRING: a
//! next-generation compressor for FASTQ data", and Kowalski and Grabowski, "PgRC:
//! pseudogenome-based read compressor".

#![forbid(unsafe_code)]

mod alignments;
mod classes;
mod codec;
mod genome;
mod model;
mod packed;
mod reads;
pub mod words;

pub use alignments::{Alignments, Edit, LONGEST_DELETION, SHORTEST_PLACED, Segment};
pub use classes::{Thresholds, classify, fit_thresholds};
pub use codec::{Encoded, decode, encode};
pub use genome::Genome;
pub use reads::{Layout, Reads};
