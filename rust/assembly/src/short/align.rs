//! Places short reads: the best diagonal of each, then mates near each other, then what is left
//! of a read beyond an indel or a junction.

use std::ops::Range;

use dnacomp_placement::{Alignments, Genome, Reads, SHORTEST_PLACED, Segment, words};
use dnacomp_runtime::{Monitor, Result, simd};

use super::SEED_LENGTH;
use super::diagonal::{BASE, Hit, Read};
use crate::part::{Part, place_of};
use crate::seeds::{self, OCTAMER_STEP, Seed};

/// This many reads are looked up together, so that their cache misses overlap.
const GROUP: usize = 32;
/// The first guess at a read's place uses this many of its seeds.
const FIRST_SEEDS: usize = 2;
const MAX_DIAGONALS: usize = 48;
const LOST_TAILS: usize = 256;
const LONGEST_INSERT: i64 = 1000;
const LONGEST_INDEL: usize = 24;
const SHORTEST_REST: usize = 10;
/// A longer read is aligned in pieces of this length. Such reads are rare in a run of short ones.
const LONGEST_PIECE: usize = 1000;
// Costs in half bits: of coding a place near a mate or a neighbouring segment, and of adding a
// segment to a read.
const NEAR_PLACE: i32 = 20;
const NEXT_SEGMENT: i32 = 16;

struct Aligner<'a> {
    genome: &'a Genome,
    parts: &'a [&'a Part],
    reads: &'a Reads,
    /// The block's number of this task's first read. The task numbers its reads from there.
    first: usize,
    /// The cost of coding an arbitrary place in the genome, in half bits.
    far_place: i32,
    seeds: Vec<Seed>,
    tried: Vec<i64>,
    /// A small hash table of the first bases of read tails that could not be placed. A tail that
    /// begins the same way again is taken for an adapter, and is not searched for.
    lost_tails: [u32; LOST_TAILS],
}

pub fn align(
    genome: &Genome,
    parts: &[&Part],
    reads: &Reads,
    range: Range<usize>,
    monitor: &Monitor,
) -> Result<Alignments> {
    let far_place = (2 * genome.len() as u128 + 1).pow(2).ilog2() as i32;
    let mut aligner = Aligner {
        genome,
        parts,
        reads,
        first: range.start,
        far_place,
        seeds: Vec::new(),
        tried: Vec::new(),
        lost_tails: [0; LOST_TAILS],
    };
    let count = range.len();
    let mut hits = vec![Hit::default(); count];
    let mut pairing = Pairing {
        single: None,
        credit: 32,
    };
    let mut alignments = Alignments::default();
    for first in (0..count).step_by(GROUP) {
        monitor.check()?;
        let end = count.min(first + GROUP);
        simd::dispatch(
            #[inline(always)]
            || aligner.place_group(first..end, &mut hits, &mut pairing),
        );
        // A read that may still be paired with the next read can change its place, so it is not
        // written yet.
        let settled = pairing.single.filter(|_| end < count).unwrap_or(end);
        let done = alignments.ends.len();
        for (number, hit) in (done..).zip(&hits[done..settled]) {
            let read = aligner.read(number);
            if hit.score > 0 && hit.len() == read.len {
                alignments.segments.push(hit.segment());
            } else if hit.score > 0 || read.len > LONGEST_PIECE {
                aligner.complete(read, hit, &mut alignments.segments);
            }
            alignments.end_read();
        }
    }
    Ok(alignments)
}

/// The state of guessing mates. `single` is the last read, if it is not yet paired.
struct Pairing {
    single: Option<usize>,
    /// Rises with each pair found, and falls with each read without a mate. While it is low, no
    /// read is searched for near a mate.
    credit: u32,
}

