//! Long reads: contigs are stretches of reads, polished by the gapped alignments of later reads.

mod align;
mod assembler;
mod extend;
mod pileup;

pub use align::align;
pub use assembler::Assembler;

/// The seed length for a genome of `bases` bases. Noisy reads share few long k-mers, so it is the
/// shortest at which only about one lookup in twenty has a chance hit.
pub fn seed_length(bases: usize) -> usize {
    (bases.max(1).ilog2() as usize).div_ceil(2).clamp(10, 17) + 3
}
