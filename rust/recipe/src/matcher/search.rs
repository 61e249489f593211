//! The search for the longest match along a chain.
//!
//! The format defines a search as a walk along the writer's own chain. DNA has only 64 triplets, so
//! such a walk is long, and it is most of a writer's time. [`Chains::longest`] gets the same result
//! from chains of six bytes, which are far shorter. Each position's *rank* in the writer's chain
//! tells whether the writer would have come as far as a match that was found this way.

use std::hint::select_unpredictable;

use super::chains::{Chains, LONG_BYTES, RING, word};
use crate::deflate::Token;

/// How many bytes from `at` on equal those `distance` before, up to `most`.
#[inline(always)]
pub fn match_length(text: &[u8], at: usize, distance: usize, most: usize) -> usize {
    let mut length = 0;
    loop {
        let difference = word(text, at + length) ^ word(text, at + length - distance);
        if difference != 0 {
            return most.min(length + difference.trailing_zeros() as usize / 8);
        }
        length += 8;
        if length >= most {
            return most;
        }
    }
}

/// What a search may find.
#[derive(Clone, Copy)]
pub struct Reach {
    pub farthest: usize,
    pub longest: usize,
    pub depth: usize,
    /// At most `longest`.
    pub nice: usize,
}

impl Chains<'_> {
    /// The nearest of the longest matches within `reach`, if it has more than `beaten` bytes.
    #[inline(always)]
    pub fn longest(&self, at: usize, beaten: usize, mut reach: Reach) -> Option<Token> {
        if beaten >= reach.longest {
            return None;
        }
        if reach.longest > LONG_BYTES
            && let Some(found) = self.longest_by_shortcut(at, beaten.max(LONG_BYTES - 1), reach)
        {
            if found.is_some() || beaten >= LONG_BYTES - 1 {
                return found;
            }
            reach.nice = LONG_BYTES - 1;
        }
        self.longest_by_walk(at, beaten, reach)
    }

    #[inline(always)]
    fn longest_by_walk(&self, at: usize, mut best: usize, reach: Reach) -> Option<Token> {
        let (text, mut found, mut distance) = (self.text, 0, 0);
        let mut needed = Needed::new(text, at, best);
        for _ in 0..reach.depth {
            distance += self.own.step(at - distance);
            if distance > reach.farthest {
                break;
            }
            if needed.is_at(text, distance) {
                let length = match_length(text, at, distance, reach.longest);
                if length > best {
                    (best, found) = (length, distance);
                    if length >= reach.nice {
                        break;
                    }
                    needed = Needed::new(text, at, best);
                }
            }
        }
        (found > 0).then_some(Token::copy(best, found))
    }

    /// As `longest_by_walk` for a `best` of five or more. `None` if the walk would be faster.
    #[inline(always)]
    fn longest_by_shortcut(&self, at: usize, best: usize, reach: Reach) -> Option<Option<Token>> {
        let (long, ranks) = self.shortcut.as_ref()?;
        let (text, mut best, mut found) = (self.text, best, 0);
        // A better match repeats any six bytes up to the one after the best so far. So the search
        // may follow the chain at any such offset, and takes the one that looks sparser.
        let tail = |best: usize| best + 1 - LONG_BYTES;
        let is_tail_sparser = long.step(at + tail(best)) > long.step(at);
        let mut offset = select_unpredictable(is_tail_sparser, tail(best), 0);
        let (mut needed, mut distance) = (Needed::new(text, at, best), 0);
        let mut steps_left = reach.depth + 8;
        loop {
            distance += long.step(at + offset - distance);
            if distance > reach.farthest {
                break;
            }
            steps_left = steps_left.checked_sub(1)?;
            if !needed.is_at(text, distance) {
                continue;
            }
            let length = match_length(text, at, distance, reach.longest);
            if length <= best {
                continue;
            }
            let rank = ranks[at % RING].wrapping_sub(ranks[(at - distance) % RING]);
            if usize::from(rank) > reach.depth {
                break;
            }
            (best, found) = (length, distance);
            if length >= reach.nice {
                break;
            }
            needed = Needed::new(text, at, best);
            if long.step(at + tail(best)) > distance + long.step(at + offset - distance) {
                (offset, distance) = (tail(best), 0);
            }
        }
        Some((found > 0).then_some(Token::copy(best, found)))
    }
}

/// The last bytes, up to eight, that a match must have to be longer than the best so far.
struct Needed {
    at: usize,
    bytes: u64,
    mask: u64,
}

impl Needed {
    #[inline(always)]
    fn new(text: &[u8], at: usize, best: usize) -> Self {
        let at = at + best.saturating_sub(7);
        let (bytes, mask) = (
            word(text, at),
            u64::MAX >> (8 * 7usize.saturating_sub(best)),
        );
        Self { at, bytes, mask }
    }

    #[inline(always)]
    fn is_at(&self, text: &[u8], distance: usize) -> bool {
        (word(text, self.at - distance) ^ self.bytes) & self.mask == 0
    }
}
