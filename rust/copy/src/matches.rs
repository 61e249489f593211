//! Where a stretch of bases comes from.

use std::ops::Range;

/// The reverse strand is laid out after the forward one, far enough away that they never meet:
/// the complement of the base at `p` stands at `MIRROR - p`.
const MIRROR: i64 = 1 << 60;

/// A pairing of positions with their sources, as in a dot plot: what to add to a position to reach
/// its source. It is negative on the same strand, and leads to the mirrored strand otherwise, so a
/// deletion raises it and an insertion lowers it on either. The default pairs nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Diagonal(i64);

impl Diagonal {
    /// The diagonal on which `position` has `source`.
    #[inline(always)]
    pub fn through(position: usize, source: i64, is_reverse: bool) -> Self {
        Self(if is_reverse { MIRROR - source } else { source } - position as i64)
    }

    #[inline(always)]
    pub fn is_reverse(self) -> bool {
        self.0 > MIRROR / 2
    }

    /// The source of the base at `position`. Outside [`reach`](Self::reach), the result is negative
    /// or not before `position`.
    #[inline(always)]
    pub fn source(self, position: usize) -> i64 {
        let mirrored = position as i64 + self.0;
        std::hint::select_unpredictable(self.is_reverse(), MIRROR - mirrored, mirrored)
    }

    /// The lowest source of the `count` bases from `position`.
    #[inline(always)]
    pub fn lowest_source(self, position: usize, count: usize) -> i64 {
        self.source(position + (count - 1) * usize::from(self.is_reverse()))
    }

    /// How far before `position` its source is.
    #[inline(always)]
    pub fn distance(self, position: usize) -> i64 {
        position as i64 - self.source(position)
    }

    /// The diagonal after `shift` bases of the source are skipped, or read again if negative.
    #[inline(always)]
    pub fn shifted(self, shift: i64) -> Self {
        Self(self.0 + shift)
    }

    /// The shift that turns `other` into this diagonal. It is huge if their strands differ.
    #[inline(always)]
    pub fn shift_from(self, other: Self) -> i64 {
        self.0 - other.0
    }

    /// The positions whose source exists and comes before them.
    #[inline(always)]
    pub fn reach(self) -> Range<usize> {
        if self.is_reverse() {
            let sum = (MIRROR - self.0).max(0) as usize;
            sum / 2 + 1..sum + 1
        } else if self.0 < 0 {
            -self.0 as usize..usize::MAX
        } else {
            0..0
        }
    }
}

/// Positions that equal or resemble their sources on one diagonal.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Match {
    pub span: Range<usize>,
    pub diagonal: Diagonal,
    /// Whether the bases are known to equal their sources, so that the match has no residuals.
    pub is_exact: bool,
}

impl Match {
    pub fn exact(span: Range<usize>, diagonal: Diagonal) -> Self {
        Self {
            span,
            diagonal,
            is_exact: true,
        }
    }

    pub fn inexact(span: Range<usize>, diagonal: Diagonal) -> Self {
        Self {
            is_exact: false,
            ..Self::exact(span, diagonal)
        }
    }

    pub fn is_continued_by(&self, next: &Self) -> bool {
        (self.span.end, self.diagonal, self.is_exact)
            == (next.span.start, next.diagonal, next.is_exact)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reach_is_where_sources_come_earlier() {
        for (source, is_reverse) in (-3..25).flat_map(|source| [(source, false), (source, true)]) {
            let diagonal = Diagonal::through(20, source, is_reverse);
            assert_eq!(diagonal.source(20), source);
            for position in 0..60 {
                let is_earlier = (0..position as i64).contains(&diagonal.source(position));
                assert_eq!(diagonal.reach().contains(&position), is_earlier);
            }
        }
    }
}
