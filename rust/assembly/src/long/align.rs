//! Places long reads: from the first seed that holds, back to where the likeness begins, and then
//! forward to where it ends. The rest of the read is searched in the same way.

use std::ops::Range;

use dnacomp_placement::{Alignments, Edit, Genome, Reads, SHORTEST_PLACED, Segment};
use dnacomp_runtime::{Monitor, Result, simd};
use dnacomp_seq::{Bases, reverse_complement_word};

use super::extend::{MATCH, extend};
use crate::part::{Part, place_of};
use crate::seeds::{self, Seed};

/// The number of a read's bases that are searched for seeds at a time.
const STRETCH: usize = 256;
/// A hit is extended by at most this many bases to test whether it is real.
const PROBE: usize = 400;
/// At most this many hits that pass the test are compared. Hits whose diagonals are closer than
/// `SAME_DIAGONAL` count as one.
const CANDIDATES: usize = 2;
const SAME_DIAGONAL: i64 = 48;
// Scores in half bits: what a test must gain beyond its seed, how far a test and an alignment may
// fall below their best scores, and the least score of a segment.
const PROBE_GAIN: i32 = 40;
const PROBE_DROP: i32 = 40;
const DROP: i32 = 150;
const SEGMENT: i32 = 130;

#[derive(Default)]
pub struct Aligner {
    seeds: Vec<Seed>,
    scratch: Vec<Edit>,
}

pub fn align(
    genome: &Genome,
    parts: &[&Part],
    reads: &Reads,
    range: Range<usize>,
    monitor: &Monitor,
) -> Result<Alignments> {
    let (mut aligner, mut alignments, mut edits) =
        (Aligner::default(), Alignments::default(), Vec::new());
    for span in range.map(|read| reads.layout.span(read)) {
        if span.len() >= SHORTEST_PLACED {
            aligner.align(
                genome,
                parts,
                reads.residues(),
                span,
                &mut alignments.segments,
                &mut edits,
                monitor,
            )?;
        }
        alignments.end_read();
    }
    alignments.edits = Some(edits);
    Ok(alignments)
}

impl Aligner {
    /// Appends the segments and edits of the read at `span`.
    #[expect(clippy::too_many_arguments)]
    pub fn align(
        &mut self,
        genome: &Genome,
        parts: &[&Part],
        bases: Bases<'_>,
        span: Range<usize>,
        segments: &mut Vec<Segment>,
        edits: &mut Vec<Edit>,
        monitor: &Monitor,
    ) -> Result<()> {
        let (mut done, mut searched) = (span.start, span.start);
        simd::dispatch(
            #[inline(always)]
            || {
                while searched < span.end {
                    monitor.check()?;
                    let Some((at, place)) =
                        self.best_seed(genome, parts, bases, searched, span.end)
                    else {
                        searched += STRETCH;
                        continue;
                    };
                    let backwards = |offset: usize| {
                        let end = (at + 1).saturating_sub(offset);
                        reverse_complement_word(
                            bases
                                .word(end.saturating_sub(32))
                                .unbounded_shl(2 * 32usize.saturating_sub(end) as u32),
                        )
                    };
                    self.scratch.clear();
                    let back = extend(
                        backwards,
                        at + 1 - done,
                        genome,
                        genome.opposite(place),
                        DROP,
                        &mut self.scratch,
                    );
                    let (start, place) = (
                        at + 1 - back.read_len.max(1),
                        place + 1 - back.genome_len.max(1),
                    );
                    let kept = edits.len();
                    let found = extend(
                        |offset| bases.word(start + offset),
                        span.end - start,
                        genome,
                        place,
                        DROP,
                        edits,
                    );
                    if found.score >= SEGMENT {
                        segments.push(Segment {
                            start: start - span.start,
                            len: found.read_len,
                            place,
                        });
                        done = start + found.read_len;
                    } else {
                        edits.truncate(kept);
                    }
                    searched = done.max(at + 1);
                }
                Ok(())
            },
        )
    }

    /// Tests the hits of one stretch of a read, until [`CANDIDATES`] have passed. Returns the
    /// position in `bases` and the place in the genome of the hit that scores highest.
    #[inline(always)]
    fn best_seed(
        &mut self,
        genome: &Genome,
        parts: &[&Part],
        bases: Bases<'_>,
        start: usize,
        end: usize,
    ) -> Option<(usize, usize)> {
        let (mut best, mut best_score, mut sound) = (None, 0, 0);
        let mut tried = [i64::MIN / 2; CANDIDATES];
        for part in parts {
            self.seeds.clear();
            seeds::collect(
                bases,
                start..end.min(start + STRETCH + part.k - 1),
                part.k,
                usize::MAX,
                &mut self.seeds,
            );
            self.seeds
                .iter()
                .for_each(|seed| part.index.prefetch(seed.hash));
            for seed in &self.seeds {
                let at = start + seed.anchor as usize;
                for hit in part.index.get(seed.hash) {
                    let place = place_of(genome, seed, hit);
                    let origin = place as i64 - at as i64;
                    if sound == CANDIDATES
                        || tried
                            .iter()
                            .any(|other| (origin - other).abs() < SAME_DIAGONAL)
                    {
                        continue;
                    }
                    // The test starts at the seed's lowest position in the read, whichever strand
                    // the seed is on.
                    let back = (at - start - seed.span(part.k).start)
                        .min(genome.room(genome.opposite(place)) - 1);
                    self.scratch.clear();
                    let (at, place) = (at - back, place - back);
                    let probe = extend(
                        |offset| bases.word(at + offset),
                        (end - at).min(PROBE),
                        genome,
                        place,
                        PROBE_DROP,
                        &mut self.scratch,
                    );
                    if probe.score >= MATCH * part.k as i32 + PROBE_GAIN {
                        (tried[sound], sound) = (origin, sound + 1);
                        if probe.score > best_score {
                            (best, best_score) = (Some((at, place)), probe.score);
                        }
                    }
                }
            }
        }
        best
    }
}
