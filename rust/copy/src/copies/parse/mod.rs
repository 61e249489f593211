//! The cheapest way through a stretch, sixteen bases at a time: as literals, or along one of a few
//! *tracks*, which are offsets that seeds have proposed and that still match.

mod new_tracks;

use std::ops::Range;

use dnacomp_runtime::simd;

use super::index::Hit;
use super::prices::{self, BIT, NEAR, Prices, Recent, STEP};
use super::strands::{Offset, Strands, View, source};

/// Sources are fetched this many hits ahead.
const LOOK_AHEAD: usize = 12;
const FULL_HEALTH: i32 = 28 * BIT;
/// A step as dear as this may hold an insertion or deletion.
const STUMBLE: i32 = 24 * BIT;
/// A track this far behind the best path is not worth realigning.
const FAR_BEHIND: i32 = 50 * BIT;
const NONE: u32 = u32::MAX;

/// A copy whose ends are still multiples of [`STEP`].
#[derive(Debug, Clone)]
pub struct Rough {
    pub span: Range<usize>,
    pub offset: Offset,
}

/// A finished copy on some path, in steps.
#[derive(Clone, Copy)]
struct Link {
    offset: Offset,
    start: u32,
    end: u32,
    before: u32,
}

/// A way to reach a step.
#[derive(Clone, Copy)]
struct Path {
    cost: i32,
    last: u32,
    recent: Recent,
}

impl Path {
    #[inline(always)]
    fn plus(self, cost: i32) -> Self {
        Self {
            cost: self.cost + cost,
            ..self
        }
    }
}

#[derive(Clone, Copy)]
struct Track {
    offset: Offset,
    /// The cheapest path that is on this track now. Its last link is the one before the track.
    path: Path,
    start: u32,
    /// The first step that the source does not reach.
    limit: u32,
    /// Falls with steps that cost more than literals; at zero the track is dropped.
    health: i32,
    /// A running mean of its steps' costs.
    rate: i32,
}

pub struct Parser<'a> {
    strands: View<'a>,
    prices: &'a Prices,
    origin: usize,
    steps: usize,
    most_tracks: usize,
    tracks: Vec<Track>,
    links: Vec<Link>,
    /// The cheapest path to each step so far.
    best: Vec<Path>,
}

impl<'a> Parser<'a> {
    pub fn new(
        strands: &'a Strands,
        prices: &'a Prices,
        stretch: Range<usize>,
        most_tracks: usize,
    ) -> Self {
        let steps = stretch.len() / STEP;
        Self {
            strands: strands.view(),
            prices,
            origin: stretch.start,
            steps,
            most_tracks,
            tracks: Vec::new(),
            links: Vec::with_capacity(steps),
            best: Vec::with_capacity(steps + 1),
        }
    }

    pub fn parse(mut self, hits: &[Hit]) -> Vec<Rough> {
        self.best.push(Path {
            cost: 0,
            last: NONE,
            recent: Recent::default(),
        });
        simd::dispatch(
            #[inline(always)]
            || {
                let mut next = 0;
                for step in 0..self.steps {
                    while let Some(hit) = hits.get(next)
                        && hit.position as usize <= self.position(step)
                    {
                        if let Some(later) = hits.get(next + LOOK_AHEAD) {
                            let source = source(later.position as usize, later.offset);
                            self.strands.prefetch(source.wrapping_sub(3 * STEP));
                            self.strands.prefetch(source.wrapping_add(6 * STEP));
                        }
                        if self.tracks.iter().all(|track| track.offset != hit.offset) {
                            self.propose(hit.offset, step);
                        }
                        next += 1;
                    }
                    self.advance(step);
                }
            },
        );
        let mut copies = Vec::new();
        let mut last = self.best[self.steps].last;
        while let Some(link) = self.links.get(last as usize) {
            let span = self.position(link.start as usize)..self.position(link.end as usize);
            copies.push(Rough {
                span,
                offset: link.offset,
            });
            last = link.before;
        }
        copies.reverse();
        copies
    }

    #[inline(always)]
    fn position(&self, step: usize) -> usize {
        self.origin + step * STEP
    }

    #[inline(always)]
    fn differences(&self, step: usize, offset: Offset) -> u32 {
        let position = self.position(step);
        self.strands.half_word(position) ^ self.strands.half_word(source(position, offset))
    }

    #[inline(always)]
    fn step_cost(&self, step: usize, offset: Offset) -> i32 {
        prices::copied_step(self.differences(step, offset))
    }

    /// The steps that lie wholly within the reach of `offset`.
    #[inline(always)]
    fn reach(&self, offset: Offset) -> Range<usize> {
        let Range { start, end } = self.strands.reach(offset);
        start.saturating_sub(self.origin).div_ceil(STEP)..end.saturating_sub(self.origin) / STEP
    }

    /// The best path to `step`, and then the start of a copy.
    #[inline(always)]
    fn entry(&self, step: usize, offset: Offset) -> Path {
        let (path, position) = (self.best[step], self.position(step));
        let distance = self.strands.distance(position, offset);
        path.plus(prices::start(offset, distance, &path.recent))
    }

    #[inline(always)]
    fn advance(&mut self, step: usize) {
        let here = self.best[step];
        let position = self.position(step);
        let literal = self
            .prices
            .literal_step(self.strands.word(position.wrapping_sub(STEP)));
        let literal = if position == 0 {
            2 * BIT * STEP as i32
        } else {
            literal
        };
        let (mut cheapest, mut leader) = (here.cost + literal, None);
        let mut stumbled: Option<Track> = None;
        let mut index = 0;
        while let Some(&(mut track)) = self.tracks.get(index) {
            if track.health <= 0 || track.limit as usize <= step {
                self.tracks.swap_remove(index);
                continue;
            }
            if track.path.cost > here.cost + prices::START {
                let entry = self.entry(step, track.offset);
                if entry.cost < track.path.cost {
                    (track.path, track.start) = (entry, step as u32);
                }
            }
            let cost = self.step_cost(step, track.offset);
            let is_fresh_trouble =
                cost > STUMBLE && (track.start as usize) < step && track.health > FULL_HEALTH / 3;
            if is_fresh_trouble
                && track.path.cost
                    < stumbled.map_or(here.cost + FAR_BEHIND, |other| other.path.cost)
            {
                stumbled = Some(track);
            }
            track.path.cost += cost;
            track.health = (track.health + literal - cost - BIT).min(FULL_HEALTH);
            track.rate += (cost - track.rate) >> 2;
            if track.path.cost < cheapest {
                (cheapest, leader) = (track.path.cost, Some(index));
            }
            self.tracks[index] = track;
            index += 1;
        }
        let best = match leader {
            Some(index) => self.left(&self.tracks[index].clone(), step + 1),
            None => Path {
                cost: cheapest,
                ..here
            },
        };
        self.best.push(best);
        if let Some(track) = stumbled {
            self.realign(&track, step);
        }
    }

    /// The track's path, if its copy ends before `step`.
    #[inline(always)]
    fn left(&mut self, track: &Track, step: usize) -> Path {
        let Path {
            cost,
            last,
            recent: [first, second, third, fourth],
        } = track.path;
        let offset = track.offset;
        self.links.push(Link {
            offset,
            start: track.start,
            end: step as u32,
            before: last,
        });
        let recent = if first.abs_diff(offset) < NEAR {
            [offset, second, third, fourth]
        } else {
            [offset, first, second, third]
        };
        Path {
            cost,
            last: self.links.len() as u32 - 1,
            recent,
        }
    }
}
