//! The cheapest way through a gap, one *step* of sixteen bases at a time: as literals, or along one
//! of a few *tracks*, which are diagonals that seeds have proposed and that still match.

mod new_tracks;

use std::ops::Range;

use dnacomp_runtime::simd;
use dnacomp_seq::reverse_complement_word;

use super::literals::LiteralPrices;
use super::{Effort, Hit};
use crate::matches::{Diagonal, Match};
use crate::script::MAX_INDEL;
use crate::search::prices::{self, BIT, Recent, STEP_BASES, magnitude};
use crate::window::Window;

/// A hit's source is prefetched this many hits before it is used.
const PREFETCH_AHEAD: usize = 12;
/// The price of starting a match, without the price of coding its source.
const START: i32 = 18 * BIT;
/// The limit of [`Track::credit`].
const MAX_CREDIT: i32 = 28 * BIT;
/// A step that costs more than this may hold an insertion or deletion.
const SUSPECT_STEP: i32 = 24 * BIT;
/// A track that costs this much more than the best path is not realigned.
const FAR_BEHIND: i32 = 50 * BIT;
/// In a greedy parse, no new track starts while some track's mean price for a step is below this.
const GOOD_ENOUGH_STEP: i32 = 9 * BIT;
const NO_LINK: u32 = u32::MAX;

/// A finished match on some path. `start` and `end` count steps, and `before` is the index of the
/// previous link.
#[derive(Clone, Copy)]
struct Link {
    diagonal: Diagonal,
    start: u32,
    end: u32,
    before: u32,
    /// The recent diagonals of the path that ends with this match.
    recent: Recent<4>,
}

/// A parse up to some step: its total price, and the index of its last link.
#[derive(Clone, Copy)]
struct Path {
    price: i32,
    last: u32,
}

impl Path {
    #[inline(always)]
    fn plus(self, price: i32) -> Self {
        Self {
            price: self.price + price,
            ..self
        }
    }
}

#[derive(Clone, Copy)]
struct Track {
    diagonal: Diagonal,
    /// The cheapest path that is now matching along this track. Its last link is the match before
    /// the track's own.
    path: Path,
    start: u32,
    /// The first step for which the diagonal has no source.
    limit: u32,
    /// Rises with each step that is cheaper than literals, and falls with the others. At zero the
    /// track is dropped.
    credit: i32,
    /// A running mean of the prices of the track's steps.
    rate: i32,
}

pub struct Parser<'a> {
    window: Window<'a>,
    literal_prices: &'a LiteralPrices,
    max_tracks: usize,
    far_behind: i32,
    good_enough: i32,
    origin: usize,
    tracks: Vec<Track>,
    /// The matches of all paths. Link 0 is no match, and only holds the recent diagonals from
    /// before the gap.
    links: Vec<Link>,
    /// The cheapest path to each step so far.
    best: Vec<Path>,
    /// Each step's bases, and their reverse complement to compare with sources on the other strand.
    bases: Vec<[u32; 2]>,
}

impl<'a> Parser<'a> {
    pub fn new(window: Window<'a>, literal_prices: &'a LiteralPrices, effort: Effort) -> Self {
        let (far_behind, good_enough) = match effort.is_greedy {
            true => (BIT, GOOD_ENOUGH_STEP),
            false => (FAR_BEHIND, i32::MIN),
        };
        Self {
            window,
            literal_prices,
            max_tracks: effort.tracks,
            far_behind,
            good_enough,
            origin: 0,
            tracks: Vec::new(),
            links: Vec::new(),
            best: Vec::new(),
            bases: Vec::new(),
        }
    }

    /// Finds the matches in `gap`. They begin and end at whole steps from the gap's start.
    pub fn parse(&mut self, gap: Range<usize>, recent: Recent<4>, hits: &[Hit]) -> Vec<Match> {
        let steps = gap.len() / STEP_BASES;
        self.origin = gap.start;
        self.tracks.clear();
        self.links.clear();
        self.links.push(Link {
            diagonal: Diagonal::default(),
            start: 0,
            end: 0,
            before: NO_LINK,
            recent,
        });
        self.best.clear();
        self.best.push(Path { price: 0, last: 0 });
        self.bases.clear();
        simd::dispatch(
            #[inline(always)]
            || {
                // New tracks look up to two steps ahead.
                for step in 0..steps + 2 {
                    let bases = self.window.half_word(self.position(step) as i64);
                    self.bases
                        .push([bases, (reverse_complement_word(bases.into()) >> 32) as u32]);
                }
                let mut next = 0;
                for step in 0..steps {
                    while let Some(hit) = hits.get(next)
                        && hit.position <= self.position(step)
                    {
                        if let Some(later) = hits.get(next + PREFETCH_AHEAD) {
                            let source = later.diagonal.source(later.position);
                            self.window.prefetch(source - 5 * STEP_BASES as i64);
                            self.window.prefetch(source + 5 * STEP_BASES as i64);
                        }
                        let rules_out = |track: &Track| {
                            track.diagonal == hit.diagonal || track.rate < self.good_enough
                        };
                        if !self.tracks.iter().any(rules_out) {
                            self.propose(hit.diagonal, step);
                        }
                        next += 1;
                    }
                    self.advance(step);
                }
            },
        );
        let mut matches = Vec::new();
        let mut link = self.links[self.best[steps].last as usize];
        while link.before != NO_LINK {
            let span = self.position(link.start as usize)..self.position(link.end as usize);
            matches.extend((!span.is_empty()).then(|| Match::inexact(span, link.diagonal)));
            link = self.links[link.before as usize];
        }
        matches.reverse();
        matches
    }

