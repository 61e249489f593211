//! The reads of a block. Positions count *residues*: the bases, and the *holes* between them,
//! which are letters such as N that other streams hold.

use std::ops::Range;

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Error, Result, memory};
use dnacomp_seq::{BaseBuffer, Bases};

use crate::packed::Packed;
use crate::words;

const MAX_RESIDUES: usize = 1 << 30;
const MISFIT: Error = Error::Corrupt("the lengths of reads do not fit their residues");

/// What is known of a block's reads before their bases.
#[derive(Debug, Clone)]
pub struct Layout {
    /// Where each read begins, and where the last one ends.
    starts: Vec<u32>,
    classes: BaseBuffer,
    has_classes: bool,
    /// Packed like bases, with 1 at each hole. Empty if the block has no hole.
    holes: BaseBuffer,
    hole_runs: Vec<Range<u32>>,
}

impl Layout {
    /// `lengths`, `gaps` and `runs` are the side streams of those names. `classes` are the quality
    /// classes from [`classify`](crate::classify); if empty, every residue has the best class.
    /// `bases` is the number of bases, without holes such as N.
    pub fn new(
        lengths: &[u8],
        gaps: &[u8],
        runs: &[u8],
        classes: &[u8],
        bases: usize,
    ) -> Result<Self> {
        Self::with_limit([lengths, gaps, runs, classes], bases, MAX_RESIDUES)
    }

    /// As [`new`](Self::new), but more residues than `limit` count as damage.
    pub fn with_limit(
        [lengths, gaps, runs, classes]: [&[u8]; 4],
        bases: usize,
        limit: usize,
    ) -> Result<Self> {
        let add = |total: u32, more: usize| match (total as usize).saturating_add(more) {
            sum if sum <= limit.min(MAX_RESIDUES) => Ok(sum as u32),
            _ => Err(MISFIT),
        };
        let mut starts = memory::vec_with_capacity(lengths.len() + 1)?;
        let (mut lengths, mut total) = (Reader::new(lengths), 0);
        starts.push(0);
        while !lengths.is_empty() {
            total = add(total, lengths.length()?)?;
            starts.push(total);
        }
        let (mut gaps, mut runs) = (Reader::new(gaps), Reader::new(runs));
        let (mut hole_runs, mut end, mut hole_count) = (Vec::new(), 0, 0);
        while !gaps.is_empty() {
            let start = add(end, gaps.length()?)?;
            end = add(start, runs.length()? >> 1)?;
            hole_count += (end - start) as usize;
            hole_runs.push(start..end);
        }
        let len = total as usize;
        if end > total || len - hole_count != bases {
            return Err(MISFIT);
        }
        let mut holes = BaseBuffer::default();
        if hole_count > 0 {
            let mut bytes = memory::zeroed_vec::<u8>(len.div_ceil(4))?;
            for hole in hole_runs.iter().cloned().flatten() {
                bytes[hole as usize / 4] |= 1 << (hole % 4 * 2);
            }
            holes = BaseBuffer::from_bytes(bytes, len);
        }
        let has_classes = !classes.is_empty();
        let classes = match classes {
            [] => vec![0xff; len.div_ceil(4)],
            _ => Bases::new(classes, len)?.as_bytes().to_vec(),
        };
        let classes = BaseBuffer::from_bytes(classes, len);
        Ok(Self {
            starts,
            classes,
            has_classes,
            holes,
            hole_runs,
        })
    }

    /// The number of reads.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn residues(&self) -> usize {
        self.classes.len()
    }

    #[inline(always)]
    pub fn span(&self, read: usize) -> Range<usize> {
        self.starts[read] as usize..self.starts[read + 1] as usize
    }

    /// Whether the block was given classes. Otherwise all its residues have class 3.
    #[inline(always)]
    pub(crate) fn has_classes(&self) -> bool {
        self.has_classes
    }

    /// The classes of the 32 residues from `start`.
    #[inline(always)]
    pub fn classes(&self, start: usize) -> u64 {
        self.classes.as_bases().word(start)
    }

    /// The mask of the bases among the first `count`, at most 32, of the residues from `start`.
    #[inline(always)]
    pub fn called(&self, start: usize, count: usize) -> u64 {
        let has_holes = !self.holes.is_empty();
        words::first(count)
            & !(if has_holes {
                self.holes.as_bases().word(start)
            } else {
                0
            })
    }

    /// Appends the first `count` residues of `word`, without holes. `start` is their position in
    /// the block.
    #[inline(always)]
    pub(crate) fn push_bases(&self, out: &mut Packed, word: u64, start: usize, count: usize) {
        let mut called = self.called(start, count);
        if called == words::first(count) {
            return out.push_word(word, count.min(32));
        }
        while called != 0 {
            out.push_word(word >> called.trailing_zeros(), 1);
            called &= called - 1;
        }
    }
}

/// A block's reads with their bases.
#[derive(Debug, Clone)]
pub struct Reads {
    pub layout: Layout,
    /// The residues of all reads, with A in each hole.
    residues: BaseBuffer,
}

impl Reads {
    /// `bases` must have the number of bases that `layout` was made with.
    pub fn new(layout: Layout, bases: Bases<'_>) -> Result<Self> {
        if layout.hole_runs.is_empty() {
            let mut residues = BaseBuffer::with_capacity(layout.residues())?;
            residues.extend(bases);
            return Ok(Self { layout, residues });
        }
        let end = layout.residues() as u32;
        let (mut residues, mut taken) = (Packed::with_room(layout.residues())?, 0);
        for run in layout.hole_runs.iter().chain([&(end..end)]) {
            let count = run.start as usize - residues.len();
            copy(&mut residues, bases, taken..taken + count);
            copy(&mut residues, Bases::default(), 0..run.len());
            taken += count;
        }
        Ok(Self {
            layout,
            residues: residues.finish(),
        })
    }

    #[inline(always)]
    pub fn residues(&self) -> Bases<'_> {
        self.residues.as_bases()
    }
}

#[inline(always)]
pub(crate) fn copy(out: &mut Packed, source: Bases<'_>, range: Range<usize>) {
    for start in range.clone().step_by(32) {
        out.push_word(source.word(start), (range.end - start).min(32));
    }
}
