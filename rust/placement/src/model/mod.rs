//! The model of a block's reads, which encoder and decoder both run.

mod clips;
pub mod contexts;
mod coverage;
mod edits;
mod keys;
mod mismatches;
mod places;
mod queued_edits;
mod queued_mismatches;

use std::ops::Range;

use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::{Bit, Number};
use dnacomp_entropy::queues::Queues;
use dnacomp_runtime::{Error, Result};
use dnacomp_seq::Bases;

use self::clips::Clips;
use self::coverage::Coverage;
use self::edits::Edits;
use self::keys::Keys;
use self::mismatches::Mismatches;
use self::places::{Link, OUTSIDE, Places};
use self::queued_edits::QueuedEdits;
use self::queued_mismatches::QueuedMismatches;
use crate::packed::Packed;
use crate::{Edit, Genome, Layout, SHORTEST_PLACED, Segment};

const OVERRUN: Error = Error::Corrupt("a segment does not fit its read");

// The kinds of clip: before a segment, after the last segment, and a whole read that is too short
// to place. Short reads in a row, such as two index reads, alternate between kinds 2 and 3.
const INNER: usize = 0;
const TAIL: usize = 1;
const SHORT_READ: usize = 2;

#[derive(Debug, Clone, Copy)]
pub struct Block<'a> {
    pub genome: &'a Genome,
    pub layout: &'a Layout,
    /// The reads' residues, which only an encoder has.
    pub residues: Bases<'a>,
}

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub is_gapped: bool,
    /// Whether reads crowd in parts of the genome, so that learning their coverage pays.
    pub is_uneven: bool,
    /// Whether the frequent symbols go through queues, which decode faster than the range coder.
    pub is_queued: bool,
    /// Whether gapped segments have so few edits that those are queued in few contexts.
    pub has_few_edits: bool,
    /// The position of the first contig that no earlier block has used.
    pub frontier: usize,
}

/// Where segments begin and end in their read. Each array is indexed by whether the segment is
/// the read's first.
#[derive(Debug, Clone, Default)]
struct Bounds {
    has_gap: [Bit; 2],
    gaps: [Number; 2],
    ends_with_insert: Bit,
    reaches_end: [Bit; 2],
    is_last: [Bit; 2],
    tails: Number,
    lengths: Number,
}

/// How the differences of segments from the genome are coded.
enum Differences {
    Mismatches(Box<Mismatches>),
    QueuedMismatches(QueuedMismatches),
    Edits(Edits),
    QueuedEdits(QueuedEdits),
}

pub struct Model<'a, Q> {
    queues: Q,
    block: Block<'a>,
    places: Places<'a>,
    bounds: Bounds,
    clips: Clips,
    differences: Differences,
    short_reads_in_a_row: usize,
}

impl<'a, Q: Queues> Model<'a, Q> {
    /// A decoder of queued, uneven reads passes their `keys`.
    pub fn new(block: Block<'a>, settings: Settings, queues: Q, keys: Vec<u64>) -> Self {
        let limit = 2 * block.genome.len() as u64;
        let keys = match (settings.is_uneven, settings.is_queued) {
            (false, _) => Keys::Even(limit),
            (true, false) => Keys::Learned(Coverage::new(limit.max(2))),
            (true, true) => Keys::listed(keys),
        };
        let differences = match (settings.is_gapped, settings.is_queued) {
            (false, true) => Differences::QueuedMismatches(QueuedMismatches::default()),
            (false, false) => Differences::Mismatches(Box::default()),
            (true, false) => Differences::Edits(Edits::default()),
            (true, true) => Differences::QueuedEdits(QueuedEdits::new(settings.has_few_edits)),
        };
        Self {
            queues,
            block,
            places: Places::new(block.genome, settings.frontier, keys),
            bounds: Bounds::default(),
            clips: Clips::new(settings.is_queued),
            differences,
            short_reads_in_a_row: 0,
        }
    }

    /// The queues, and the listed keys that an encoder has gathered or a decoder has not used.
    pub fn finish(self) -> (Q, Vec<u64>) {
        match self.places.keys {
            Keys::Listed { mut keys, next, .. } => {
                keys.drain(..next.min(keys.len()));
                (self.queues, keys)
            }
            _ => (self.queues, Vec::new()),
        }
    }

