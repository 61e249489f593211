//! What a read has beyond the contigs becomes a contig, and the rest of it votes. Contigs are never
//! joined: moving on to another costs a long read next to nothing.

use dnacomp_placement::{Genome, Reads};
use dnacomp_runtime::{Monitor, Result, memory, simd};
use dnacomp_seq::BaseBuffer;

use super::align::Aligner;
use super::pileup::{self, Column};
use super::seed_length;
use crate::index::Index;
use crate::part::Part;
use crate::seeds::BASES_PER_SEED;
use crate::{Contigs, Outlook, is_hopeless};

const SHORTEST_CONTIG: usize = 200;
const DEPTH_PER_POLISH: usize = 2;
const ENOUGH_POLISHES: usize = 5;
const MIN_BASES_PER_EDIT_IF_ACCURATE: usize = 25;
const FIRST_CAPACITY: usize = 1 << 20;
/// The memory for each base of the contigs: two columns, since a polish holds the old and the new,
/// and four bytes for the index and the base.
const BYTES_PER_BASE: usize = 2 * size_of::<Column>() + 4;

pub struct Assembler {
    capacity: usize,
    genome: Genome,
    columns: Vec<Column>,
    part: Part,
    blocks: usize,
    polishes: usize,
    /// The read bases that have been aligned to the contigs: `fresh_votes` since the last polish,
    /// and `votes` in all.
    fresh_votes: usize,
    votes: usize,
    /// The edits in all the alignments so far.
    edits: usize,
}

impl Assembler {
    pub fn new(memory: usize) -> Result<Self> {
        Ok(Self {
            capacity: memory / BYTES_PER_BASE,
            genome: Genome::default(),
            columns: Vec::new(),
            part: empty_part(FIRST_CAPACITY)?,
            blocks: 0,
            polishes: 0,
            fresh_votes: 0,
            votes: 0,
            edits: 0,
        })
    }

    pub fn add(&mut self, reads: &Reads, wanted: &[usize], monitor: &Monitor) -> Result<Outlook> {
        self.blocks += 1;
        let (bases, assembled, votes_before) = (reads.residues(), self.genome.len(), self.votes);
        let (mut aligner, mut segments, mut edits) = (Aligner::default(), Vec::new(), Vec::new());
        let mut overlapping = 0;
        for span in wanted.iter().map(|&read| reads.layout.span(read)) {
            segments.clear();
            edits.clear();
            aligner.align(
                &self.genome,
                &[&self.part],
                bases,
                span.clone(),
                &mut segments,
                &mut edits,
                monitor,
            )?;
            overlapping += usize::from(!segments.is_empty());
            self.edits += edits.len();
            let mut edits = &edits[..];
            for segment in &segments {
                simd::dispatch(
                    #[inline(always)]
                    || {
                        pileup::count(
                            &mut self.columns,
                            &self.genome,
                            bases,
                            span.start,
                            segment,
                            &mut edits,
                        )
                    },
                );
                self.fresh_votes += segment.len;
                self.votes += segment.len;
            }
            let starts = [0]
                .into_iter()
                .chain(segments.iter().map(|segment| segment.end()));
            let ends = segments
                .iter()
                .map(|segment| segment.start)
                .chain([span.len()]);
            for (start, end) in starts
                .zip(ends)
                .filter(|(start, end)| end - start >= SHORTEST_CONTIG)
            {
                let first = self.genome.len();
                let end = end.min(start + self.capacity.saturating_sub(first));
                for at in (start..end).step_by(32) {
                    self.genome
                        .push_word(bases.word(span.start + at), (end - at).min(32));
                }
                self.columns.resize(self.genome.len(), Column::default());
                self.part
                    .insert(&self.genome, first..self.genome.len(), monitor)?;
            }
            if self.fresh_votes > DEPTH_PER_POLISH * self.genome.len().max(1 << 12) {
                self.polishes += 1;
                self.polish(0, monitor)?;
                self.reindex(monitor)?;
            } else if self.part.index.is_full() {
                self.reindex(monitor)?;
            }
        }
        let offered: usize = wanted
            .iter()
            .map(|&read| reads.layout.span(read).len())
            .sum();
        let missed = offered - (self.votes - votes_before);
        let is_polished =
            self.polishes >= ENOUGH_POLISHES && 2 * self.fresh_votes > self.genome.len();
        Ok(
            if 50 * offered < bases.len() || is_polished && 8 * missed < bases.len() {
                Outlook::Complete
            } else if is_hopeless(overlapping, wanted.len(), assembled, self.capacity) {
                Outlook::Hopeless
            } else if self.genome.len() >= self.capacity && self.votes > 8 * self.capacity {
                Outlook::Full
            } else {
                Outlook::Growing
            },
        )
    }

    pub fn finish(mut self, monitor: &Monitor) -> Result<Contigs> {
        // A contig of noisy reads pays only from the second read that overlaps it, since each read
        // then has its own errors and those of the contig. A contig of accurate reads pays at once.
        let are_accurate = self.edits * MIN_BASES_PER_EDIT_IF_ACCURATE < self.votes;
        self.polish(if are_accurate { 1 } else { 2 }, monitor)?;
        let mut bases = BaseBuffer::default();
        bases.extend(self.genome.forward());
        Ok(Contigs {
            frontiers: vec![bases.len(); self.blocks],
            bases,
        })
    }

    /// Rewrites the contigs by the votes of the reads, and drops the bases that fewer than
    /// `fewest_reads` reads have covered.
    fn polish(&mut self, fewest_reads: u8, monitor: &Monitor) -> Result<()> {
        let mut genome = Genome::default();
        let mut columns = memory::vec_with_capacity(self.columns.len() + self.columns.len() / 16)?;
        for (position, column) in self.columns.iter().enumerate() {
            if position % (1 << 16) == 0 {
                monitor.check()?;
            }
            if column.reads() >= fewest_reads {
                pileup::polish(
                    self.genome.forward().get(position),
                    column,
                    |base, column| {
                        genome.push_word(base.into(), 1);
                        columns.push(column);
                    },
                );
            }
        }
        (self.genome, self.columns, self.fresh_votes) = (genome, columns, 0);
        Ok(())
    }

    fn reindex(&mut self, monitor: &Monitor) -> Result<()> {
        // The size also follows the actual number of seeds, so that a sequence rich in seeds does
        // not fill the new index at once.
        let bases = (2 * self.genome.len()).max(self.part.index.len() * BASES_PER_SEED * 9 / 8);
        // The old index is freed first, so that the two are never in memory together.
        self.part = empty_part(0)?;
        self.part = empty_part(bases)?;
        self.part
            .insert(&self.genome, 0..self.genome.len(), monitor)
    }
}

fn empty_part(bases: usize) -> Result<Part> {
    Ok(Part {
        k: seed_length(bases / 2),
        index: Index::with_capacity(bases / BASES_PER_SEED)?,
    })
}
