//! Greedy assembly, a read at a time: it lies within a contig, extends one, joins two, or starts
//! a new one.

use std::ops::Range;

use dnacomp_placement::{Reads, words};
use dnacomp_runtime::memory::return_freed_memory;
use dnacomp_runtime::{Monitor, Result, simd};
use dnacomp_seq::BaseBuffer;

use super::adapters::Adapters;
use super::budget::Budget;
use super::cells::{self, SURE};
use super::contigs::{Contigs, Mapping};
use super::ends::join_ends;
use super::overlaps::{Overlaps, is_sound, merit};
use super::query::{Overlap, Query, query_mapping, seed_mapping};
use super::tally::Tally;
use super::{SEED_LENGTH, SHORTEST_ASSEMBLED};
use crate::Outlook;
use crate::index::Index;
use crate::seeds::{self, Seed};

/// This many reads are looked up together, so that their cache misses overlap.
const GROUP: usize = 16;
/// The first guess at a read's place uses this many of its seeds.
const FIRST_SEEDS: usize = 2;
/// Only this many bases of a read are assembled. Longer reads are rare in a run of short ones.
const LONGEST_READ: usize = 1000;

pub struct Assembler {
    budget: Budget,
    contigs: Contigs,
    index: Index,
    adapters: Adapters,
    /// The number of contigs that were started before each block.
    block_births: Vec<u32>,
    /// The number of residues in all blocks so far.
    seen: usize,
    query: Query,
    overlaps: Overlaps,
    tally: Tally,
    /// The residues of the previous read, if that read started a contig.
    starter: Option<Range<usize>>,
}

impl Assembler {
    pub fn new(memory: usize) -> Result<Self> {
        let (budget, index) = Budget::new(memory)?;
        Ok(Self {
            budget,
            contigs: Contigs::default(),
            index,
            adapters: Adapters::default(),
            block_births: Vec::new(),
            seen: 0,
            query: Query::default(),
            overlaps: Overlaps::default(),
            tally: Tally::default(),
            starter: None,
        })
    }

    pub fn add(&mut self, reads: &Reads, wanted: &[usize], monitor: &Monitor) -> Result<Outlook> {
        self.block_births.push(self.contigs.births);
        (self.tally, self.starter) = (Tally::default(), None);
        self.seen += reads.layout.residues();
        let assembled = self.contigs.bases;
        for group in wanted.chunks(GROUP) {
            monitor.check()?;
            if !self
                .budget
                .make_room(&mut self.contigs, &mut self.index, monitor)?
            {
                return Ok(Outlook::Full);
            }
            simd::dispatch(
                #[inline(always)]
                || self.add_group(reads, group),
            );
        }
        let lengths = [assembled, self.contigs.bases];
        Ok(self.tally.outlook(
            reads.layout.count(),
            self.seen,
            lengths,
            self.budget.capacity(),
        ))
    }

    pub fn finish(mut self, monitor: &Monitor) -> Result<crate::Contigs> {
        join_ends(&mut self.contigs, &self.index, monitor)?;
        let is_large = self.index.memory() > 8 << 20;
        drop(self.index);
        // Contigs of a single read are dropped, since that read is cheaper to code unplaced.
        self.contigs.compact(2);
        let mut bases = BaseBuffer::with_capacity(self.contigs.bases)?;
        let mut frontiers = Vec::new();
        for contig in self.contigs.iter() {
            let begun = self
                .block_births
                .partition_point(|&births| births <= contig.birth);
            frontiers.resize(begun, bases.len());
            cells::pack(contig.from(contig.span.start), contig.len(), &mut bases);
        }
        frontiers.resize(self.block_births.len(), bases.len());
        drop(self.contigs);
        if is_large {
            return_freed_memory();
        }
        Ok(crate::Contigs { bases, frontiers })
    }

    /// The residues of a read without its adapter and its low-quality tail.
    #[inline(always)]
    fn usable(&self, reads: &Reads, read: usize) -> Range<usize> {
        let span = reads.layout.span(read);
        let mut end = self.adapters.find(
            reads.residues(),
            span.start..span.end.min(span.start + LONGEST_READ),
        );
        while end >= span.start + SHORTEST_ASSEMBLED {
            let good = reads.layout.classes(end - 32) >> 1 & reads.layout.called(end - 32, 32);
            end -= good.leading_zeros() as usize / 2;
            if good & words::ALL != 0 {
                break;
            }
        }
        span.start..end
    }