impl<'a> Aligner<'a> {
    #[inline(always)]
    fn read(&self, number: usize) -> Read<'a> {
        Read::new(self.genome, self.reads, self.first + number)
    }

    #[inline(always)]
    fn place_group(&mut self, group: Range<usize>, hits: &mut [Hit], pairing: &mut Pairing) {
        let mut first_seeds = [[Seed::default(); FIRST_SEEDS]; GROUP];
        for (read, first_seeds) in group.clone().zip(&mut first_seeds) {
            self.seeds.clear();
            seeds::collect(
                self.reads.residues(),
                self.reads.layout.span(self.first + read),
                SEED_LENGTH,
                FIRST_SEEDS,
                &mut self.seeds,
            );
            for (slot, seed) in first_seeds.iter_mut().zip(&self.seeds) {
                *slot = *seed;
                self.parts
                    .iter()
                    .for_each(|part| part.index.prefetch(seed.hash));
            }
        }
        let mut first_places = [None; GROUP];
        for (place, seeds) in first_places.iter_mut().zip(&first_seeds) {
            *place = self.only_place(seeds);
        }
        for (number, first_place) in group.zip(first_places) {
            let read = self.read(number);
            if read.len < SHORTEST_PLACED {
                continue;
            }
            let range = 0..read.len.min(LONGEST_PIECE);
            let quick = first_place.filter(|&(offset, _)| offset < range.end);
            let quick = quick.map(|(offset, place)| read.score(&range, offset, place));
            hits[number] = match quick {
                Some(hit) if hit.sure_mismatches <= 1 && hit.len() == read.len => hit,
                Some(hit)
                    if hit.start == 0
                        && hit.score > 2 * self.far_place
                        && self.is_lost(read, hit.end as usize) =>
                {
                    hit
                }
                _ => self.by_seeds(read, &range),
            };
            self.pair(number, hits, pairing);
        }
    }

    /// The anchor and the place in the genome of the first seed that has exactly one hit.
    #[inline(always)]
    fn only_place(&self, seeds: &[Seed]) -> Option<(usize, usize)> {
        for seed in seeds.iter().filter(|seed| seed.hash != 0) {
            let (mut count, mut found) = (0, 0);
            for part in self.parts {
                part.index
                    .get(seed.hash)
                    .for_each(|hit| (count, found) = (count + 1, hit));
            }
            if count == 1 {
                self.genome.prefetch((found / 2) as usize);
                return Some((seed.anchor as usize, place_of(self.genome, seed, found)));
            }
        }
        None
    }

    /// The best of the diagonals that the seeds within `range` suggest.
    #[inline(always)]
    fn by_seeds(&mut self, read: Read<'_>, range: &Range<usize>) -> Hit {
        self.seeds.clear();
        self.tried.clear();
        let span = read.start + range.start..read.start + range.end;
        seeds::collect(
            self.reads.residues(),
            span,
            SEED_LENGTH,
            usize::MAX,
            &mut self.seeds,
        );
        for part in self.parts {
            self.seeds
                .iter()
                .for_each(|seed| part.index.prefetch(seed.hash));
        }
        let mut best = Hit::default();
        for seed in &self.seeds {
            let offset = range.start + seed.anchor as usize;
            for part in self.parts {
                for hit in part.index.get(seed.hash) {
                    let place = place_of(self.genome, seed, hit);
                    let origin = place as i64 - offset as i64;
                    if self.tried.len() < MAX_DIAGONALS && !self.tried.contains(&origin) {
                        self.tried.push(origin);
                        best = better(best, read.score(range, offset, place));
                    }
                }
            }
            if best.sure_mismatches == 0 && best.len() == range.len() {
                break;
            }
        }
        if best.score > self.far_place {
            best
        } else {
            Hit::default()
        }
    }

    /// Moves `read` or the previous read to a place where the two are mates, if that is cheaper to
    /// code.
    #[inline(always)]
    fn pair(&self, read: usize, hits: &mut [Hit], pairing: &mut Pairing) {
        let Some(before) = pairing.single.replace(read) else {
            return;
        };
        let (first, second) = (hits[before], hits[read]);
        let insert = 2 * self.genome.len() as i64 - first.origin - second.origin;
        if first.score > 0 && second.score > 0 && (0..LONGEST_INSERT).contains(&insert) {
            *pairing = Pairing {
                single: None,
                credit: (pairing.credit + 8).min(256),
            };
            return;
        }
        pairing.credit = pairing.credit.saturating_sub(1);
        if pairing.credit < 16 {
            return;
        }
        let worth = |hit: Hit| (hit.score - self.far_place).max(0);
        let (mut most, mut choice) = (worth(first) + worth(second), None);
        for (fixed, moved) in [(first, read), (second, before)] {
            if fixed.score > 0 {
                let hit = self.near_mate(self.read(moved), fixed.origin);
                let total = worth(fixed) + hit.score - NEAR_PLACE;
                if total > most && hit.score > 2 * NEAR_PLACE {
                    (most, choice) = (total, Some((moved, hit)));
                }
            }
        }
        if let Some((moved, hit)) = choice {
            (hits[moved], pairing.single) = (hit, None);
        }
    }

    /// The best alignment of `read` on the strand opposite its mate, within the longest insert.
    /// Only diagonals on which one of two octamers of the read matches are scored.
    #[inline(always)]
    fn near_mate(&self, read: Read<'_>, mate_origin: i64) -> Hit {
        let (mut best, range) = (Hit::default(), 0..read.len.min(LONGEST_PIECE));
        let places = 2 * self.genome.len() as i64;
        for offset in [4, range.end - 16] {
            let (probe, end) = (read.word(offset), places - mate_origin + offset as i64);
            let mut tries = 0;
            for start in ((end - LONGEST_INSERT).max(0)..end.min(places)).step_by(OCTAMER_STEP) {
                let mut found = seeds::find_octamer(self.genome.word(start as usize), probe);
                while found != 0 && tries < 8 {
                    let place = start as usize + words::lowest(found);
                    (found, tries) = (found & (found - 1), tries + 1);
                    if place < places as usize {
                        best = better(best, read.score(&range, offset, place));
                    }
                }
            }
        }
        best
    }

    /// Appends the segments of a read that `hit` covers only in part.
    fn complete(&mut self, read: Read<'_>, hit: &Hit, segments: &mut Vec<Segment>) {
        let mut range = 0..read.len.min(LONGEST_PIECE);
        let mut hit = *hit;
        loop {
            if hit.score > 0 {
                self.around(read, range.clone(), hit, segments);
            }
            if range.end == read.len {
                return;
            }
            range = range.end..read.len.min(range.end + LONGEST_PIECE);
            hit = self.by_seeds(read, &range);
        }
    }

    /// Appends `hit` with the best segments that the rest of `range` has on either side.
    fn around(
        &mut self,
        read: Read<'_>,
        range: Range<usize>,
        hit: Hit,
        segments: &mut Vec<Segment>,
    ) {
        self.beside(read, range.start..hit.start as usize, hit, segments);
        segments.push(hit.segment());
        self.beside(read, hit.end as usize..range.end, hit, segments);
    }

    fn beside(
        &mut self,
        read: Read<'_>,
        range: Range<usize>,
        neighbour: Hit,
        segments: &mut Vec<Segment>,
    ) {
        let is_tail = range.end == read.len;
        if range.len() < SHORTEST_REST || (is_tail && self.is_lost(read, range.start)) {
            return;
        }
        let (hit, cost) = simd::dispatch(
            #[inline(always)]
            || {
                let near = self.past_indel(read, &range, neighbour);
                if 4 * near.score > 3 * BASE * range.len() as i32 || range.len() < SEED_LENGTH {
                    return (near, NEAR_PLACE);
                }
                let far = self.by_seeds(read, &range);
                let is_near = near.score - NEAR_PLACE >= far.score - self.far_place;
                if is_near {
                    (near, NEAR_PLACE)
                } else {
                    (far, self.far_place)
                }
            },
        );
        if hit.score > cost + NEXT_SEGMENT {
            self.around(read, range, hit, segments);
        } else if is_tail && range.len() >= 2 * SHORTEST_REST {
            let (slot, tag) = tail_key(read, range.start);
            self.lost_tails[slot] = tag;
        }
    }

    #[inline(always)]
    fn is_lost(&self, read: Read<'_>, tail_start: usize) -> bool {
        let (slot, tag) = tail_key(read, tail_start);
        tail_start + SHORTEST_REST <= read.len && self.lost_tails[slot] == tag
    }

    /// The best alignment of `range` on a diagonal within an indel of `neighbour`'s. Diagonals are
    /// screened by up to 24 residues of `range` next to `neighbour`.
    #[inline(always)]
    fn past_indel(&self, read: Read<'_>, range: &Range<usize>, neighbour: Hit) -> Hit {
        let count = range.len().min(24);
        let margin = (range.len() - count).min(8);
        let is_after = range.start >= neighbour.end as usize;
        let offset = if is_after {
            range.start + margin
        } else {
            range.end - margin - count
        };
        let (word, mask) = (read.word(offset), words::first(count));
        let centre = neighbour.origin + offset as i64;
        let last = (centre + LONGEST_INDEL as i64).min(2 * self.genome.len() as i64 - 1);
        let mut best = Hit::default();
        let mut fewest = count / 4 + 1;
        for place in (centre - LONGEST_INDEL as i64).max(0)..=last {
            let wrong =
                words::count(words::differences(word, self.genome.word(place as usize)) & mask);
            if wrong < fewest {
                fewest = wrong + usize::from(place < centre);
                best = better(best, read.score(range, offset, place as usize));
            }
        }
        best
    }
}

#[inline(always)]
fn tail_key(read: Read<'_>, start: usize) -> (usize, u32) {
    let bases = read.word(start) & (3 * words::first(SHORTEST_REST));
    (
        (seeds::hash(bases) >> 32) as usize % LOST_TAILS,
        bases as u32 + 1,
    )
}

#[inline(always)]
fn better(best: Hit, other: Hit) -> Hit {
    if other.score > best.score {
        other
    } else {
        best
    }
}
