//! The fast codecs, whose decoders only look up and copy.

pub mod pack;
