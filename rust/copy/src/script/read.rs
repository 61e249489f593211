//! Decodes one segment, and checks each match so that no later step needs to.

use std::ops::Range;

use dnacomp_entropy::stored_rans::{Decoder, Tables};
use dnacomp_runtime::{Error, Result};

use super::{Kind, Name, RECENT_COUNT, State};
use crate::matches::{Diagonal, Match};

/// The number of matches in a segment, and its ranges of bases, literals and residuals, counted
/// from the start of the superblock.
#[derive(Debug, Clone, Default)]
pub struct Segment {
    pub matches: usize,
    pub bases: Range<usize>,
    pub literals: Range<usize>,
    pub residuals: Range<usize>,
}

/// A decoded match, with its position in the superblock and its offsets among the superblock's
/// literals and residuals.
#[derive(Debug, Clone, Copy)]
pub struct Placed {
    pub start: u32,
    pub length: u32,
    /// The offset at which the literals before this match end.
    pub literals_end: u32,
    residuals_start: u32,
    pub diagonal: Diagonal,
}

const EXACT: u32 = u32::MAX;

impl Placed {
    #[inline(always)]
    pub fn span(&self) -> Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }

    /// The match in positions of the window, given that its superblock begins at `origin`.
    pub fn in_window(&self, origin: usize) -> Match {
        let Range { start, end } = self.span();
        Match {
            span: origin + start..origin + end,
            diagonal: self.diagonal,
            is_exact: self.residuals_start().is_none(),
        }
    }

    /// The offset of the match's first residual; `None` for an exact match.
    #[inline(always)]
    pub fn residuals_start(&self) -> Option<usize> {
        (self.residuals_start != EXACT).then_some(self.residuals_start as usize)
    }
}

/// Decodes a segment's matches, and checks that they lie in order within the segment and that each
/// base's source comes before that base. `origin` is the superblock's position in the window.
pub fn decode(
    tables: &Tables,
    bytes: &[u8],
    segment: &Segment,
    origin: usize,
) -> Result<Vec<Placed>> {
    const OUTSIDE: Error = Error::Corrupt("a match lies outside its window");
    let (mut decoder, mut state) = (Decoder::new(tables, bytes), State::default());
    let mut matches = Vec::with_capacity(segment.matches);
    let mut end = segment.bases.start;
    let (mut literals_end, mut residuals_end) = (segment.literals.start, segment.residuals.start);
    for _ in 0..segment.matches {
        let gap = decoder.number(state.gap_context()) as usize;
        let symbol = decoder.symbol(state.kind_context(gap));
        let (kind, is_exact) = (Kind::ALL[symbol % 8], symbol >= 8);
        let rank = State::rank_context(kind, gap).map_or(0, |context| decoder.symbol(context));
        let number = State::number_context(kind, rank, gap).map_or(0, |at| decoder.number(at));
        let name = Name { kind, rank, number };
        let length = decoder.number(state.length_context(name, is_exact)) as usize + 1;

        let start = end + gap;
        end = start + length;
        let diagonal = state.diagonal(name, origin + start, gap);
        let reach = diagonal.reach();
        let is_inside = reach.start <= origin + start && origin + end <= reach.end;
        if !is_inside || end > segment.bases.end || symbol >= 16 || rank >= RECENT_COUNT {
            return Err(OUTSIDE);
        }
        literals_end += gap;
        matches.push(Placed {
            start: start as u32,
            length: length as u32,
            literals_end: literals_end as u32,
            residuals_start: if is_exact {
                EXACT
            } else {
                residuals_end as u32
            },
            diagonal,
        });
        residuals_end += length * usize::from(!is_exact);
        state.remember(name, diagonal, length, is_exact);
    }
    literals_end += segment.bases.end - end;
    let adds_up = (literals_end, residuals_end) == (segment.literals.end, segment.residuals.end);
    if !adds_up || !decoder.is_finished() {
        return Err(Error::Corrupt("a script does not match its directory"));
    }
    Ok(matches)
}
