//! A gapped segment through queues: runs of matches of any length, with an edit after each.
//!
//! Edits and states are as in [`edits`](super::edits). A run takes one symbol however long it is,
//! so an accurate read costs a few symbols for each thousand bases.

use std::ops::Range;

use dnacomp_entropy::queues::Queues;
use dnacomp_runtime::{Result, memory};
use dnacomp_seq::Bases;

use super::edits::{DELETION, LONG_DELETION, NO_EDIT, symbol_of};
use super::places::OUTSIDE;
use super::{Block, OVERRUN, contexts};
use crate::packed::Packed;
use crate::words::{self, base_at};
use crate::{Edit, Genome, LONGEST_DELETION};

/// One load has the bases of a run up to this length, and the two bases after the run.
const SHORT_RUN: usize = 26;
/// A run counts towards the mean of recent runs with at most this length.
const LONGEST_IN_MEAN: usize = 63;
const WINDOW_WORDS: usize = 16;

/// A stretch of the genome, copied in the direction of the segment so that both strands read alike.
struct Window {
    /// The place of the first base.
    start: usize,
    strand_end: usize,
    bytes: [u8; 8 * (WINDOW_WORDS + 1)],
}

impl Window {
    #[inline(always)]
    fn fill(&mut self, genome: &Genome, place: usize) {
        self.start = place;
        for (index, bytes) in self.bytes.as_chunks_mut().0.iter_mut().enumerate() {
            let place = place + 32 * index;
            let word = if place < self.strand_end {
                genome.word(place)
            } else {
                0
            };
            *bytes = word.to_le_bytes();
        }
    }

    /// At least 29 bases from `place`, which is not before any place that was asked for earlier.
    #[inline(always)]
    fn word(&mut self, genome: &Genome, place: usize) -> u64 {
        if place - self.start >= 32 * WINDOW_WORDS {
            self.fill(genome, place);
        }
        let offset = (place - self.start) % (32 * WINDOW_WORDS);
        let bytes = self.bytes[offset / 4..][..8].try_into().unwrap_or_default();
        u64::from_le_bytes(bytes) >> (offset % 4 * 2)
    }
}

/// The residues of a segment as a decoder writes them, packed.
struct Residues<'a> {
    bytes: &'a mut [u8],
    count: usize,
    /// The residues in the last byte, if that byte is not full.
    partial: u64,
}

impl Residues<'_> {
    /// Appends `count` residues, at most 28. The higher bits of `word` are 0.
    #[inline(always)]
    fn push<Q: Queues>(&mut self, word: u64, count: usize) {
        if !Q::ENCODES {
            let (first, joined) = (self.count / 4, self.partial | word << (self.count % 4 * 2));
            self.bytes[first..first + 8].copy_from_slice(&joined.to_le_bytes());
            self.partial = joined >> ((self.count % 4 + count) / 4 * 8);
        }
        self.count += count;
    }
}

#[derive(Debug, Clone, Default)]
pub struct QueuedEdits {
    /// Whether the block has so few edits that they get few contexts.
    are_few: bool,
    scratch: Vec<u8>,
}

impl QueuedEdits {
    pub fn new(are_few: bool) -> Self {
        Self {
            are_few,
            scratch: Vec::new(),
        }
    }

