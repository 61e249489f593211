//! The exact pass: the cheapest path of long matches through a stretch.
//!
//! A path is only ever extended where a match ends. There it may go on along a recent diagonal, as
//! after a substitution or an indel, or jump to the place that agrees for longest. A few paths are
//! kept, since a dear jump to a closer relative pays only later. This is the copying model of Li and
//! Stephens, "Modeling linkage disequilibrium and identifying recombination hotspots", with prices
//! in bits.

mod candidates;
mod chunks;
mod extend;
mod index;
mod tandem;

use std::ops::Range;

use dnacomp_runtime::simd;
use dnacomp_seq::mismatches;

use super::prices::{BIT, LITERAL, MATCH_FIELDS, Recent, magnitude};
use crate::matches::{Diagonal, Match};
use crate::window::{WORD_BASES, Window};
use candidates::Finder;
use extend::Extender;
pub use index::{Added, ChunkIndex};

/// A word resembles its source if it has at most this many mismatches.
const MAX_WORD_MISMATCHES: u32 = 8;
const NO_LINK: u32 = u32::MAX;
const RECENT: usize = 8;

#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// `places` is how many of a chunk's latest occurrences are compared, and `candidates` how many
    /// of the best of those are tried as sources.
    pub places: usize,
    pub candidates: usize,
    /// `recent` is how many recent diagonals are tried, and `paths` how many competing parses are
    /// kept.
    pub recent: usize,
    pub paths: usize,
}

/// A match on some path. `before` is the index of the path's previous link.
struct Link {
    span: Range<usize>,
    exact_from: usize,
    diagonal: Diagonal,
    before: u32,
}

/// A parse of the stretch up to `end`. `last` is the index of its last link.
#[derive(Clone, Copy)]
struct Path {
    end: usize,
    price: i64,
    recent: Recent<RECENT>,
    last: u32,
}

struct Parser<'a> {
    window: Window<'a>,
    finder: Finder<'a>,
    extender: Extender<'a>,
    effort: Effort,
    end: usize,
    links: Vec<Link>,
    /// The paths that are still to be extended, the shortest last.
    paths: Vec<Path>,
    /// The diagonals on which the path that is being extended has already found a match.
    tried: Vec<Diagonal>,
    /// A small cache of the results of [`Finder::longest`], by chunk.
    looked_up: Vec<(usize, Vec<Diagonal>)>,
}

/// Finds the matches of `stretch`, in order. `added` must include the stretch's chunks.
pub fn parse(
    window: Window<'_>,
    index: &ChunkIndex,
    added: &Added,
    stretch: Range<usize>,
    effort: Effort,
) -> Vec<Match> {
    let mut best = Path {
        end: stretch.start,
        price: 0,
        recent: Recent::default(),
        last: NO_LINK,
    };
    let mut parser = Parser {
        window,
        finder: Finder {
            index,
            added,
            max_places: effort.places,
            max_kept: effort.candidates,
        },
        extender: Extender::new(window, stretch.end),
        effort,
        end: stretch.end,
        links: Vec::new(),
        paths: vec![best],
        tried: Vec::new(),
        looked_up: vec![(usize::MAX, Vec::new()); 16],
    };
    let finished = |path: &Path| path.price + (stretch.end - path.end) as i64 * i64::from(LITERAL);
    let starts = &index.starts()[..added.chunks.end];
    let mut chunk = added.chunks.start
        + starts[added.chunks.start..].partition_point(|&start| start < stretch.start);
    simd::dispatch(
        #[inline(always)]
        || {
            while let Some(path) = parser.paths.pop() {
                if finished(&path) < finished(&best) {
                    best = path;
                }
                while starts.get(chunk).is_some_and(|&start| start < path.end) {
                    chunk += 1;
                }
                parser.extend(&path, chunk);
            }
        },
    );
    let mut matches = Vec::new();
    while let Some(link) = parser.links.get(best.last as usize) {
        matches.push(Match::exact(link.exact_from..link.span.end, link.diagonal));
        if link.span.start < link.exact_from {
            matches.push(Match::inexact(
                link.span.start..link.exact_from,
                link.diagonal,
            ));
        }
        best.last = link.before;
    }
    matches.reverse();
    tandem::with_tandem_repeats(window, stretch, matches)
}

