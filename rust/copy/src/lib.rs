//! The codecs whose decoders only look up and copy: levels 1 to 5, and collections.
//!
//! ```text
//!              search                      superblock
//! packed bases ──────▶ matches ─┬─▶ script            ──▶ segments ─┐
//!      ▲                        ├─▶ literals  ─ tables ─▶ slices   ─┼─▶ head and pieces
//!   window                      └─▶ residuals ─ tables ─▶ slices   ─┘
//! ```
//!
//! A *match* copies bases from earlier in the [`window`], on either strand. Its *residuals* are its
//! exclusive or with its source, and *literals* are the bases in no match. [`tables`] codes two-bit
//! symbols with stored tables of context; alone, it is level 2. [`pack`], level 1, codes packed
//! bytes. The scheme is that of Ziv and Lempel, "A universal algorithm for sequential data
//! compression", with the approximate repeats of Chen, Kwong and Li, "A compression algorithm for DNA
//! sequences", and with a reference as in Kuruppu, Puglisi and Zobel, "Relative Lempel-Ziv
//! compression of genomes for large-scale storage and retrieval".
//!
//! [`legacy`] decodes what only earlier releases wrote. Nothing else in the crate depends on it.

#![forbid(unsafe_code)]

mod encoder;
pub mod legacy;
pub mod levels;
mod matches;
pub mod pack;
mod script;
pub mod search;
pub mod superblock;
pub mod tables;
pub mod window;

pub use encoder::{Effort, Encoder};

#[cfg(test)]
mod tests;
