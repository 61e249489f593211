//! Picks the stretches that are still expensive after the exact pass, for the approximate pass to
//! parse, and keeps the cheaper of the two parses.

use std::ops::Range;

use super::approximate::{Gap, Hit};
use super::parts;
use super::prices::{self, BIT, Recent};
use crate::matches::Match;
use crate::window::Window;

/// Longer gaps are cut, so that threads can share them.
const MAX_GAP_BASES: usize = 1 << 18;
/// In a gap longer than this, the approximate pass's parse is taken without comparing prices.
const MAX_COMPARED_BASES: usize = 1 << 12;
/// An exact match of at least this length is always kept, and ends a gap.
const SETTLED_BASES: usize = 256;
/// A gap is not parsed again if it costs less than `CHEAP_BITS` plus one bit for every
/// `CHEAP_BASES_PER_BIT` bases.
const CHEAP_BITS: usize = 64;
const CHEAP_BASES_PER_BIT: usize = 8;

/// The exact pass's matches in one stretch, and the gaps that the approximate pass should parse
/// again.
pub struct Stretch {
    matches: Vec<Match>,
    open: Vec<Open>,
    gaps: Vec<Gap>,
}

/// Bases between two long exact matches, which may have a cheaper parse.
struct Open {
    span: Range<usize>,
    /// The indexes of the exact pass's matches within `span`. `price` is the cost of those matches
    /// and the literals between them.
    matches: Range<usize>,
    price: i64,
    before: Recent<8>,
}

impl Stretch {
    pub fn new(window: Window<'_>, span: Range<usize>, matches: Vec<Match>) -> Self {
        let mut stretch = Self {
            matches,
            open: Vec::new(),
            gaps: Vec::new(),
        };
        let (mut start, mut first) = (span.start, 0);
        let (mut before, mut recent) = (Recent::default(), Recent::default());
        for index in 0..stretch.matches.len() {
            let found = stretch.matches[index].clone();
            recent = recent.after(found.diagonal);
            if found.is_exact && found.span.len() >= SETTLED_BASES {
                stretch.consider(window, start..found.span.start, first..index, before);
                (start, first, before) = (found.span.end, index + 1, recent);
            }
        }
        stretch.consider(
            window,
            start..span.end,
            first..stretch.matches.len(),
            before,
        );
        stretch
    }

    fn consider(
        &mut self,
        window: Window<'_>,
        span: Range<usize>,
        matches: Range<usize>,
        before: Recent<8>,
    ) {
        if span.len() < 32 {
            return;
        }
        let price = prices::of_matches(window, span.len(), before, &self.matches[matches.clone()]);
        if price < (CHEAP_BITS + span.len() / CHEAP_BASES_PER_BIT) as i64 * i64::from(BIT) {
            return;
        }
        // The diagonals of the matches in the gap and on either side of the gap become hits for the
        // approximate pass.
        let around = matches.start.saturating_sub(1)..self.matches.len().min(matches.end + 1);
        let around = &self.matches[around];
        for part in parts(span.clone(), MAX_GAP_BASES) {
            let first = around.partition_point(|found| found.span.end < part.start);
            let touching = around[first..]
                .iter()
                .take_while(|found| found.span.start <= part.end);
            let latest = part.end.saturating_sub(32).max(part.start);
            let hits = touching.map(|found| Hit {
                position: found.span.start.clamp(part.start, latest),
                diagonal: found.diagonal,
            });
            self.gaps.push(Gap {
                hits: hits.collect(),
                before: Recent(std::array::from_fn(|rank| before.0[rank])),
                span: part,
            });
        }
        self.open.push(Open {
            span,
            matches,
            price,
            before,
        });
    }

    pub fn take_gaps(&mut self) -> Vec<Gap> {
        std::mem::take(&mut self.gaps)
    }

    /// The stretch's matches, with the approximate pass's parse in each gap where that is cheaper.
    /// `filled` has the span and matches of every gap of all stretches, and is empty if the
    /// approximate pass did not run.
    pub fn with_gaps_filled(
        self,
        window: Window<'_>,
        filled: &[(Range<usize>, Vec<Match>)],
    ) -> Vec<Match> {
        let (mut matches, mut kept) = (Vec::new(), 0);
        for open in self.open.iter().filter(|_| !filled.is_empty()) {
            let first = filled.partition_point(|gap| gap.0.start < open.span.start);
            let gaps = filled[first..]
                .iter()
                .take_while(|gap| gap.0.start < open.span.end);
            let bases = open.span.len();
            if bases > MAX_COMPARED_BASES
                || prices::of_matches(window, bases, open.before, &filled[first].1) < open.price
            {
                matches.extend_from_slice(&self.matches[kept..open.matches.start]);
                matches.extend(gaps.flat_map(|gap| gap.1.iter().cloned()));
                kept = open.matches.end;
            }
        }
        matches.extend_from_slice(&self.matches[kept..]);
        matches
    }
}
