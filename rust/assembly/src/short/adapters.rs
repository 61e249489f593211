//! Learns adapters from the reads, since one at the end of a contig would stop its growth.
//!
//! An adapter is a 12-mer at which reads leave the contigs or run past the start of their mates,
//! after many different sequences.

use std::collections::HashMap;
use std::ops::Range;

use dnacomp_placement::words;
use dnacomp_seq::Bases;

use crate::seeds::{self, OCTAMER_STEP};

const LENGTH: usize = 12;
/// The number of an adapter's bases that are compared with a read.
const COMPARED: usize = 20;
const MAX_ADAPTERS: usize = 4;
const SHORTEST_INSERT: usize = 24;
/// The counts are cleared after this many departures (points where a read leaves its contig or
/// insert), so an adapter must account for a fair share of them.
const DEPARTURES_PER_ROUND: usize = 2048;
/// The six bases before a 12-mer are hashed into 64 classes. A 12-mer that has followed this many
/// classes is an adapter.
const MIN_PREDECESSORS: u32 = 28;

#[derive(Debug, Default)]
pub struct Adapters {
    known: Vec<u64>,
    predecessors: HashMap<u64, u64>,
    departures: usize,
}

impl Adapters {
    /// Looks for the point from which the read at `start` stops matching a contig, and counts the
    /// 12-mer there. Read and contig overlap by `len` bases, and `differs` says whether they differ
    /// at an offset.
    pub fn observe(
        &mut self,
        bases: Bases<'_>,
        start: usize,
        differs: impl Fn(usize) -> bool,
        len: usize,
    ) {
        let mut mismatches = 0;
        for at in (0..len.saturating_sub(COMPARED - 1)).filter(|&at| differs(at)) {
            if at >= SHORTEST_INSERT
                && (at..at + LENGTH).filter(|&at| differs(at)).count() > LENGTH / 2
            {
                return self.count(bases, start + at);
            }
            mismatches += 1;
            if mismatches > 2 {
                return;
            }
        }
    }

    /// Counts the 12-mer after the insert, if the read at `span` is longer than its `insert` bases.
    pub fn observe_insert(&mut self, bases: Bases<'_>, span: Range<usize>, insert: usize) {
        if insert >= SHORTEST_INSERT && insert + COMPARED <= span.len() {
            self.count(bases, span.start + insert);
        }
    }

    fn count(&mut self, bases: Bases<'_>, departure: usize) {
        let (from_departure, before) = (bases.word(departure), bases.word(departure - 16));
        let kmer = from_departure & (3 * words::first(LENGTH));
        // Poly-A tails and microsatellites also follow many different sequences, but are not
        // adapters.
        let is_simple = (1..=4).any(|period| {
            words::count(
                words::differences(kmer, kmer >> (2 * period)) & words::first(LENGTH - period),
            ) <= 2
        });
        if is_simple || self.known.len() == MAX_ADAPTERS {
            return;
        }
        let seen = self.predecessors.entry(kmer).or_default();
        *seen |= 1 << (seeds::hash(before >> 20 & 0xfff) >> 58);
        self.departures += 1;
        if seen.count_ones() >= MIN_PREDECESSORS {
            self.known.push(from_departure);
            self.departures = DEPARTURES_PER_ROUND;
        }
        if self.departures == DEPARTURES_PER_ROUND {
            self.predecessors.clear();
            self.departures = 0;
        }
    }

    /// The position of the first adapter in the read at `span`, or the read's end if it has none.
    /// The adapter may be cut short by that end.
    #[inline(always)]
    pub fn find(&self, bases: Bases<'_>, span: Range<usize>) -> usize {
        let mut end = span.end;
        for &adapter in &self.known {
            let begins_at = |at: usize| {
                let len = (span.end - at).min(COMPARED);
                words::count(words::differences(bases.word(at), adapter) & words::first(len))
                    <= len / 7
            };
            let last = span.end.saturating_sub(15).max(span.start)..end.saturating_sub(1);
            end = last.into_iter().find(|&at| begins_at(at)).unwrap_or(end);
            // Search for the adapter's first two octamers, of which one is likely to be free of
            // errors.
            for start in (span.start..end).step_by(OCTAMER_STEP) {
                let mut found = seeds::find_octamer(bases.word(start), adapter)
                    | seeds::find_octamer(bases.word(start + 8), adapter >> 16);
                while found != 0 {
                    let at = start + words::lowest(found);
                    found &= found - 1;
                    if at < end && begins_at(at) {
                        end = at;
                    }
                }
            }
        }
        end
    }
}
