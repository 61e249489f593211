//! What every dnacomp crate needs from its surroundings: errors, cancellation, CPU dispatch,
//! threads and large allocations.

mod error;
pub mod memory;
mod monitor;
pub mod parallel;
pub mod simd;

pub use error::{Error, Result};
pub use monitor::Monitor;
