//! Entropy coders and integer codes.

pub mod adaptive;
pub mod huffman;
pub mod range;
pub mod rans;
pub mod varint;
