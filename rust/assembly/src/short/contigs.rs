//! Contigs that grow at both ends and merge, while the index still finds what they hold.
//!
//! Each contig has coordinates of its own, which growth does not move. When two merge, the smaller
//! leaves behind a [`Mapping`] that leads to the larger, as in a union-find forest.

use std::ops::Range;

use dnacomp_runtime::simd;

use super::cells::{self, PADDING};
use crate::index::VALUE_BITS;

const COORDINATE_BITS: u32 = 21;
/// The limit on a contig's length. Every contig contains coordinate 0, so within this length its
/// coordinates fit an index entry.
pub const LONGEST: i32 = 1 << (COORDINATE_BITS - 1);
pub const MAX_SLOTS: usize = 1 << (VALUE_BITS - COORDINATE_BITS - 1);
/// The allocator's overhead in bytes for each contig.
const OVERHEAD: usize = 16;

/// Where a read, a seed or another contig lies in a contig: its position `x` has the coordinate
/// `shift + x` there, or `shift - x` if `is_flipped`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Mapping {
    pub contig: u32,
    pub shift: i32,
    pub is_flipped: bool,
}

impl Mapping {
    pub fn whole(contig: u32) -> Self {
        Self {
            contig,
            shift: 0,
            is_flipped: false,
        }
    }

    #[inline(always)]
    pub fn at(&self, x: i32) -> i32 {
        self.shift + if self.is_flipped { -x } else { x }
    }

    #[inline(always)]
    pub fn range(&self, range: Range<i32>) -> Range<i32> {
        let start = self.at(if self.is_flipped {
            range.end - 1
        } else {
            range.start
        });
        start..start + range.end - range.start
    }

    /// Composes two mappings: if `self` leads into some sequence and `outer` maps that sequence
    /// into a contig, the result leads into that contig.
    #[inline(always)]
    pub fn within(&self, outer: Self) -> Self {
        Self {
            contig: outer.contig,
            shift: outer.at(self.shift),
            is_flipped: self.is_flipped != outer.is_flipped,
        }
    }

    /// The mapping from the contig's coordinates back to positions. The result's `contig` is
    /// meaningless.
    #[inline(always)]
    pub fn inverse(&self) -> Self {
        Self {
            shift: if self.is_flipped {
                self.shift
            } else {
                -self.shift
            },
            ..*self
        }
    }

    #[inline(always)]
    pub fn to_value(self) -> u64 {
        (u64::from(self.contig) << COORDINATE_BITS | (self.shift + LONGEST) as u64) << 1
            | u64::from(self.is_flipped)
    }

    #[inline(always)]
    pub fn from_value(value: u64) -> Self {
        let shift = ((value >> 1) % (1 << COORDINATE_BITS)) as i32 - LONGEST;
        Self {
            contig: (value >> (COORDINATE_BITS + 1)) as u32,
            shift,
            is_flipped: value & 1 == 1,
        }
    }
}

#[derive(Debug, Default)]
pub struct Contig {
    /// The consensus, with spare empty cells at both ends and at least [`PADDING`] of them after
    /// it.
    cells: Box<[u8]>,
    /// The coordinate of the first of `cells`.
    first: i32,
    pub span: Range<i32>,
    pub reads: u32,
    /// How many contigs were started before the oldest part of this one.
    pub birth: u32,
}

impl Contig {
    /// The cells from a coordinate on, with their padding.
    #[inline(always)]
    pub fn from(&self, coordinate: i32) -> &[u8] {
        &self.cells[(coordinate - self.first) as usize..]
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.span.len()
    }

    /// Whether the contig would stay shorter than [`LONGEST`] if it grew to cover `span`.
    #[inline(always)]
    pub fn can_reach(&self, span: &Range<i32>) -> bool {
        self.span.end.max(span.end) - self.span.start.min(span.start) < LONGEST
    }

    /// Adds the padded cells `votes` to the consensus at `span`, and grows the contig to cover
    /// them.
    #[inline(always)]
    fn absorb(&mut self, votes: &[u8], span: Range<i32>) {
        let joint = self.span.start.min(span.start)..self.span.end.max(span.end);
        if joint.start < self.first
            || (joint.end - self.first) as usize + PADDING > self.cells.len()
        {
            let spare = 32 + joint.len() as i32 / 8;
            let first = joint.start - spare;
            let mut cells = vec![0; (joint.end + spare - first) as usize + PADDING];
            cells[(self.span.start - first) as usize..][..self.len()]
                .copy_from_slice(&self.from(self.span.start)[..self.len()]);
            (self.cells, self.first) = (cells.into(), first);
        }
        self.span = joint;
        cells::vote(
            &mut self.cells[(span.start - self.first) as usize..],
            votes,
            span.len(),
        );
    }
}

#[derive(Debug)]
enum Slot {
    Live(Contig),
    Merged(Mapping),
}

#[derive(Debug, Default)]
pub struct Contigs {
    slots: Vec<Slot>,
    pub births: u32,
    /// The length of all contigs together.
    pub bases: usize,
    cell_bytes: usize,
    flipped: Vec<u8>,
}

impl Contigs {
    pub fn slots(&self) -> u32 {
        self.slots.len() as u32
    }

    pub fn memory(&self) -> usize {
        self.cell_bytes + self.slots.len() * (size_of::<Slot>() + OVERHEAD)
    }

    #[inline(always)]
    pub fn get(&self, contig: u32) -> Option<&Contig> {
        match &self.slots[contig as usize] {
            Slot::Live(contig) => Some(contig),
            Slot::Merged(_) => None,
        }
    }

    #[inline(always)]
    pub fn live(&self, contig: u32) -> &Contig {
        self.get(contig)
            .expect("a resolved mapping is in a live contig")
    }

