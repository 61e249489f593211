//! The list of copies, range coded. A source near that of a recent copy is cheap to name.

use dnacomp_entropy::adaptive::{Numbers, Symbols, unzigzag};
use dnacomp_entropy::range::Decoder;
use dnacomp_runtime::{Error, Result};

/// The length of the longest copy, which bounds the time between two checks for cancellation.
const LONGEST: u32 = 1 << 22;
const RECENT: usize = 13;
const FAR_FORWARD: usize = 0;
const FAR_REVERSE: usize = 1;
/// The mode in which the source continues where the last copy's source ended, as after an
/// insertion.
const RESUMED: usize = 2;
const FIRST_RECENT: usize = 3;

#[derive(Debug, Clone, Copy, Default)]
pub struct Copy {
    pub start: u32,
    pub length: u32,
    /// The distance from the source of the copy's first base to that base.
    pub distance: u32,
    /// Whether the source is read backward and complemented.
    pub is_reverse: bool,
    /// Whether the copy equals its source, and so has no differences.
    pub is_exact: bool,
}

impl Copy {
    /// The distance that this copy would have at `position`, if it went on that far.
    #[inline(always)]
    fn distance_at(&self, position: u32) -> i64 {
        let since = i64::from(position - self.start);
        i64::from(self.distance) + 2 * since * i64::from(self.is_reverse)
    }
}

/// The recent copies and the adaptive frequencies with which the next copy is decoded.
#[derive(Default)]
struct State {
    recent: [Copy; RECENT],
    end: u32,
    gaps: [Numbers; 2],
    modes: [Symbols<16>; 3],
    distances: Numbers,
    shifts: [Numbers; 3],
    exacts: [Symbols<2>; 4],
    lengths: [Numbers; 4],
    was_far: bool,
}

impl State {
    #[inline(always)]
    fn gap_class(gap: u32) -> usize {
        usize::from(gap > 0) + usize::from(gap > 15)
    }

    #[inline(always)]
    fn remember(&mut self, copy: Copy, mode: usize) {
        let replaced = match mode {
            FAR_FORWARD | FAR_REVERSE => RECENT - 1,
            _ => mode.saturating_sub(FIRST_RECENT),
        };
        self.recent.copy_within(..replaced, 1);
        self.recent[0] = copy;
        self.end = copy.start + copy.length;
        self.was_far = mode < RESUMED;
    }

    #[inline(always)]
    fn class(mode: usize, is_exact: bool) -> usize {
        2 * usize::from(mode < RESUMED) + usize::from(is_exact)
    }
}

/// Decodes the copies, and checks that they lie in order within the block and that each base's
/// source comes before that base.
pub struct Script<'a> {
    decoder: Decoder<'a>,
    state: State,
    bases: u32,
    pub remaining: usize,
}

pub fn decode(bytes: &[u8], copies: usize, bases: usize) -> Script<'_> {
    Script {
        decoder: Decoder::new(bytes),
        state: State::default(),
        bases: bases as u32,
        remaining: copies,
    }
}

impl Script<'_> {
    #[inline(always)]
    pub fn read(&mut self) -> Result<Copy> {
        const OUTSIDE: Error = Error::Corrupt("a copy lies outside its block");
        let Self {
            decoder,
            state,
            bases,
            remaining,
        } = self;
        *remaining -= 1;
        let gap = state.gaps[usize::from(state.was_far)].decode(decoder);
        let start = state
            .end
            .checked_add(gap)
            .filter(|start| start < bases)
            .ok_or(OUTSIDE)?;
        let class = State::gap_class(gap);
        let mode = state.modes[class].decode(decoder);
        let (is_reverse, distance) = if mode < RESUMED {
            (
                mode == FAR_REVERSE,
                i64::from(state.distances.decode(decoder)),
            )
        } else if mode == RESUMED {
            (
                state.recent[0].is_reverse,
                state.recent[0].distance_at(state.end) + i64::from(gap),
            )
        } else {
            let old = state.recent[mode - FIRST_RECENT];
            let shift = unzigzag(state.shifts[class].decode(decoder));
            (old.is_reverse, old.distance_at(start) + i64::from(shift))
        };
        let is_exact =
            state.exacts[State::class(mode, state.recent[0].is_exact)].decode(decoder) == 1;
        let more = state.lengths[State::class(mode, is_exact)].decode(decoder);
        let lowest_source = i64::from(start) - distance - i64::from(more) * i64::from(is_reverse);
        if distance < 1 || lowest_source < 0 || more >= LONGEST.min(*bases - start) {
            return Err(OUTSIDE);
        }
        let copy = Copy {
            start,
            length: more + 1,
            distance: distance as u32,
            is_reverse,
            is_exact,
        };
        state.remember(copy, mode);
        Ok(copy)
    }
}
