//! Where segments begin. A read's first segment has a [`Link`]. A later segment lies near the end
//! of the segment before, or anywhere.

use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::{Bit, Signed};
use dnacomp_runtime::{Error, Result};

use super::keys::{Handle, Keys};
use crate::{Genome, Segment};

/// Mates from two to four files are interleaved, so a read's number modulo 12 tells its file.
const TURNS: usize = 12;
/// A segment that begins less than this far past the frontier moves the frontier to its end.
const FRONTIER_REACH: i64 = 1 << 13;
const FRONTIER_SLACK: i64 = 16;
const USUAL_INSERT: i64 = 1000;
const FARTHEST_NEIGHBOUR: i64 = 1 << 16;

/// What the place of a read's first segment is coded relative to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Link {
    #[default]
    Unplaced,
    /// By the insert size, as the mate of the latest placed read, on the other strand.
    Mate,
    /// By the distance from the latest placed read, on its strand.
    Near,
    /// By the distance from the *frontier*, the end of what reads have used so far. Contigs are
    /// stored in the order of their first reads, so the first read of a contig lies near there.
    Fresh,
    /// As a place in the whole genome.
    Far,
}

/// The latest placed read, which its mate or neighbour is coded against.
#[derive(Debug, Clone, Copy, Default)]
struct Latest {
    /// The place that the read's first residue has, or would have without a clip.
    origin: i64,
    is_reverse: bool,
    /// Where in the read its last segment ends, if a clip follows.
    clipped_at: Option<i64>,
    /// The key of the read's first segment, if its link was `Fresh` or `Far`.
    key: Option<Handle>,
}

#[derive(Debug, Clone)]
pub struct Places<'a> {
    genome: &'a Genome,
    pub keys: Keys,
    frontier: i64,
    link: Link,
    latest: Latest,
    /// The counters of a link, indexed by the read's number modulo [`TURNS`] and the previous link.
    links: [[[Bit; 4]; 5]; TURNS],
    /// `inserts` and `distances` are indexed by whether the previous link was `Mate`.
    inserts: [Signed; 2],
    distances: [Signed; 2],
    insert_is_clip: Bit,
    insert_repeats: Bit,
    fresh_is_reverse: Bit,
    fresh_distances: Signed,
    /// `follows_on` and `shifts` are indexed by whether residues lie between the two segments.
    follows_on: [Bit; 2],
    shifts: [Signed; 2],
}

impl<'a> Places<'a> {
    pub fn new(genome: &'a Genome, frontier: usize, keys: Keys) -> Self {
        Self {
            genome,
            keys,
            frontier: frontier as i64,
            link: Link::Unplaced,
            latest: Latest::default(),
            links: Default::default(),
            inserts: Default::default(),
            distances: Default::default(),
            insert_is_clip: Bit::default(),
            insert_repeats: Bit::default(),
            fresh_is_reverse: Bit::default(),
            fresh_distances: Signed::default(),
            follows_on: Default::default(),
            shifts: Default::default(),
        }
    }

    /// The link that the encoder picks for a read of `len` residues with this `first` segment.
    #[inline(always)]
    pub fn best_link(&self, first: Option<&Segment>, len: usize) -> Link {
        let Some(first) = first else {
            return Link::Unplaced;
        };
        // In a small genome, unrelated reads often lie close by chance. `Far` codes them in fewer
        // bits, so the reach of `Near` and `Mate` shrinks with the genome.
        let near = FARTHEST_NEIGHBOUR.min(self.genome.len() as i64 / 256);
        let origin = first.place as i64 - first.start as i64;
        if self.genome.is_reverse(first.place) != self.latest.is_reverse {
            let longest = if self.link == Link::Mate {
                near
            } else {
                near.max(USUAL_INSERT)
            };
            if (-near..longest).contains(&self.across(origin)) {
                return Link::Mate;
            }
        } else if (origin - self.latest.origin).abs() < near {
            return Link::Near;
        }
        let ahead = self.left_end(first.place, len - first.start) - self.frontier;
        if (-FRONTIER_SLACK..FRONTIER_REACH).contains(&ahead) {
            Link::Fresh
        } else {
            Link::Far
        }
    }

    #[inline(always)]
    pub fn link(&mut self, coder: &mut impl Coder, read: usize, link: Link) -> Link {
        let bits = &mut self.links[read % TURNS][self.link as usize];
        if !bits[0].code(coder, link != Link::Unplaced) {
            self.link = Link::Unplaced;
            Link::Unplaced
        } else if bits[1].code(coder, matches!(link, Link::Mate | Link::Near)) {
            if bits[2].code(coder, link == Link::Mate) {
                Link::Mate
            } else {
                Link::Near
            }
        } else if bits[3].code(coder, link == Link::Fresh) {
            Link::Fresh
        } else {
            Link::Far
        }
    }

