//! The `mj` method: the scheme of Milosavljević and Jurka, with the efficient pointers of Powell,
//! Dowe, Allison and Dix, "Discovering simple DNA sequences by compression". Section numbers in
//! this crate are those of the latter.
//!
//! A window of the sequence is written as bases and as pointers to earlier runs in the same window:
//!
//! ```text
//! window ──matches──▶ longest earlier runs ──parse──▶ bases and pointers ─┬─codec─▶ bytes
//!                                                                         └─scan──▶ findings
//! ```
//!
//! [`scan`] reports the windows that compress significantly. `pointer` and `model` give the costs
//! of pointers and of bases. The code lengths and the estimator are those of the `fcm` crate.

#![forbid(unsafe_code)]

pub mod codec;
mod matches;
mod model;
mod parse;
mod pointer;
pub mod scan;
#[cfg(test)]
mod tests;

pub use model::{MAX_ORDER, Statistics};
pub use parse::{MAX_WINDOW, Scoring};
