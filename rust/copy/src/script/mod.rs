//! The script: a superblock's matches, in segments that each decode alone.
//!
//! A match is five fields at most, each under stored frequencies that all segments share:
//!
//! | Field | Says |
//! | --- | --- |
//! | Gap | How many literals come before it |
//! | Kind | How its source is named, and whether it is exact |
//! | Rank | Which recent diagonal the name builds on |
//! | Number | A shift from that diagonal, a distance, or a position |
//! | Length | Its length, less one |

mod read;
mod write;

pub use read::{Placed, Segment, decode};
pub use write::encode;

use crate::matches::Diagonal;

const RECENT_COUNT: usize = 16;
/// A shift below this counts as an indel, and replaces its diagonal in the list of recent
/// diagonals. A larger shift adds a new diagonal to the list.
pub const MAX_INDEL: u64 = 1 << 11;

/// How a match names its source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// A recent diagonal, as after a substitution.
    Same,
    /// A recent diagonal and a shift.
    Shifted,
    /// The source continues where the last match's source ended, as after an insertion.
    Resumed,
    /// The other strand, at a shift from where a recent diagonal has its source.
    Inverted,
    ForwardDistance,
    ReverseDistance,
    ForwardPosition,
    ReversePosition,
}

impl Kind {
    const ALL: [Self; 8] = [
        Self::Same,
        Self::Shifted,
        Self::Resumed,
        Self::Inverted,
        Self::ForwardDistance,
        Self::ReverseDistance,
        Self::ForwardPosition,
        Self::ReversePosition,
    ];
}

/// A match's source, as the script codes it. `rank` and `number` are zero if the kind does not use
/// them.
#[derive(Debug, Clone, Copy)]
struct Name {
    kind: Kind,
    rank: usize,
    number: u64,
}

impl Name {
    /// Whether the match begins an alignment, rather than continuing one.
    #[inline(always)]
    fn is_jump(self) -> bool {
        match self.kind {
            Kind::Same | Kind::Resumed => false,
            Kind::Shifted => self.number >= 2 * MAX_INDEL,
            _ => true,
        }
    }
}

// The number of each field's first context. Contexts with similar statistics have consecutive
// numbers, so that a short script can store one table for them all.
const GAP_CONTEXTS: usize = 0;
const KIND_CONTEXTS: usize = GAP_CONTEXTS + 6;
const RANK_CONTEXTS: usize = KIND_CONTEXTS + 8;
const NUMBER_CONTEXTS: usize = RANK_CONTEXTS + 5;
const LENGTH_CONTEXTS: usize = NUMBER_CONTEXTS + 8;
pub const CONTEXT_COUNT: usize = LENGTH_CONTEXTS + 18;

/// The history that both encoder and decoder have before a match. Each segment starts with the
/// default.
#[derive(Default)]
struct State {
    /// The diagonals of the last matches, the latest first.
    recent: [Diagonal; RECENT_COUNT],
    was_exact: bool,
    /// Whether the last match was short, middling or long.
    length_class: usize,
}

#[inline(always)]
fn gap_class(gap: usize) -> usize {
    usize::from(gap > 0) + usize::from(gap > 1) + usize::from(gap > 15)
}

impl State {
    #[inline(always)]
    fn gap_context(&self) -> usize {
        GAP_CONTEXTS + 3 * usize::from(self.was_exact) + self.length_class
    }

    #[inline(always)]
    fn kind_context(&self, gap: usize) -> usize {
        KIND_CONTEXTS + 4 * usize::from(self.was_exact) + gap_class(gap)
    }

    #[inline(always)]
    fn rank_context(kind: Kind, gap: usize) -> Option<usize> {
        let context = match kind {
            Kind::Same => usize::from(gap != 1),
            Kind::Shifted => 2 + usize::from(gap > 15),
            Kind::Inverted => 4,
            _ => return None,
        };
        Some(RANK_CONTEXTS + context)
    }

    #[inline(always)]
    fn number_context(kind: Kind, rank: usize, gap: usize) -> Option<usize> {
        let context = match kind {
            Kind::Same | Kind::Resumed => return None,
            Kind::Shifted if rank == 0 => usize::from(gap > 0) + usize::from(gap > 15),
            Kind::Shifted => 3,
            Kind::Inverted => 4,
            Kind::ForwardDistance => 5,
            Kind::ReverseDistance => 6,
            Kind::ForwardPosition | Kind::ReversePosition => 7,
        };
        Some(NUMBER_CONTEXTS + context)
    }

    #[inline(always)]
    fn length_context(&self, name: Name, is_exact: bool) -> usize {
        let novelty = usize::from(name.kind != Kind::Same) + usize::from(name.is_jump());
        LENGTH_CONTEXTS + 9 * usize::from(is_exact) + 3 * novelty + self.length_class
    }

    /// The diagonal that `name` stands for, in a match that begins at `start` after `gap` literals.
    #[inline(always)]
    fn diagonal(&self, name: Name, start: usize, gap: usize) -> Diagonal {
        let (recent, number) = (self.recent[name.rank % RECENT_COUNT], name.number as i64);
        let shift = number >> 1 ^ -(number & 1);
        let through = |source, is_reverse| Diagonal::through(start, source, is_reverse);
        match name.kind {
            Kind::Same | Kind::Shifted => recent.shifted(shift),
            Kind::Resumed => recent.shifted(-(gap as i64)),
            Kind::Inverted => through(recent.source(start) + shift, !recent.is_reverse()),
            Kind::ForwardDistance => through(start as i64 - number, false),
            Kind::ReverseDistance => through(start as i64 - number, true),
            Kind::ForwardPosition => through(number, false),
            Kind::ReversePosition => through(number, true),
        }
    }

    #[inline(always)]
    fn remember(&mut self, name: Name, diagonal: Diagonal, length: usize, is_exact: bool) {
        let dropped = if name.is_jump() {
            RECENT_COUNT - 1
        } else {
            name.rank % RECENT_COUNT
        };
        self.recent.copy_within(..dropped, 1);
        self.recent[0] = diagonal;
        self.was_exact = is_exact;
        self.length_class = usize::from(length > 64) + usize::from(length > 1024);
    }
}