    #[inline(always)]
    pub fn live_mut(&mut self, contig: u32) -> &mut Contig {
        match &mut self.slots[contig as usize] {
            Slot::Live(contig) => contig,
            Slot::Merged(_) => unreachable!("a resolved mapping is in a live contig"),
        }
    }

    #[inline(always)]
    pub fn prefetch_slot(&self, contig: u32) {
        simd::prefetch(&self.slots, contig as usize);
    }

    /// One step of prefetching for `mapping`. If its contig was merged, prefetches the next slot
    /// and returns the mapping into that. Otherwise prefetches the `len` mapped cells and returns
    /// `None`.
    #[inline(always)]
    pub fn prefetch_step(&self, mapping: Mapping, len: usize) -> Option<Mapping> {
        match &self.slots[mapping.contig as usize] {
            Slot::Merged(outer) => {
                self.prefetch_slot(outer.contig);
                Some(mapping.within(*outer))
            }
            Slot::Live(contig) => {
                let start = (mapping.range(0..len as i32).start - contig.first).max(0) as usize;
                (start..start + len + 63)
                    .step_by(64)
                    .for_each(|at| simd::prefetch(&contig.cells, at));
                None
            }
        }
    }

    /// Follows the merges of the mapping's contig, and returns the equivalent mapping into a live
    /// contig.
    #[inline(always)]
    pub fn resolve(&mut self, mapping: Mapping) -> Mapping {
        let Slot::Merged(mut outer) = self.slots[mapping.contig as usize] else {
            return mapping;
        };
        while let Slot::Merged(next) = self.slots[outer.contig as usize] {
            outer = outer.within(next);
            self.slots[mapping.contig as usize] = Slot::Merged(outer);
        }
        mapping.within(outer)
    }

    /// Starts a contig with the `len` padded cells of a read.
    #[inline(always)]
    pub fn start(&mut self, cells: &[u8], len: usize) -> Mapping {
        let cells: Box<[u8]> = cells[..len + PADDING].into();
        self.cell_bytes += cells.len();
        self.bases += len;
        self.slots.push(Slot::Live(Contig {
            cells,
            first: 0,
            span: 0..len as i32,
            reads: 1,
            birth: self.births,
        }));
        self.births = self.births.saturating_add(1);
        Mapping::whole(self.slots() - 1)
    }

    /// Adds the cells `votes`, which stand for `reads` reads, to a live contig at `span`.
    #[inline(always)]
    pub fn absorb(&mut self, contig: u32, votes: &[u8], span: Range<i32>, reads: u32) {
        let contig = self.live_mut(contig);
        let before = (contig.cells.len(), contig.len());
        contig.absorb(votes, span);
        contig.reads = contig.reads.saturating_add(reads);
        let growth = (contig.cells.len() - before.0, contig.len() - before.1);
        self.cell_bytes += growth.0;
        self.bases += growth.1;
    }

    /// Merges two live contigs, given the mappings of one sequence into both. `accepts` gets the
    /// length and the conflict of their overlap, and can refuse. Returns whether they were merged.
    #[inline(always)]
    pub fn merge(
        &mut self,
        mut one: Mapping,
        mut other: Mapping,
        accepts: impl Fn(usize, usize) -> bool,
    ) -> bool {
        if self.live(one.contig).len() < self.live(other.contig).len() {
            (one, other) = (other, one);
        }
        let mapping = other.inverse().within(one);
        let mut flipped = std::mem::take(&mut self.flipped);
        let (large, small) = (self.live(one.contig), self.live(other.contig));
        let span = mapping.range(small.span.clone());
        let shared = span.start.max(large.span.start)..span.end.min(large.span.end);
        let mut is_merged =
            one.contig != other.contig && large.can_reach(&span) && !shared.is_empty();
        if is_merged {
            if mapping.is_flipped {
                cells::reverse_complement(
                    &small.from(small.span.start)[..small.len()],
                    &mut flipped,
                );
            }
            let votes = if mapping.is_flipped {
                &flipped
            } else {
                small.from(small.span.start)
            };
            let votes = &votes[(shared.start - span.start) as usize..];
            is_merged = accepts(
                shared.len(),
                cells::conflict(large.from(shared.start), votes, shared.len()),
            );
        }
        if is_merged
            && let Slot::Live(small) = std::mem::replace(
                &mut self.slots[other.contig as usize],
                Slot::Merged(mapping),
            )
        {
            let votes = if mapping.is_flipped {
                &flipped
            } else {
                small.from(small.span.start)
            };
            self.absorb(one.contig, votes, span, small.reads);
            let large = self.live_mut(one.contig);
            large.birth = large.birth.min(small.birth);
            self.cell_bytes -= small.cells.len();
            self.bases -= small.len();
        }
        self.flipped = flipped;
        is_merged
    }

    /// Drops merged contigs and those with fewer than `fewest_reads` reads, and sorts the rest
    /// oldest first. That renumbers the contigs, so all mappings become invalid.
    pub fn compact(&mut self, fewest_reads: u32) {
        self.slots
            .retain(|slot| matches!(slot, Slot::Live(contig) if contig.reads >= fewest_reads));
        self.slots.sort_unstable_by_key(|slot| {
            if let Slot::Live(contig) = slot {
                contig.birth
            } else {
                0
            }
        });
        self.cell_bytes = self.iter().map(|contig| contig.cells.len()).sum();
        self.bases = self.iter().map(Contig::len).sum();
    }

    pub fn iter(&self) -> impl Iterator<Item = &Contig> {
        (0..self.slots()).filter_map(|contig| self.get(contig))
    }
}