    /// Codes the residues in `span`, which follow the genome from `place`. Returns the place after
    /// the segment. An encoder removes the segment's edits from the front of `edits`.
    #[inline(always)]
    pub fn code<Q: Queues>(
        &mut self,
        queues: &mut Q,
        block: &Block<'_>,
        span: Range<usize>,
        mut place: usize,
        edits: &mut &[Edit],
        out: &mut Packed,
    ) -> Result<usize> {
        let (genome, len) = (block.genome, span.len());
        if !Q::ENCODES && self.scratch.len() < len / 4 + 8 {
            self.scratch = memory::zeroed_vec(len / 2 + 8)?;
        }
        let mut residues = Residues {
            bytes: &mut self.scratch,
            count: 0,
            partial: 0,
        };
        let strand_end = place + genome.room(place);
        let mut window = Window {
            start: place,
            strand_end,
            bytes: [0; _],
        };
        window.fill(genome, place);
        // `latest` has the last two residues, the newer higher. `trend` is eight times the mean run.
        let (mut latest, mut state, mut trend, mut deletions) = (0, NO_EDIT, 64usize, 0);
        while residues.count < len {
            let (left, mut source) = (len - residues.count, window.word(genome, place));
            let differ = words::differences(source, source << 2 | latest >> 2);
            let differ = (differ & 1 | differ >> 1 & 2 | differ >> 2 & 4) as usize;
            let pace = ((trend * trend) | 64).ilog2() as usize - 6;
            // 0 stands for a run to the end of the segment, and any other number for one base less.
            let mut number = 0;
            if Q::ENCODES {
                let run = matching(block, span.start + residues.count, place, left);
                number = if run < left { run as u64 + 1 } else { 0 };
            }
            let number = queues.number(contexts::RUNS + 32 * pace + 8 * state + differ, number);
            if number > left as u64 {
                return Err(OVERRUN);
            }
            let mut run = (number as usize).wrapping_sub(1).min(left);
            trend = trend - trend / 8 + run.min(LONGEST_IN_MEAN);
            state = std::hint::select_unpredictable(run > 0, NO_EDIT, state);
            deletions *= usize::from(run == 0);
            while run > SHORT_RUN {
                residues.push::<Q>(source & ((1 << (2 * SHORT_RUN)) - 1), SHORT_RUN);
                latest = source >> (2 * SHORT_RUN - 4) & 15;
                (run, place) = (run - SHORT_RUN, place + SHORT_RUN);
                source = window.word(genome, place);
            }
            let matched = source & ((1 << (2 * run)) - 1);
            place += run;
            if number == 0 {
                residues.push::<Q>(matched, run);
                break;
            }
            let around = (source << 4 | latest) >> (2 * run) & 255;
            let (next, mut symbol) = (around >> 4 & 3, 0);
            if Q::ENCODES {
                let truth = block.residues.word(span.start + residues.count + run);
                symbol = symbol_of(edits, base_at(truth, 0) ^ next as usize);
            }
            let symbol =
                queues.symbol(edit_context(self.are_few, state, around as usize), symbol) % 8;
            let (is_deletion, base) = (symbol == DELETION, (symbol as u64 ^ next) & 3);
            let added = u64::from(!is_deletion) * base;
            residues.push::<Q>(
                matched | added << (2 * run),
                run + usize::from(!is_deletion),
            );
            latest = std::hint::select_unpredictable(
                is_deletion,
                around & 15,
                around >> 2 & 3 | base << 2,
            );
            place += usize::from(symbol <= DELETION);
            state = usize::from(symbol >= DELETION) + usize::from(symbol > DELETION);
            deletions = (deletions + 1) * usize::from(is_deletion);
            if deletions > LONGEST_DELETION {
                return Err(LONG_DELETION);
            }
        }
        if !Q::ENCODES {
            let residues = Bases::new(&self.scratch, 4 * self.scratch.len())?;
            for offset in (0..len).step_by(32) {
                (block.layout).push_bases(
                    out,
                    residues.word(offset),
                    span.start + offset,
                    len - offset,
                );
            }
        }
        (place <= strand_end).then_some(place).ok_or(OUTSIDE)
    }
}

/// `around` has the read's last two residues, and above them the genome's next two bases.
#[inline(always)]
fn edit_context(are_few: bool, state: usize, around: usize) -> usize {
    let neighbours = if are_few {
        let same = |shift: usize| usize::from((around ^ around >> 2) >> shift & 3 == 0);
        same(2) + 2 * same(4)
    } else {
        // Edits that follow an edit are rarer, so their context lacks the older residue.
        around & !(3 * usize::from(state != NO_EDIT))
    };
    contexts::EDITS + 256 * state + neighbours
}

/// How many of the `limit` residues from `start` equal the genome from `place`.
#[inline(always)]
fn matching(block: &Block<'_>, start: usize, place: usize, limit: usize) -> usize {
    let mut run = 0;
    loop {
        let (read, genome) = (
            block.residues.word(start + run),
            block.genome.word(place + run),
        );
        let more = words::lowest(words::differences(read, genome));
        run += more;
        if more < 32 || run >= limit {
            return run.min(limit);
        }
    }
}