    /// Adds a group of reads. Each step of a lookup misses the cache, so each step is prefetched
    /// for the whole group before the next.
    #[inline(always)]
    fn add_group(&mut self, reads: &Reads, group: &[usize]) {
        let mut spans = [const { 0..0 }; GROUP];
        let mut first_seeds = [[Seed::default(); FIRST_SEEDS]; GROUP];
        for ((&read, span), first_seeds) in group.iter().zip(&mut spans).zip(&mut first_seeds) {
            *span = self.usable(reads, read);
            self.query.seeds.clear();
            seeds::collect(
                reads.residues(),
                span.clone(),
                SEED_LENGTH,
                FIRST_SEEDS,
                &mut self.query.seeds,
            );
            for (slot, seed) in first_seeds.iter_mut().zip(&self.query.seeds) {
                *slot = *seed;
                self.index.prefetch(seed.hash);
            }
        }
        let mut guesses = [None; GROUP];
        for (guess, seeds) in guesses.iter_mut().zip(&first_seeds) {
            for seed in seeds {
                if guess.is_none()
                    && seed.hash != 0
                    && let Some(hit) = self.index.get(seed.hash).next()
                {
                    let mapping = query_mapping(seed, hit);
                    self.contigs.prefetch_slot(mapping.contig);
                    *guess = Some(mapping);
                }
            }
        }
        let mut ahead = guesses;
        for _ in 0..3 {
            for (mapping, span) in ahead.iter_mut().zip(&spans) {
                *mapping =
                    mapping.and_then(|mapping| self.contigs.prefetch_step(mapping, span.len()));
            }
        }
        for (span, guess) in spans.into_iter().zip(guesses) {
            if span.len() >= SHORTEST_ASSEMBLED {
                self.add_read(reads, span, guess);
            }
        }
    }

    #[inline(always)]
    fn add_read(&mut self, reads: &Reads, span: Range<usize>, guess: Option<Mapping>) {
        self.query.load_read(reads, span.clone());
        let (len, starter) = (span.len(), self.starter.take());
        if let Some(mapping) = guess.map(|mapping| self.contigs.resolve(mapping))
            && let Some(overlap) = self.query.overlap(&self.contigs, mapping)
            && overlap.shared.len() == len
            && overlap.conflict <= 2 * usize::from(SURE)
        {
            self.tally.contained += 1;
            return self.vote(mapping);
        }
        self.query.seeds.clear();
        seeds::collect(
            reads.residues(),
            span.clone(),
            SEED_LENGTH,
            usize::MAX,
            &mut self.query.seeds,
        );
        self.overlaps
            .find(&mut self.query, &mut self.contigs, &self.index);
        let sound = || {
            self.overlaps
                .found
                .iter()
                .filter(|overlap| is_sound(overlap.shared.len(), overlap.conflict))
        };
        let Some(best) = sound().max_by_key(|overlap| merit(overlap)).cloned() else {
            self.tally.starting += 1;
            self.look_for_adapter(reads, span.start);
            self.starter = Some(span);
            let mapping = self.contigs.start(self.query.cells(false), len);
            return self.index_seeds(mapping, &[]);
        };
        if best.shared.len() == len {
            self.tally.contained += 1;
            return self.vote(best.mapping);
        }
        // A second contig can be joined only if it covers a part of the read that the best contig
        // does not.
        let second = sound()
            .filter(|other| other.mapping.contig != best.mapping.contig)
            .filter(|other| {
                other.shared.start < best.shared.start || other.shared.end > best.shared.end
            })
            .max_by_key(|overlap| merit(overlap))
            .cloned();
        if best.mapping.contig + 1 == self.contigs.slots() {
            self.tally.starting += 1;
            // Mates that each run past the other's start are longer than their insert, and so end
            // in adapters.
            if let Some(mate) =
                starter.filter(|_| best.mapping.is_flipped && best.shared.start == 0)
            {
                for read in [mate, span] {
                    (self.adapters).observe_insert(reads.residues(), read, best.shared.end);
                }
            }
        } else {
            self.tally.extending += 1;
        }
        self.vote(best.mapping);
        let joined =
            second.filter(|second| self.contigs.merge(best.mapping, second.mapping, is_sound));
        let mapping = self.contigs.resolve(best.mapping);
        self.index_seeds(
            mapping,
            &[best.shared, joined.map_or(0..0, |second| second.shared)],
        );
    }

    #[inline(always)]
    fn vote(&mut self, mapping: Mapping) {
        let span = self.query.span(mapping);
        self.contigs.absorb(
            mapping.contig,
            self.query.cells(mapping.is_flipped),
            span,
            1,
        );
    }

    /// Indexes the query's seeds, except those within `known`: the parts of the query that contigs
    /// already held.
    #[inline(always)]
    fn index_seeds(&mut self, mapping: Mapping, known: &[Range<usize>]) {
        for seed in &self.query.seeds {
            let span = seed.span(SEED_LENGTH);
            if !known
                .iter()
                .any(|part| part.start <= span.start && span.end <= part.end)
            {
                self.index
                    .insert(seed.hash, seed_mapping(seed).within(mapping).to_value());
            }
        }
    }

    fn look_for_adapter(&mut self, reads: &Reads, start: usize) {
        let from_start = self
            .overlaps
            .found
            .iter()
            .filter(|overlap| overlap.shared.start == 0);
        if let Some(Overlap {
            mapping, shared, ..
        }) = from_start.max_by_key(|overlap| merit(overlap))
        {
            let contig = self.contigs.live(mapping.contig);
            let base = |at: usize| {
                (contig.from(mapping.at(at as i32))[0] & 3) ^ (3 * u8::from(mapping.is_flipped))
            };
            let differs = |at: usize| base(at) != reads.residues().get(start + at);
            self.adapters
                .observe(reads.residues(), start, differs, shared.end);
        }
    }
}
