//! What both passes expect each choice to cost, in sixteenths of a bit.

use dnacomp_seq::{LOW_BITS, mismatches};

use crate::matches::{Diagonal, Match};
use crate::script::MAX_INDEL;
use crate::window::{Window, first_bases};

pub const BIT: i32 = 16;
/// Residuals are priced, and the approximate pass decides, for this many bases at a time.
pub const STEP_BASES: usize = 16;
/// The price of a literal without any model.
pub const LITERAL: i32 = 2 * BIT;
/// The extra price of a transversion, which flips a base's low bit and is rarer than a transition.
const TRANSVERSION: i32 = 3 * BIT / 2;

/// The price of one step of a match, indexed by its number of mismatches. Each further mismatch
/// adds less, since many mismatches suggest an older, more diverged repeat.
const MISMATCHES: [i32; STEP_BASES + 1] = {
    let (mut prices, mut more, mut count) = ([3 * BIT / 2; STEP_BASES + 1], 19 * BIT / 4, 1);
    while count <= STEP_BASES {
        prices[count] = prices[count - 1] + more;
        if more > 2 * BIT {
            more -= more / 7;
        }
        count += 1;
    }
    prices
};

/// The price of the 16 residuals of one step. Their order does not matter.
#[inline(always)]
pub fn residual_step(residuals: u32) -> i32 {
    let count = (mismatches(residuals.into()) as u32).count_ones();
    let transversions = (residuals & LOW_BITS as u32).count_ones();
    MISMATCHES[count as usize] + transversions as i32 * TRANSVERSION
}

/// The price of ⌊log₂(`number` + 1)⌋ bits, which is about how many uncoded extra bits a script
/// spends on `number`.
#[inline(always)]
pub fn magnitude(number: u64) -> i32 {
    BIT * (number + 1).ilog2() as i32
}

/// The diagonals of a path's last few matches, the latest first.
#[derive(Debug, Clone, Copy)]
pub struct Recent<const N: usize>(pub [Diagonal; N]);

impl<const N: usize> Default for Recent<N> {
    fn default() -> Self {
        Self([Diagonal::default(); N])
    }
}

impl<const N: usize> Recent<N> {
    /// The price of coding `diagonal` at `position` in the script's cheapest way: as a distance, a
    /// position or a shift from a recent diagonal.
    pub fn price(&self, diagonal: Diagonal, position: usize) -> i32 {
        let source = diagonal.source(position);
        let mut least = 6 * BIT + magnitude(diagonal.distance(position).min(source) as u64);
        for (rank, &recent) in self.0.iter().enumerate() {
            let price = match source.abs_diff(recent.source(position)) {
                _ if recent == diagonal => BIT,
                _ if recent == Diagonal::default() => break,
                shift @ ..16 => 5 * BIT + magnitude(shift),
                shift => 7 * BIT + magnitude(shift),
            };
            least = least.min(price + 3 * magnitude(rank as u64) / 2);
        }
        least
    }

    /// The list as it stands after a match on `diagonal`.
    pub fn after(mut self, diagonal: Diagonal) -> Self {
        let is_near = |recent: &Diagonal| diagonal.shift_from(*recent).unsigned_abs() < MAX_INDEL;
        let dropped = self.0.iter().position(is_near).unwrap_or(N - 1);
        self.0.copy_within(..dropped, 1);
        self.0[0] = diagonal;
        self
    }
}

/// The price of a match's gap and length fields, without the extra bits of the length.
pub const MATCH_FIELDS: i32 = 5 * BIT;

/// The price of coding a stretch of `bases` bases as `matches` and literals. `before` has the
/// recent diagonals at its start.
pub fn of_matches(window: Window<'_>, bases: usize, before: Recent<8>, matches: &[Match]) -> i64 {
    let (mut total, mut recent) = (bases as i64 * i64::from(LITERAL), before);
    for found in matches {
        let length = found.span.len();
        let fields = MATCH_FIELDS + magnitude(length as u64);
        total += i64::from(fields + recent.price(found.diagonal, found.span.start));
        total -= length as i64 * i64::from(LITERAL);
        recent = recent.after(found.diagonal);
        if !found.is_exact {
            for start in found.span.clone().step_by(STEP_BASES) {
                let wanted = first_bases(STEP_BASES.min(found.span.end - start));
                let residuals = window.residuals(start, found.diagonal) & wanted;
                total += i64::from(residual_step(residuals as u32));
            }
        }
    }
    total
}
