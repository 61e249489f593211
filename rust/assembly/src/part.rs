//! The index of one part of a genome, in which both aligners look up their reads' seeds.

use std::ops::Range;

use dnacomp_placement::Genome;
use dnacomp_runtime::{Monitor, Result, simd};

use crate::index::Index;
use crate::seeds::{self, Seed};

const BASES_AT_A_TIME: usize = 1 << 14;

/// The seeds of `k` bases in one part of a genome. Each value in the index is twice the seed's
/// anchor, plus 1 on the reverse strand.
pub(crate) struct Part {
    pub k: usize,
    pub index: Index,
}

impl Part {
    /// Indexes the seeds within `range`.
    pub fn insert(
        &mut self,
        genome: &Genome,
        range: Range<usize>,
        monitor: &Monitor,
    ) -> Result<()> {
        let (mut found, mut entries) = (Vec::new(), Vec::new());
        for start in range.clone().step_by(BASES_AT_A_TIME) {
            monitor.check()?;
            let end = range.end.min(start + BASES_AT_A_TIME + self.k - 1);
            simd::dispatch(
                #[inline(always)]
                || {
                    found.clear();
                    entries.clear();
                    seeds::collect(genome.forward(), start..end, self.k, usize::MAX, &mut found);
                    entries.extend(found.iter().map(|seed| {
                        (
                            seed.hash,
                            2 * (start as u64 + u64::from(seed.anchor))
                                + u64::from(seed.is_reverse),
                        )
                    }));
                    self.index.insert_all(&entries);
                },
            );
        }
        Ok(())
    }
}

/// The place in the genome, on either strand, that `hit` gives to the anchor of a read's `seed`.
#[inline(always)]
pub(crate) fn place_of(genome: &Genome, seed: &Seed, hit: u64) -> usize {
    let position = (hit / 2) as usize;
    if (hit % 2 == 1) == seed.is_reverse {
        position
    } else {
        genome.opposite(position)
    }
}
