//! How each writer chooses between a match and a literal.

use super::search::Reach;
use super::{Matcher, match_length};
use crate::deflate::{MIN_MATCH, Token, WINDOW_BYTES};

/// zlib keeps a part of its window free for the bytes ahead.
const ZLIB_FARTHEST: usize = WINDOW_BYTES - 263;

impl Matcher<'_> {
    /// The best match of more than `beaten` bytes, at a distance of at most `window`.
    #[inline(always)]
    fn search(&self, at: usize, beaten: usize, depth: usize, window: usize) -> Option<Token> {
        let longest = self.longest_at(at);
        let reach = Reach {
            farthest: window.min(at.saturating_sub(self.floor)),
            longest,
            depth,
            nice: self.settings.nice.min(longest),
        };
        self.chains.longest(at, beaten, reach)
    }

    #[inline(always)]
    pub(super) fn search_as_zlib(&self, at: usize, beaten: usize, depth: usize) -> Option<Token> {
        // The first position of a chain may lie one byte farther than the others.
        let is_on_edge = self.chains.step(at) == ZLIB_FARTHEST + 1;
        let window = ZLIB_FARTHEST + usize::from(is_on_edge);
        self.search(at, beaten.max(2), depth, window)
    }

    #[inline(always)]
    pub(super) fn search_as_libdeflate(
        &self,
        at: usize,
        beaten: usize,
        depth: usize,
    ) -> Option<Token> {
        if self.longest_at(at) < 5 {
            return None;
        }
        self.search(at, beaten.max(3), depth, WINDOW_BYTES - 1)
    }

    #[inline(always)]
    pub(super) fn predict_lazily(&mut self, good: usize, lazy: usize) -> Option<Token> {
        let (at, depth) = (self.position, self.settings.depth);
        let found = match self.waiting.take() {
            Some((_, found)) => found,
            None => (self.search_as_zlib(at, 0, depth))
                .filter(|found| found.length() > MIN_MATCH || found.distance() <= 4096)?,
        };
        if found.length() < lazy {
            let depth = depth >> if found.length() >= good { 2 } else { 0 };
            if let Some(better) = self.search_as_zlib(at + 1, found.length(), depth) {
                self.waiting = Some((at + 1, better));
                return None;
            }
        }
        Some(found)
    }

    #[inline(always)]
    pub(super) fn predict_in_pairs(&mut self) -> Option<Token> {
        let at = self.position;
        let found = self.search(at, 3, 1, WINDOW_BYTES)?;
        if found.length() < 8 && at % 2 == self.pairs_start % 2 {
            self.chains.enter_to(at + 2);
            if self.search(at + 1, 7, 1, WINDOW_BYTES).is_some() {
                return None;
            }
        }
        Some(found)
    }

    #[inline(always)]
    pub(super) fn predict_by_weighing(&mut self, ahead: usize) -> Option<Token> {
        let (at, depth) = (self.position, self.settings.depth);
        let found = match self.waiting {
            Some((position, _)) if position > at => return None,
            Some((_, found)) => found,
            None => {
                if ahead > 0 && at >= self.shortest.next_review {
                    self.shortest.review(at, depth);
                }
                let farthest_triplet = if ahead > 0 { 8192 } else { 4096 };
                (self.search_with_triplets(at, self.shortest.length - 1, depth)).filter(
                    |found| found.length() > MIN_MATCH || found.distance() <= farthest_triplet,
                )?
            }
        };
        self.waiting = None;
        if found.length() < self.settings.nice {
            let worth = |found: Token| 4 * found.length() as i32 - found.distance().ilog2() as i32;
            for step in 1..ahead + 1 {
                let next = self.search_with_triplets(at + step, found.length() - 1, depth >> step);
                if let Some(next) = next
                    && worth(next) - worth(found) > 4 * step as i32 - 2
                {
                    self.waiting = Some((at + step, next));
                    return None;
                }
            }
        }
        Some(found)
    }

    #[inline(always)]
    fn search_with_triplets(&mut self, at: usize, beaten: usize, depth: usize) -> Option<Token> {
        let found = self.search_as_libdeflate(at, beaten, depth);
        if found.is_some() || beaten >= MIN_MATCH || self.longest_at(at) < 5 {
            return found;
        }
        let distance = self.chains.triplet_step(at);
        let is_near = distance < WINDOW_BYTES && distance <= at.saturating_sub(self.floor);
        (is_near && match_length(self.text, at, distance, MIN_MATCH) == MIN_MATCH)
            .then_some(Token::copy(MIN_MATCH, distance))
    }
}

/// The shortest match that libdeflate takes. It is longer where there are few kinds of literal.
pub struct Shortest {
    length: usize,
    block_start: usize,
    next_review: usize,
    /// The block's literals so far. Matches are counted in the last place, to save a branch.
    literals: [u32; 257],
}

impl Shortest {
    /// For a block that begins at `start`, with the bytes `ahead` left in its stretch.
    pub fn new(start: usize, ahead: &[u8], depth: usize) -> Self {
        let mut is_used = [false; 256];
        for &byte in &ahead[..ahead.len().min(4096)] {
            is_used[usize::from(byte)] = true;
        }
        let kinds = is_used.iter().filter(|&&is_used| is_used).count();
        Self {
            length: match ahead.len() {
                ..512 => MIN_MATCH,
                _ => shortest_for(kinds, depth),
            },
            block_start: start,
            next_review: start + 10_000,
            literals: [0; 257],
        }
    }

    #[inline(always)]
    pub fn count(&mut self, token: Token) {
        let place = std::hint::select_unpredictable(token.is_match(), 256, token.byte().into());
        self.literals[place.min(256usize)] += 1;
    }

    #[cold]
    fn review(&mut self, at: usize, depth: usize) {
        let literals = &self.literals[..256];
        let rare = literals.iter().sum::<u32>() / 1024;
        let kinds = literals.iter().filter(|&&count| count > rare).count();
        self.length = shortest_for(kinds, depth);
        self.next_review += at - self.block_start;
    }
}

fn shortest_for(kinds_of_literal: usize, depth: usize) -> usize {
    let bounds = [6, 8, 10, 16, 45, 80];
    let passed = bounds.iter().filter(|&&bound| kinds_of_literal >= bound);
    let cap = match depth {
        ..10 => 5,
        10..16 => 7,
        _ => 9,
    };
    (9 - passed.count()).min(cap)
}