impl Parser<'_> {
    /// Tries each match that could follow `path`. `chunk` is the first chunk that begins at or
    /// after the path's end.
    #[inline(always)]
    fn extend(&mut self, path: &Path, chunk: usize) {
        self.tried.clear();
        let mut goes_on = false;
        for (rank, &diagonal) in path.recent.0[..self.effort.recent].iter().enumerate() {
            if diagonal != Diagonal::default() {
                goes_on |=
                    self.resume(path, diagonal) || (rank < 2 && self.realign(path, diagonal));
            }
        }
        // Looking up the chunk that holds the mismatch finds sources with the same variant. Looking
        // up the next chunk finds all other sources.
        let added = self.finder.added;
        let starts = &self.finder.index.starts()[..added.chunks.end];
        let first = chunk.saturating_sub(1).max(added.chunks.start);
        for (next, &start) in starts.iter().enumerate().skip(first) {
            if start >= self.end || (next > chunk && goes_on) {
                break;
            }
            goes_on |= added.earlier(next) > 0 && self.jump(path, next) && next >= chunk;
        }
    }

    /// Tries a match on `diagonal`, if one of the next three words resembles its source. Returns
    /// whether a match was found.
    #[inline(always)]
    fn resume(&mut self, path: &Path, diagonal: Diagonal) -> bool {
        let mut words = (path.end..).step_by(WORD_BASES).take(3);
        let anchor = words.find(|&position| self.resembles(position, diagonal));
        anchor.is_some_and(|anchor| self.try_match(path, diagonal, anchor + WORD_BASES / 2))
    }

    /// Tries a match on a slightly shifted `diagonal`, as after a short insertion or deletion.
    /// Returns whether a match was found.
    #[inline(always)]
    fn realign(&mut self, path: &Path, diagonal: Diagonal) -> bool {
        let position = path.end + WORD_BASES / 2;
        let shifted = diagonal.shifted(self.window.best_shift(position, diagonal));
        self.resembles(position, shifted) && self.try_match(path, shifted, position)
    }

    #[inline(always)]
    fn resembles(&self, position: usize, diagonal: Diagonal) -> bool {
        mismatches(self.window.residuals(position, diagonal)).count_ones() <= MAX_WORD_MISMATCHES
    }

    /// Tries as sources the occurrences of `chunk` that agree longest, and those nearest to the
    /// recent diagonals, which are cheapest to code.
    #[inline(always)]
    fn jump(&mut self, path: &Path, chunk: usize) -> bool {
        let slot = chunk % self.looked_up.len();
        if self.looked_up[slot].0 != chunk {
            self.looked_up[slot] = (chunk, self.finder.longest(chunk));
        }
        let anchor = path.end.max(self.finder.index.starts()[chunk]);
        let mut is_found = false;
        for rank in 0..self.looked_up[slot].1.len() {
            is_found |= self.try_match(path, self.looked_up[slot].1[rank], anchor);
        }
        if self.finder.added.earlier(chunk) > self.effort.candidates {
            for &recent in &path.recent.0[..self.effort.recent / 2] {
                let nearest = self.finder.nearest(chunk, recent.source(anchor));
                is_found |= self.try_match(path, nearest, anchor);
            }
        }
        is_found
    }

    /// Extends `path` with a match on `diagonal` around `anchor`, if that match is cheaper than
    /// literals. Returns whether it is.
    #[inline(always)]
    fn try_match(&mut self, path: &Path, diagonal: Diagonal, anchor: usize) -> bool {
        if self.tried.contains(&diagonal) {
            return false;
        }
        let Some(found) = self.extender.extend(diagonal, anchor, path.end) else {
            return false;
        };
        let (length, gap) = (found.span.len(), found.span.start - path.end);
        let fields = MATCH_FIELDS + magnitude(length as u64) + magnitude(gap as u64);
        let price = found.price + i64::from(fields + path.recent.price(diagonal, found.span.start));
        if price + 8 * i64::from(BIT) >= length as i64 * i64::from(LITERAL) {
            return false;
        }
        self.tried.push(diagonal);
        let longer = Path {
            end: found.span.end,
            price: path.price + gap as i64 * i64::from(LITERAL) + price,
            recent: path.recent.after(diagonal),
            last: self.links.len() as u32,
        };
        if self.admit(longer) {
            self.links.push(Link {
                span: found.span,
                exact_from: found.exact_from,
                diagonal,
                before: path.last,
            });
        }
        true
    }

    /// Adds `path` to the competing paths and returns true, unless another path gets as far at a
    /// lower price.
    #[inline(always)]
    fn admit(&mut self, path: Path) -> bool {
        // A path that ends on another diagonal may continue better, so it is beaten only by a
        // margin of eight bits.
        let beats = |a: &Path, b: &Path| {
            let slack = if a.recent.0[0] == b.recent.0[0] {
                0
            } else {
                8 * i64::from(BIT)
            };
            a.end >= b.end && a.price + slack <= b.price
        };
        if self.paths.iter().any(|other| beats(other, &path)) {
            return false;
        }
        self.paths.retain(|other| !beats(&path, other));
        let rank = self
            .paths
            .partition_point(|other| (other.end, other.price) > (path.end, path.price));
        self.paths.insert(rank, path);
        if self.paths.len() > self.effort.paths {
            // Drop the path with the smallest saving over the cheapest path that reaches at least
            // as far.
            let (mut least, mut worst) = (self.paths[0].price, (i64::MAX, 0));
            for (index, path) in self.paths.iter().enumerate().skip(1) {
                worst = worst.min((least - path.price, index));
                least = least.min(path.price);
            }
            self.paths.remove(worst.1);
        }
        true
    }
}
