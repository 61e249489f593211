//! Where each model's contexts begin among those of a block's queues.

use dnacomp_entropy::queues::column;

pub const KEYS: usize = 0;
pub const CLIPS: usize = KEYS + column::CONTEXTS;
pub const RUNS: usize = CLIPS + 128;
pub const EDITS: usize = RUNS + 512;
pub const COUNTS: usize = EDITS + 1024;
pub const RANKS: usize = COUNTS + 257;
pub const SUBSTITUTES: usize = RANKS + 256;
pub const END: usize = SUBSTITUTES + 64;
