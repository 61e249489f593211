//! A genome with its index, on which any number of threads may place reads.

use std::ops::Range;
use std::sync::Arc;

use dnacomp_placement::{Alignments, Genome, Reads};
use dnacomp_runtime::{Monitor, Result, parallel};
use dnacomp_seq::Bases;

use crate::index::Index;
use crate::part::Part;
use crate::seeds::BASES_PER_SEED;
use crate::{Kind, long, short};

const RESIDUES_PER_TASK: usize = 1 << 19;

pub struct Mapper {
    kind: Kind,
    genome: Genome,
    parts: Vec<Arc<Part>>,
}

impl Mapper {
    /// A mapper with an empty genome.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            genome: Genome::default(),
            parts: Vec::new(),
        }
    }

    /// A mapper of this genome followed by `bases`. Only `bases` are indexed; the existing indexes
    /// are shared.
    pub fn extended(&self, bases: Bases<'_>, monitor: &Monitor) -> Result<Self> {
        let genome = Genome::new(&[self.genome.forward(), bases])?;
        let k = match self.kind {
            Kind::Short => short::SEED_LENGTH,
            Kind::Long => long::seed_length(bases.len()),
        };
        let mut parts = self.parts.clone();
        if !bases.is_empty() {
            let mut part = Part {
                k,
                index: Index::with_capacity(bases.len() / BASES_PER_SEED * 9 / 8)?,
            };
            part.insert(&genome, self.genome.len()..genome.len(), monitor)?;
            parts.push(Arc::new(part));
        }
        Ok(Self {
            kind: self.kind,
            genome,
            parts,
        })
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub fn genome(&self) -> &Genome {
        &self.genome
    }

    pub fn memory(&self) -> usize {
        self.genome.len() / 4
            + self
                .parts
                .iter()
                .map(|part| part.index.memory())
                .sum::<usize>()
    }

    pub fn align(&self, reads: &Reads, threads: usize, monitor: &Monitor) -> Result<Alignments> {
        let count = reads.layout.count();
        let each = (count * RESIDUES_PER_TASK)
            .div_ceil(reads.layout.residues().max(1))
            .max(1)
            .next_multiple_of(12);
        let tasks = (0..count)
            .step_by(each)
            .map(|first| first..count.min(first + each));
        let mut alignments = Alignments::default();
        for part in parallel::map(threads, tasks, |range| {
            self.align_range(reads, range, monitor)
        })? {
            alignments.append(part);
        }
        Ok(alignments)
    }

    /// Aligns a sample from the start of a block, and returns how many residues in a thousand are
    /// placed. Reads that are too short to assemble, such as barcodes, are not counted, and a block
    /// of only such reads gives 1,000.
    pub fn placed_per_mille(&self, reads: &Reads, monitor: &Monitor) -> Result<usize> {
        const SAMPLED_ONE_IN: usize = 64;
        const MIN_SAMPLE: usize = 64;
        let all = reads.layout.count();
        let sample = 0..(all / SAMPLED_ONE_IN).max(MIN_SAMPLE).min(all);
        let alignments = self.align_range(reads, sample.clone(), monitor)?;
        let (mut placed, mut residues) = (0, 0);
        for read in sample {
            if let len @ short::SHORTEST_ASSEMBLED.. = reads.layout.span(read).len() {
                placed += alignments.covered(read);
                residues += len;
            }
        }
        Ok((1000 * placed).checked_div(residues).unwrap_or(1000))
    }

    fn align_range(
        &self,
        reads: &Reads,
        range: Range<usize>,
        monitor: &Monitor,
    ) -> Result<Alignments> {
        let parts: Vec<&Part> = self.parts.iter().map(Arc::as_ref).collect();
        match self.kind {
            Kind::Short => short::align(&self.genome, &parts, reads, range, monitor),
            Kind::Long => long::align(&self.genome, &parts, reads, range, monitor),
        }
    }
}
