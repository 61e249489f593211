//! The fast coder of qualities: a decision tree picks one of up to 1,024 stored tables of
//! frequencies, and rANS codes 64 lanes at a step.
//!
//! ```text
//! lengths, residues ─▶ marks ─▶ features ─▶ grid ─▶ leaf ─▶ its alias table ─▶ rANS ─▶ quality
//!                                  ▲                                                     │
//!                                  └─────────────────────────────────────────────────────┘
//! ```
//!
//! The encoder grows the tree on a sample of the block, so each kind of sequencer gets the contexts
//! that suit it. A *symbol* is a quality less the lowest in the block.
//!
//! Learned context trees come from Sneyers and Wuille, "FLIF: Free Lossless Image Format Based on
//! MANIAC Compression"; interleaved rANS from Duda, "Asymmetric Numeral Systems", and Giesen,
//! "Interleaved Entropy Coders"; and rANS with Walker's alias tables from Giesen and JPEG XL.

mod alias;
mod decode;
mod encode;
pub(crate) mod features;
mod grid;
pub(crate) mod lanes;
mod learn;
mod marks;
pub(crate) mod model;

pub use decode::decode;
pub use encode::{Contexts, encode};

use dnacomp_runtime::Error;

/// An rANS state stays from this up to 2³², and moves 16 bits at a time.
const LOWEST_STATE: u32 = 1 << 16;
/// No path in a tree has more runs of splits on one feature.
const MAX_DEPTH: usize = 8;
const DAMAGED: Error = Error::Corrupt("the qualities do not decode");

#[cfg(test)]
mod tests;
