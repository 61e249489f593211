//! The `sbvrl` method, after Roy, Bhagot, Sharma and Khatua, "SBVRLDNAComp: An Effective DNA
//! Sequence Compression Algorithm": four bit codes for runs of one base, and then LZ77.
//!
//! ```text
//! bases ──bit_counts──▶ Python picks the shortest code ──encode──▶ bits ──lz77──▶ bytes
//! ```
//!
//! `codes` defines the four codes a base at a time, and `table` tabulates them for a byte of bases.

#![forbid(unsafe_code)]

mod codec;
mod codes;
pub mod lz77;
mod table;

pub use codec::{bit_counts, decode, encode};
pub use codes::Code;