    /// Codes a read, and returns false if it is unplaced, so that another codec has its bases. An
    /// encoder gives the read's `segments` and the block's remaining `edits`. A decoder gets the
    /// read's bases in `out`.
    #[inline(always)]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        read: usize,
        segments: &[Segment],
        edits: &mut &[Edit],
        out: &mut Packed,
    ) -> Result<bool> {
        let span = self.block.layout.span(read);
        if span.len() < SHORTEST_PLACED {
            let kind = SHORT_READ + self.short_reads_in_a_row % 2;
            self.short_reads_in_a_row += 1;
            self.clips
                .code((coder, &mut self.queues), &self.block, span, kind, out);
            return Ok(true);
        }
        self.short_reads_in_a_row = 0;
        let link = self.places.best_link(segments.first(), span.len());
        let link = self.places.link(coder, read, link);
        if link != Link::Unplaced {
            self.code_segments(coder, link, span, segments, edits, out)?;
        }
        Ok(link != Link::Unplaced)
    }

    #[inline(always)]
    fn code_segments<C: Coder>(
        &mut self,
        coder: &mut C,
        link: Link,
        span: Range<usize>,
        segments: &[Segment],
        edits: &mut &[Edit],
        out: &mut Packed,
    ) -> Result<()> {
        let len = span.len();
        let (mut done, mut place_after) = (0, 0);
        for number in 0.. {
            let is_first = usize::from(number == 0);
            let mut segment = segments.get(number).copied().unwrap_or_default();
            let gap = self
                .bounds
                .gap(coder, is_first, segment.start.saturating_sub(done));
            segment.start = done + gap;
            if segment.start >= len {
                return Err(OVERRUN);
            }
            if gap > 0 {
                let clip = span.start + done..span.start + segment.start;
                self.clips
                    .code((coder, &mut self.queues), &self.block, clip, INNER, out);
            }
            let mut insert = None;
            if number == 0 {
                (segment.place, insert) = self.places.first(coder, link, segment, len)?;
            } else {
                segment.place = self
                    .places
                    .next(coder, segment.place, place_after + gap, gap)?;
            }
            let is_last = number + 1 == segments.len();
            let (end, is_last) = self
                .bounds
                .end(coder, is_first, segment, is_last, len, insert)?;
            let (start, count) = (span.start + segment.start, end - segment.start);
            let (block, place) = (&self.block, segment.place);
            place_after = match &mut self.differences {
                Differences::Edits(model) => {
                    model.code(coder, block, start, count, place, edits, out)?
                }
                Differences::QueuedEdits(model) => model.code(
                    &mut self.queues,
                    block,
                    start..start + count,
                    place,
                    edits,
                    out,
                )?,
                _ if count > block.genome.room(place) => return Err(OUTSIDE),
                Differences::QueuedMismatches(model) => {
                    model.code(&mut self.queues, block, start..start + count, place, out)?;
                    place + count
                }
                Differences::Mismatches(model) => {
                    model.code(coder, block, start, count, place, out);
                    place + count
                }
            };
            done = end;
            if is_last {
                break;
            }
        }
        if done < len {
            self.places.clip(done);
            self.clips.code(
                (coder, &mut self.queues),
                &self.block,
                span.start + done..span.end,
                TAIL,
                out,
            );
        }
        Ok(())
    }
}

impl Bounds {
    /// Codes how many residues lie between a segment and the segment before, or the read's start.
    #[inline(always)]
    fn gap(&mut self, coder: &mut impl Coder, is_first: usize, gap: usize) -> usize {
        if !self.has_gap[is_first].code(coder, gap > 0) {
            return 0;
        }
        1 + self.gaps[is_first].code(coder, gap.saturating_sub(1))
    }

    /// Codes where a segment ends in its read of `len` residues, and whether it is the read's last.
    #[inline(always)]
    fn end(
        &mut self,
        coder: &mut impl Coder,
        is_first: usize,
        segment: Segment,
        is_last: bool,
        len: usize,
        insert: Option<i64>,
    ) -> Result<(usize, bool)> {
        let end = segment.end();
        if let Some(insert) =
            insert.filter(|&size| (segment.start as i64) < size && size < len as i64)
            && self
                .ends_with_insert
                .code(coder, is_last && end == insert as usize)
        {
            return Ok((insert as usize, true));
        }
        if self.reaches_end[is_first].code(coder, end == len) {
            return Ok((len, true));
        }
        let is_last = self.is_last[is_first].code(coder, is_last);
        let end = if is_last {
            len.saturating_sub(1 + self.tails.code(coder, len.saturating_sub(end + 1)))
        } else {
            segment.start + 1 + self.lengths.code(coder, segment.len.saturating_sub(1))
        };
        if end <= segment.start || end >= len {
            return Err(OVERRUN);
        }
        Ok((end, is_last))
    }
}
