//! Grows a match from one position, through mismatches while they pay.

use std::ops::Range;

use crate::matches::Diagonal;
use crate::search::prices::{BIT, LITERAL, magnitude};
use crate::window::Window;

/// An extension stops when its gain falls this far below the best gain so far (the X-drop rule of
/// BLAST).
const MAX_DROP: i64 = 32 * BIT as i64;
/// A forward extension ends after a run of this many matching bases, and leaves the choice of what
/// follows to the parse.
const FINAL_RUN_BASES: usize = 64;
const KEPT_RUNS: usize = 64;

pub struct Extension {
    pub span: Range<usize>,
    /// From this position to the end of `span`, the bases equal their sources.
    pub exact_from: usize,
    /// The price of the mismatches in `span`.
    pub price: i64,
}

pub struct Extender<'a> {
    window: Window<'a>,
    end: usize,
    /// A cache of long runs without a mismatch, as diagonal, start and end, since many paths try
    /// the same diagonal.
    runs: [(Diagonal, usize, usize); KEPT_RUNS],
}

/// The price of a mismatch, including that of the `length` matching bases before it.
#[inline(always)]
fn mismatch_price(length: usize) -> i64 {
    i64::from(5 * BIT + magnitude(length as u64))
}

impl<'a> Extender<'a> {
    /// No match goes beyond `end`.
    pub fn new(window: Window<'a>, end: usize) -> Self {
        Self {
            window,
            end,
            runs: [Default::default(); KEPT_RUNS],
        }
    }

    /// The best match on `diagonal` around `anchor` that begins no earlier than `floor`.
    #[inline(always)]
    pub fn extend(&mut self, diagonal: Diagonal, anchor: usize, floor: usize) -> Option<Extension> {
        let reach = diagonal.reach();
        let (floor, limit) = (floor.max(reach.start), self.end.min(reach.end));
        if !(floor..limit).contains(&anchor) {
            return None;
        }
        let literal = i64::from(LITERAL);
        let anchor_start = self.window.run_start(anchor, floor, diagonal);
        let mut best = Extension {
            span: anchor_start..anchor_start,
            exact_from: anchor_start,
            price: 0,
        };
        let (mut run_start, mut from, mut price, mut best_gain) = (anchor_start, anchor, 0, 0);
        loop {
            let end = self.next_mismatch(from, limit, diagonal);
            let gain = literal * (end - anchor_start) as i64 - price;
            if gain > best_gain {
                (best.span.end, best.exact_from, best.price, best_gain) =
                    (end, run_start, price, gain);
            }
            if end - run_start >= FINAL_RUN_BASES || end + 1 >= limit || gain < best_gain - MAX_DROP
            {
                break;
            }
            price += mismatch_price(end - run_start);
            (run_start, from) = (end + 1, end + 1);
        }
        let (mut start, mut price, mut best_gain, forward_price) = (anchor_start, 0, 0, best.price);
        while start > floor {
            let end = start - 1;
            start = self.window.run_start(end, floor, diagonal);
            price += mismatch_price(end - start);
            let gain = literal * (anchor_start - start) as i64 - price;
            if gain > best_gain {
                (best.span.start, best.price, best_gain) = (start, forward_price + price, gain);
            } else if gain < best_gain - MAX_DROP {
                break;
            }
        }
        (best.span.end > anchor_start).then_some(best)
    }

    #[inline(always)]
    fn next_mismatch(&mut self, from: usize, limit: usize, diagonal: Diagonal) -> usize {
        let nearby = limit.min(from + 2 * FINAL_RUN_BASES);
        let end = self.window.next_mismatch(from, nearby, diagonal);
        if end < nearby {
            return end;
        }
        let key = diagonal.shift_from(Diagonal::default()) as usize;
        let (known, start, end) = &mut self.runs[key % KEPT_RUNS];
        if *known != diagonal || !(*start..=*end).contains(&nearby) {
            (*known, *start, *end) = (
                diagonal,
                from,
                self.window.distant_mismatch(nearby, limit, diagonal),
            );
        }
        *end
    }
}
