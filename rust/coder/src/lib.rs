//! Entropy coders and integer codes.

pub mod range;
pub mod varint;
