//! A superblock: bases that share stored tables, in pieces that each decode alone.
//!
//! ```text
//! head      counts, stored tables, and a directory of the pieces
//! segments  the script of matches, a few hundred in each
//! slices    the residuals: each base of an inexact match, exclusive-ored with its source
//! slices    the literals: bases in no match. They come last, so a cut file loses only its end
//! ```
//!
//! No piece takes context from another, or from a match's source. So [`decode`] can unpack all
//! pieces at once and then apply the matches in order, and [`region`] can follow a few bases back
//! to their literals.

mod apply;
mod cache;
pub mod costs;
pub mod decode;
mod decoder;
pub mod encode;
mod head;
mod losses;
pub mod region;

use dnacomp_runtime::Error;

pub use cache::{Cache, Storage, chain_starts};
pub use decoder::Decoder;
pub use head::{Head, MAX_BASES, Stream};
pub use losses::Losses;

const NOT_STORED: Error = Error::Corrupt("a block asks for bases that are not stored");
