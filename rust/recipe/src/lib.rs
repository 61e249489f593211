//! Recipes: what it takes to rebuild a gzip file, bit for bit, from its content.
//!
//! A gzip writer turns content into *tokens* (literals and matches), groups the tokens into blocks,
//! and gives each block a Huffman code. Nearly all of that follows from the content and the
//! writer's settings. So a recipe names a *matcher*, which predicts each token as that writer would
//! choose it, and stores only the ends of blocks and a correction for each wrong prediction. A
//! writer that no matcher knows costs more corrections, and is still rebuilt exactly.
//!
//! ```text
//! file ──Splitter──▶ Segment ──Segment::recipes──▶ Recipe ──rebuild, with the content──▶ file
//!        in order              on any thread                on any thread
//! ```
//!
//! | Module | Job |
//! | --- | --- |
//! | `deflate` | The bits of RFC 1951: reading and writing blocks, and two ways to build a code |
//! | `matcher` | Predicts tokens as zlib, GNU gzip, pigz, libdeflate and ISA-L choose them |
//! | `split` | Cuts a file into segments of items |
//! | `stretches` | Finds where the writer flushed |
//! | `find` | Chooses a segment's matcher, and proves the recipe |
//! | `replay` | Codes a recipe and rebuilds the file; one body serves both directions |
//!
//! The matchers and the codes are part of the archive format (`docs/format/recipes.md`), and must
//! never change. Correcting a prediction of tokens is the idea of the program preflate.

#![forbid(unsafe_code)]

mod deflate;
mod find;
mod matcher;
mod replay;
mod segment;
mod split;
mod stretches;
#[cfg(test)]
mod tests;

pub use deflate::WINDOW_BYTES;
pub use matcher::is_matcher;
pub use replay::rebuild;
pub use segment::{MAX_CONTENT_BYTES, MAX_FILE_BYTES, Recipe, Segment};
pub use split::Splitter;
