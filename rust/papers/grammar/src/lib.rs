//! The `sequitur` and `gtac` methods. Each infers a grammar that derives exactly the input, with a
//! rule for each repeat. Both grammars are then coded in the same way:
//!
//! ```text
//! bases ──sequitur, gtac──▶ Grammar ──prune──▶ Grammar ──stream──▶ tokens ──coding──▶ bytes
//! ```
//!
//! [`sequitur`] works from left to right with a table of digrams, after Nevill-Manning and Witten.
//! Its reverse complements, the pruning, the streams and the coder are from Cherniavsky and Ladner,
//! "Grammar-based Compression of DNA Sequences", called the DNASequitur paper here. [`gtac`] takes
//! the longest repeats first from a suffix tree, after Lanctot, Li and Yang, "Estimating DNA
//! Sequence Entropy".

#![forbid(unsafe_code)]

pub mod coding;
mod fenwick;
mod grammar;
pub mod gtac;
mod prune;
pub mod sequitur;
mod statistics;
pub mod stream;
mod suffix_tree;
mod symbol;
#[cfg(test)]
mod testing;

use dnacomp_runtime::{Error, Result};
use dnacomp_seq::Bases;

pub use grammar::Grammar;
pub use prune::prune;
pub use statistics::Statistics;
pub use symbol::Symbol;

/// The most bases in one grammar. It keeps positions and the coder's total within 32 bits.
pub const MAX_BASES: usize = 1 << 26;

fn check_length(bases: Bases<'_>) -> Result<()> {
    if bases.len() > MAX_BASES {
        return Err(Error::Invalid(format!(
            "a grammar holds at most {MAX_BASES} bases, not {}",
            bases.len()
        )));
    }
    Ok(())
}
