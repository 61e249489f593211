//! The fast codecs, whose decoders only look up and copy.
//!
//! [`pack`] codes packed bytes. [`tables`] codes two-bit symbols with stored tables of context,
//! between which it switches. [`copies`] finds approximate repeats, and gives `tables` the bases
//! outside them and the differences inside them.

pub mod copies;
mod cost;
pub mod levels;
pub mod pack;
pub mod tables;

#[cfg(test)]
mod tests;
