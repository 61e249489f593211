//! Entropy coders and integer codes.

pub mod huffman;
pub mod range;
pub mod varint;
