//! The base of every dnacomp crate. It knows nothing about DNA or about any format.
//!
//! | Part | Gives |
//! | --- | --- |
//! | [`Error`] | The ways in which a coder can fail |
//! | [`Monitor`] | Progress and cancellation for long loops |
//! | [`memory`] | Large allocations that fail with an error, not an abort |
//! | [`growing`] | Arrays that grow to gigabytes without being copied |
//! | [`parallel`] | Threads, with results that do not depend on how many there are |
//! | [`simd`] | The run-time choice between AVX2 and 128-bit vectors, and prefetching |
//! | [`vector`] | Eight-lane arithmetic that gives the same bits with either choice |

#[cfg(not(target_pointer_width = "64"))]
compile_error!("dnacomp needs a 64-bit target: sizes and positions pass 32 bits");

mod error;
pub mod growing;
pub mod memory;
mod monitor;
pub mod parallel;
pub mod simd;
pub mod vector;

pub use error::{Error, Result};
pub use monitor::Monitor;
