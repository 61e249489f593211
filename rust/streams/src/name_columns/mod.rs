//! The fast model for the names of reads. The first name is the *template*. A *field* is a stretch
//! of the template that other names fill differently, and only fields are coded:
//!
//! ```text
//! A00123:45:HXXXXXXXX:1:1101:10393:1016 1:N:0:ACGTTGCA
//!                       ──── ───── ──── ─     ────────
//! ```
//!
//! Each field repeats or changes in one of a few ways. The context is how the field changed in the
//! last three names, so interleaved mates, which repeat all but one field, cost about a bit each.
//! A field's numbers go into columns, which a decoder reads before it writes any name. Coding
//! tokens against the name before follows Bonfield, "CRAM 3.1: Advances in the CRAM File Format".

mod decode;
mod encode;
mod field;
mod spelling;
mod template;
#[cfg(test)]
mod tests;

pub use decode::decode;
pub use encode::encode;
