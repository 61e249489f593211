//! Assembles reads into contigs, and finds where reads lie in them or in a reference.
//!
//! ```text
//! blocks of reads ──▶ Assembler ──▶ contigs ──▶ Mapper ──▶ Alignments, for the `placement` crate
//! ```
//!
//! Nothing here is part of the format, and the contigs need not be right, only useful. The
//! assembler sees each read once and keeps none, so its memory follows the genome and not the
//! coverage. [`Kind`] chooses between two sets of algorithms: `short` for reads whose errors are
//! mostly substitutions, and `long` for reads with many indels. Both look up `seeds` in an `index`.
//! All arithmetic is in integers, and no result depends on threads or on the processor.

#![forbid(unsafe_code)]

mod index;
mod long;
mod mapper;
mod part;
mod seeds;
mod short;
#[cfg(test)]
mod tests;

use dnacomp_placement::{Layout, Reads};
use dnacomp_runtime::{Monitor, Result};
use dnacomp_seq::BaseBuffer;

pub use mapper::Mapper;

/// The longest read that counts as short. Illumina's reads are no longer.
const LONGEST_SHORT_READ: usize = 350;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Short,
    Long,
}

impl Kind {
    /// The kind of the reads that hold most of a block's residues.
    pub fn of(layout: &Layout) -> Self {
        let lengths = (0..layout.count()).map(|read| layout.span(read).len());
        let in_long: usize = lengths.filter(|&len| len > LONGEST_SHORT_READ).sum();
        if 2 * in_long > layout.residues() {
            Self::Long
        } else {
            Self::Short
        }
    }
}

/// Whether more reads would improve the contigs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outlook {
    Growing,
    /// Nearly all that the reads hold is in the contigs.
    Complete,
    /// The contigs have used up the memory budget.
    Full,
    /// So few reads overlap that their genome must be far larger than the memory budget.
    Hopeless,
}

#[derive(Debug, Clone, Default)]
pub struct Contigs {
    /// The contigs end to end, in the order of their first reads.
    pub bases: BaseBuffer,
    /// For each block of reads, the position in `bases` at which the contigs started by that
    /// block's reads begin.
    pub frontiers: Vec<usize>,
}

#[expect(clippy::large_enum_variant, reason = "there is only one at a time")]
pub enum Assembler {
    Short(short::Assembler),
    Long(long::Assembler),
}

impl Assembler {
    /// The assembler takes at most about `memory` bytes, and so does a [`Mapper`] of its contigs.
    pub fn new(kind: Kind, memory: usize) -> Result<Self> {
        Ok(match kind {
            Kind::Short => Self::Short(short::Assembler::new(memory)?),
            Kind::Long => Self::Long(long::Assembler::new(memory)?),
        })
    }

    /// Assembles a block's reads, except those of which two thirds or more align to the genome of
    /// `known`.
    pub fn add(
        &mut self,
        reads: &Reads,
        known: &Mapper,
        threads: usize,
        monitor: &Monitor,
    ) -> Result<Outlook> {
        let mut wanted: Vec<usize> = (0..reads.layout.count()).collect();
        if !known.genome().is_empty() {
            let alignments = known.align(reads, threads, monitor)?;
            wanted.retain(|&read| 3 * alignments.covered(read) < 2 * reads.layout.span(read).len());
        }
        match self {
            Self::Short(assembler) => assembler.add(reads, &wanted, monitor),
            Self::Long(assembler) => assembler.add(reads, &wanted, monitor),
        }
    }

    pub fn finish(self, monitor: &Monitor) -> Result<Contigs> {
        match self {
            Self::Short(assembler) => assembler.finish(monitor),
            Self::Long(assembler) => assembler.finish(monitor),
        }
    }
}

/// Estimates whether the genome has more than eight times `capacity` bases, given that
/// `overlapping` of `tried` reads overlapped contigs of `assembled` bases. Returns false if too few
/// reads were tried to tell.
fn is_hopeless(overlapping: usize, tried: usize, assembled: usize, capacity: usize) -> bool {
    let expected = tried as u128 * assembled as u128 / (8 * capacity.max(1) as u128);
    expected >= 20 && (overlapping as u128) < expected
}