    /// Codes the place of a read's first segment, whose start in the read is known. Returns the
    /// place, and the insert size if the link is `Mate`.
    #[inline(always)]
    pub fn first(
        &mut self,
        coder: &mut impl Coder,
        link: Link,
        segment: Segment,
        len: usize,
    ) -> Result<(usize, Option<i64>)> {
        let (start, rest) = (segment.start as i64, len - segment.start);
        let origin = segment.place as i64 - start;
        let after_mate = usize::from(self.link == Link::Mate);
        let (mut insert, mut key) = (None, None);
        let place = match link {
            Link::Mate => {
                let size = self.insert(coder, self.across(origin), after_mate);
                insert = Some(size);
                self.checked(self.across(size) + start)?
            }
            Link::Near => {
                let distance = self.distances[after_mate].code(coder, origin - self.latest.origin);
                self.checked(self.latest.origin + distance + start)?
            }
            Link::Fresh => {
                let place = self.fresh(coder, segment.place, rest)?;
                key = Some(self.keys.count(coder, self.key(place)));
                place
            }
            Link::Far | Link::Unplaced => {
                let place = self.far(coder, segment.place, &mut key)?;
                self.genome.prefetch_insert(place);
                place
            }
        };
        self.link = link;
        self.latest = Latest {
            origin: place as i64 - start,
            is_reverse: self.genome.is_reverse(place),
            clipped_at: None,
            key,
        };
        self.move_frontier(place, rest);
        Ok((place, insert))
    }

    /// Codes the place of a later segment. `expected` is its place if the `gap` residues before
    /// the segment stood for as many bases of the genome.
    #[inline(always)]
    pub fn next(
        &mut self,
        coder: &mut impl Coder,
        place: usize,
        expected: usize,
        gap: usize,
    ) -> Result<usize> {
        let (shift, has_gap) = (place as i64 - expected as i64, usize::from(gap > 0));
        let near = (self.genome.len() as i64 / 256).clamp(64, FARTHEST_NEIGHBOUR);
        if self.follows_on[has_gap].code(coder, shift.abs() < near + gap as i64) {
            // After a gap, an insertion is likeliest, so the shift counts from before the gap.
            let shift = self.shifts[has_gap].code(coder, shift + gap as i64);
            return self.checked((expected - gap) as i64 + shift);
        }
        self.far(coder, place, &mut None)
    }

    /// Notes that the latest read's last segment ends early, at `end`.
    #[inline(always)]
    pub fn clip(&mut self, end: usize) {
        self.latest.clipped_at = Some(end as i64);
    }

    /// Turns a mate's origin into the insert size, and back.
    #[inline(always)]
    fn across(&self, origin_or_insert: i64) -> i64 {
        2 * self.genome.len() as i64 - self.latest.origin - origin_or_insert
    }

    #[inline(always)]
    fn insert(&mut self, coder: &mut impl Coder, size: i64, after_mate: usize) -> i64 {
        let size = 'size: {
            // A PCR duplicate has the insert size of the earlier pair that began at this place.
            if let Some(earlier) = self
                .latest
                .key
                .and_then(|key| self.keys.insert(key))
                .map(i64::from)
                && self.insert_repeats.code(coder, size == earlier)
            {
                break 'size earlier;
            }
            // A read runs into the adapter where the insert ends.
            if let Some(end) = self.latest.clipped_at
                && self.insert_is_clip.code(coder, size == end)
            {
                break 'size end;
            }
            self.inserts[after_mate].code(coder, size)
        };
        if let Some(key) = self.latest.key {
            self.keys.set_insert(key, size as i32);
        }
        size
    }

    #[inline(always)]
    fn fresh<C: Coder>(&mut self, coder: &mut C, place: usize, rest: usize) -> Result<usize> {
        let is_reverse = self
            .fresh_is_reverse
            .code(coder, self.genome.is_reverse(place));
        let ahead = if C::ENCODES {
            self.left_end(place, rest) - self.frontier
        } else {
            0
        };
        let left = self.frontier + self.fresh_distances.code(coder, ahead);
        self.checked(if is_reverse {
            2 * self.genome.len() as i64 - left - rest as i64
        } else {
            left
        })
    }

    #[inline(always)]
    fn far<C: Coder>(
        &mut self,
        coder: &mut C,
        place: usize,
        handle: &mut Option<Handle>,
    ) -> Result<usize> {
        let key = if C::ENCODES { self.key(place) } else { 0 };
        let (key, found) = self.keys.code(coder, key);
        *handle = Some(found);
        if let (false, Some(later)) = (C::ENCODES, self.keys.upcoming()) {
            self.genome.prefetch((later / 2) as usize);
        }
        if key >= 2 * self.genome.len() as u64 {
            return Err(OUTSIDE);
        }
        let position = (key / 2) as usize;
        Ok(if key % 2 == 1 {
            self.genome.opposite(position)
        } else {
            position
        })
    }

    #[inline(always)]
    fn key(&self, place: usize) -> u64 {
        2 * self.genome.position(place) as u64 + u64::from(self.genome.is_reverse(place))
    }

    /// The lowest position on the forward strand of `len` bases from `place`.
    #[inline(always)]
    fn left_end(&self, place: usize, len: usize) -> i64 {
        if self.genome.is_reverse(place) {
            self.genome.room(place) as i64 - len as i64
        } else {
            place as i64
        }
    }

    #[inline(always)]
    fn move_frontier(&mut self, place: usize, len: usize) {
        let left = self.left_end(place, len);
        if left < self.frontier + FRONTIER_REACH {
            self.frontier = self.frontier.max(left + len as i64);
        }
    }

    #[inline(always)]
    fn checked(&self, place: i64) -> Result<usize> {
        usize::try_from(place)
            .ok()
            .filter(|&place| place < 2 * self.genome.len())
            .ok_or(OUTSIDE)
    }
}

pub const OUTSIDE: Error = Error::Corrupt("a read lies outside the contigs");
