//! Bounds the work of reading a region, by turning matches with too long a way back into literals.
//!
//! Each distant, inexact match on a base's way back costs a region the decoding of one slice. Their
//! number is the base's *depth*. Exact and nearby matches cost next to nothing, so they hand a depth
//! on without adding to it.

use crate::matches::Match;

const MAX_DEPTH: u8 = 24;
/// One depth is stored for each cell of this many bases: the depth of the match that covers the
/// cell's middle.
const CELL_BASES: usize = 128;
/// A source within this distance is likely to be in the same slice as its match, and adds no depth.
const NEARBY_BASES: i64 = 1 << 15;

#[derive(Default)]
pub struct Depths {
    /// The cell in which the first match begins. Earlier cells have depth 0 and are not stored.
    first_cell: Option<usize>,
    cells: Vec<u8>,
}

impl Depths {
    /// Records the next matches, in order, and drops those that would pass [`MAX_DEPTH`].
    pub fn limit(&mut self, matches: &mut Vec<Match>) {
        matches.retain(|found| self.admit(found, true));
    }

    /// Records the next match at any depth, since it is already stored.
    pub fn note(&mut self, found: &Match) {
        self.admit(found, false);
    }

    /// Sets the depths of the bases of `found` and returns true, unless the match is dropped.
    fn admit(&mut self, found: &Match, may_drop: bool) -> bool {
        let Match { span, diagonal, .. } = found;
        let first_cell = *self.first_cell.get_or_insert(span.start / CELL_BASES);
        let cell =
            |position: usize| ((position + CELL_BASES / 2) / CELL_BASES).saturating_sub(first_cell);
        let own = cell(span.start)..cell(span.end);
        let source = cell(diagonal.lowest_source(span.start, span.len()) as usize).min(own.start);
        self.cells.resize(self.cells.len().max(own.end), 0);
        let (earlier, later) = self.cells.split_at_mut(own.start);
        let sources = &earlier[source..own.start.min(source + own.len().max(1))];
        let adds = !found.is_exact && diagonal.distance(span.start) > NEARBY_BASES;
        let deepest = sources.iter().copied().max().unwrap_or(0);
        if may_drop && adds && deepest >= MAX_DEPTH {
            return false;
        }
        let own = &mut later[..own.len()];
        if sources.len() == own.len() {
            own.copy_from_slice(sources);
            if diagonal.is_reverse() {
                own.reverse();
            }
        } else {
            own.fill(deepest);
        }
        own.iter_mut()
            .for_each(|depth| *depth = depth.saturating_add(u8::from(adds)));
        true
    }
}