    #[inline(always)]
    fn position(&self, step: usize) -> usize {
        self.origin + step * STEP_BASES
    }

    #[inline(always)]
    fn step_price(&self, step: usize, diagonal: Diagonal) -> i32 {
        let source = self
            .window
            .half_word(diagonal.lowest_source(self.position(step), STEP_BASES));
        prices::residual_step(source ^ self.bases[step][usize::from(diagonal.is_reverse())])
    }

    /// The steps that lie wholly within the reach of `diagonal`.
    #[inline(always)]
    fn reach(&self, diagonal: Diagonal) -> Range<usize> {
        let Range { start, end } = diagonal.reach();
        let end = (end.saturating_sub(self.origin) / STEP_BASES).min(u32::MAX as usize);
        start.saturating_sub(self.origin).div_ceil(STEP_BASES)..end
    }

    /// The best path to `step`, plus the price of starting a match on `diagonal` there.
    #[inline(always)]
    fn entry(&self, step: usize, diagonal: Diagonal) -> Path {
        let (path, position) = (self.best[step], self.position(step));
        let far =
            2 * BIT + magnitude(diagonal.distance(position).min(diagonal.source(position)) as u64);
        let recent = self.links[path.last as usize].recent.0.iter();
        let nearest = recent.fold(u64::MAX, |least, &old| {
            least.min(diagonal.shift_from(old).unsigned_abs())
        });
        path.plus(
            START
                + if nearest < MAX_INDEL {
                    far.min(2 * magnitude(nearest))
                } else {
                    far
                },
        )
    }

    #[inline(always)]
    fn advance(&mut self, step: usize) {
        let here = self.best[step];
        let before = step.checked_sub(1).map_or(0, |last| self.bases[last][0]);
        let literals = self
            .literal_prices
            .step(u64::from(self.bases[step][0]) << 32 | u64::from(before));
        let (mut cheapest, mut leader) = (here.price + literals, None);
        let mut suspect: Option<Track> = None;
        let mut index = 0;
        while let Some(&(mut track)) = self.tracks.get(index) {
            if track.credit <= 0 || track.limit as usize <= step {
                self.tracks.swap_remove(index);
                continue;
            }
            if track.path.price > here.price + START {
                let entry = self.entry(step, track.diagonal);
                if entry.price < track.path.price {
                    (track.path, track.start) = (entry, step as u32);
                }
            }
            let price = self.step_price(step, track.diagonal);
            let has_just_failed = price > SUSPECT_STEP
                && (track.start as usize) < step
                && track.credit > MAX_CREDIT / 3;
            if has_just_failed
                && track.path.price
                    < suspect.map_or(here.price + self.far_behind, |other| other.path.price)
            {
                suspect = Some(track);
            }
            track.path.price += price;
            track.credit = (track.credit + literals - price - BIT).min(MAX_CREDIT);
            track.rate += (price - track.rate) >> 2;
            if track.path.price < cheapest {
                (cheapest, leader) = (track.path.price, Some(index));
            }
            self.tracks[index] = track;
            index += 1;
        }
        let best = match leader {
            Some(index) => self.left(&self.tracks[index].clone(), step + 1),
            None => here.plus(literals),
        };
        self.best.push(best);
        if let Some(track) = suspect {
            self.realign(&track, step);
        }
    }

    /// Ends the track's match before `step`: adds its link, and returns the path that ends with
    /// that link.
    #[inline(always)]
    fn left(&mut self, track: &Track, step: usize) -> Path {
        let [first, second, third, fourth] = self.links[track.path.last as usize].recent.0;
        let diagonal = track.diagonal;
        let recent = if diagonal.shift_from(first).unsigned_abs() < MAX_INDEL {
            [diagonal, second, third, fourth]
        } else {
            [diagonal, first, second, third]
        };
        self.links.push(Link {
            diagonal,
            start: track.start,
            end: step as u32,
            before: track.path.last,
            recent: Recent(recent),
        });
        Path {
            price: track.path.price,
            last: self.links.len() as u32 - 1,
        }
    }
}
