//! What a read gains from lying on one diagonal of the genome. Scores count half bits.

use std::ops::Range;

use dnacomp_placement::words::{self, base_at};
use dnacomp_placement::{Genome, Reads, Segment};

/// What a base costs if it is not placed.
pub const BASE: i32 = 4;
/// What a mismatch costs, by the class of its quality.
const MISMATCH: [i32; 4] = [5, 9, 15, 18];
/// What it costs to say where a segment begins or ends.
const CLIP: i32 = 18;

/// An alignment without gaps: the residues `start..end` of a read, on one diagonal.
#[derive(Debug, Clone, Copy, Default)]
pub struct Hit {
    /// The diagonal, as the place in the genome that the read's first residue would have.
    pub origin: i64,
    pub start: u32,
    pub end: u32,
    pub score: i32,
    /// The number of mismatches in the two best quality classes, including those outside
    /// `start..end`.
    pub sure_mismatches: u32,
}

impl Hit {
    #[inline(always)]
    pub fn len(&self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline(always)]
    pub fn segment(&self) -> Segment {
        Segment {
            start: self.start as usize,
            len: self.len(),
            place: (self.origin + i64::from(self.start)) as usize,
        }
    }
}

/// One read, with the genome that it is aligned to.
#[derive(Clone, Copy)]
pub struct Read<'a> {
    pub genome: &'a Genome,
    pub reads: &'a Reads,
    /// The offset of the read among its block's residues.
    pub start: usize,
    pub len: usize,
}

impl<'a> Read<'a> {
    #[inline(always)]
    pub fn new(genome: &'a Genome, reads: &'a Reads, read: usize) -> Self {
        let span = reads.layout.span(read);
        Self {
            genome,
            reads,
            start: span.start,
            len: span.len(),
        }
    }

    #[inline(always)]
    pub fn word(&self, offset: usize) -> u64 {
        self.reads.residues().word(self.start + offset)
    }

    /// The best-scoring stretch of the residues `range`, on the diagonal that puts residue `offset`
    /// at `place`.
    #[inline(always)]
    pub fn score(&self, range: &Range<usize>, offset: usize, place: usize) -> Hit {
        let origin = place as i64 - offset as i64;
        let behind = self.genome.room(self.genome.opposite(place)) - 1;
        let from = range.start.max(offset.saturating_sub(behind));
        let to = range.end.min(offset + self.genome.room(place));
        let mut best = Hit {
            origin,
            ..Hit::default()
        };
        // Kadane's maximum subarray, with a step for each mismatch.
        let (mut score, mut start, mut done) =
            (if from == range.start { 0 } else { -CLIP }, from, from);
        for at in (from..to).step_by(32) {
            let source = self.genome.word((origin + at as i64) as usize);
            let mut wrong = words::differences(self.word(at), source) & words::first(to - at);
            if wrong == 0 {
                continue;
            }
            wrong &= self.reads.layout.called(self.start + at, 32);
            let classes = self.reads.layout.classes(self.start + at);
            best.sure_mismatches += (wrong & classes >> 1).count_ones();
            while wrong != 0 {
                let index = words::lowest(wrong);
                wrong &= wrong - 1;
                score += BASE * (at + index - done) as i32;
                if score - CLIP > best.score {
                    (best.score, best.start, best.end) =
                        (score - CLIP, start as u32, (at + index) as u32);
                }
                score += BASE - MISMATCH[base_at(classes, index)];
                done = at + index + 1;
                if score < -CLIP {
                    (score, start) = (-CLIP, done);
                }
            }
        }
        score += BASE * to.saturating_sub(done) as i32 - if to == range.end { 0 } else { CLIP };
        if score > best.score {
            (best.score, best.start, best.end) = (score, start as u32, to as u32);
        }
        best
    }
}
