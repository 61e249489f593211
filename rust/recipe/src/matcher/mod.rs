//! Predicts each token as a known writer would choose it.
//!
//! Where a prediction is wrong, the matcher is told the true token, so the predictions that follow
//! come to no harm.

mod chains;
mod settings;

use std::ops::Range;

use chains::{Chains, Reach};
pub use chains::{PADDING_BYTES, match_length};
pub use settings::Settings;
use settings::{Hash, Rule};

use crate::deflate::{MAX_MATCH, MIN_MATCH, Token, WINDOW_BYTES};

/// zlib keeps a part of its window free for the bytes ahead.
const ZLIB_FARTHEST: usize = WINDOW_BYTES - 263;

pub fn is_matcher(number: u8) -> bool {
    Settings::numbered(number).is_some()
}

pub struct Matcher<'a> {
    /// It ends with [`PADDING_BYTES`].
    pub text: &'a [u8],
    settings: Settings,
    chains: Chains<'a>,
    /// Where the next token begins.
    pub position: usize,
    /// The end of the stretch.
    pub end: usize,
    /// No match copies from before this position.
    floor: usize,
    /// A match that looking ahead has found, and its position.
    waiting: Option<(usize, Token)>,
    shortest: Shortest,
    /// Where ISA-L's pairs of positions count from: the end of the last match.
    pairs_start: usize,
}

/// Where [`Matcher::predict`] stops.
#[derive(Clone, Copy)]
pub struct Stop<'a> {
    /// When there are this many tokens.
    pub count: usize,
    /// Whether to return the prediction after those.
    pub peeks: bool,
    /// At a prediction that differs from the token at its place here, which it returns.
    pub truth: &'a [Token],
}

/// The shortest match that libdeflate takes. It is longer where there are few kinds of literal.
struct Shortest {
    length: usize,
    block_start: usize,
    next_review: usize,
    /// The block's literals so far. Matches are counted in the last place, to save a branch.
    literals: [u32; 257],
}

impl<'a> Matcher<'a> {
    /// Starts at `position`, with all the text before it entered.
    pub fn new(text: &'a [u8], position: usize, settings: Settings) -> Self {
        Self {
            text,
            settings,
            chains: Chains::new(text, &settings),
            position,
            end: position,
            floor: 0,
            waiting: None,
            pairs_start: position,
            shortest: Shortest {
                length: MIN_MATCH,
                block_start: 0,
                next_review: 0,
                literals: [0; 257],
            },
        }
    }

    pub fn begin_stretch(&mut self, length: usize, is_fresh: bool) {
        (self.end, self.waiting) = (self.position + length, None);
        if is_fresh {
            // Only ISA-L copies from the first byte of a stream.
            self.floor = self.position + usize::from(self.settings.rule != Rule::Paired);
            self.pairs_start = self.position + 1;
        } else if self.settings.skipping.is_some_and(|skips| skips.refills) {
            self.chains
                .restart(self.position.saturating_sub(WINDOW_BYTES));
        }
    }

    pub fn begin_block(&mut self) {
        if !matches!(self.settings.rule, Rule::Weighing { .. }) {
            return;
        }
        let ahead = &self.text[self.position..self.end];
        let mut is_used = [false; 256];
        for &byte in &ahead[..ahead.len().min(4096)] {
            is_used[usize::from(byte)] = true;
        }
        let kinds = is_used.iter().filter(|&&is_used| is_used).count();
        self.shortest = Shortest {
            length: match ahead.len() {
                ..512 => MIN_MATCH,
                _ => shortest_for(kinds, self.settings.depth),
            },
            block_start: self.position,
            next_review: self.position + 10_000,
            literals: [0; 257],
        };
    }

    /// Passes over a stored block.
    pub fn pass(&mut self, length: usize) -> Range<usize> {
        (self.position, self.waiting) = (self.position + length, None);
        self.position - length..self.position
    }

    /// Adds predicted tokens to `tokens`, up to `stop` or the end of the stretch. A prediction that
    /// it returns has not been added, and the caller must [`accept`](Self::accept) the true token.
    pub fn predict(&mut self, tokens: &mut Vec<Token>, stop: Stop<'_>) -> Option<Token> {
        // Each rule gets a loop of its own, for speed.
        let depth = self.settings.depth;
        match (self.settings.rule, self.settings.hash) {
            (Rule::Greedy, Hash::Shifts(_)) => self.run(
                true,
                tokens,
                stop,
                #[inline(always)]
                |matcher| matcher.search_as_zlib(matcher.position, 0, depth),
            ),
            (Rule::Greedy, _) => self.run(
                false,
                tokens,
                stop,
                #[inline(always)]
                |matcher| matcher.search_as_libdeflate(matcher.position, 0, depth),
            ),
            (Rule::Lazy { good, lazy }, _) => self.run(
                false,
                tokens,
                stop,
                #[inline(always)]
                |matcher| matcher.predict_lazily(good, lazy),
            ),
            (Rule::Weighing { ahead }, _) => self.run(
                false,
                tokens,
                stop,
                #[inline(always)]
                |matcher| matcher.predict_by_weighing(ahead),
            ),
            (Rule::Paired, _) => self.run(true, tokens, stop, Self::predict_in_pairs),
        }
    }

    #[inline(never)]
    fn run(
        &mut self,
        skips: bool,
        tokens: &mut Vec<Token>,
        stop: Stop<'_>,
        predict: impl Fn(&mut Self) -> Option<Token>,
    ) -> Option<Token> {
        let count = stop.count + usize::from(stop.peeks);
        while self.position < self.end && tokens.len() < count {
            let at = self.position;
            match skips {
                true => self.chains.enter_to(at + 1),
                false => self.chains.enter_beyond(at),
            }
            let literal = Token::literal(self.text[at]);
            let token = predict(self).unwrap_or(literal);
            let truth = stop.truth.get(tokens.len());
            if tokens.len() == stop.count || truth.is_some_and(|&truth| truth != token) {
                return Some(token);
            }
            self.accept(token, true);
            tokens.push(token);
        }
        None
    }

    #[inline(always)]
    pub fn accept(&mut self, token: Token, was_predicted: bool) {
        if !was_predicted {
            self.waiting = None;
        }
        if let Some(skipping) = self.settings.skipping {
            if token.length() > skipping.whole {
                self.pairs_start = self.position + token.length();
                let entered = skipping.first.min(token.length());
                self.chains.enter_to(self.position + entered);
                self.chains.entered = self.position + token.length();
            }
        } else {
            let place = std::hint::select_unpredictable(token.is_match(), 256, token.byte().into());
            self.shortest.literals[place.min(256usize)] += 1;
        }
        self.position += token.length();
    }

    /// The distances of the earlier positions in the chain of the one just predicted.
    pub fn candidates(&self) -> impl Iterator<Item = usize> {
        let (at, mut distance) = (self.position, 0);
        let farthest = WINDOW_BYTES.min(at.saturating_sub(self.floor));
        std::iter::from_fn(move || {
            distance += self.chains.step(at - distance);
            (distance <= farthest).then_some(distance)
        })
    }

    /// The most bytes that a match at `at` may have.
    #[inline(always)]
    pub fn longest_at(&self, at: usize) -> usize {
        MAX_MATCH.min(self.end - at)
    }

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
    fn search_as_zlib(&self, at: usize, beaten: usize, depth: usize) -> Option<Token> {
        // The first position of a chain may lie one byte farther than the others.
        let is_on_edge = self.chains.step(at) == ZLIB_FARTHEST + 1;
        let window = ZLIB_FARTHEST + usize::from(is_on_edge);
        self.search(at, beaten.max(2), depth, window)
    }

    #[inline(always)]
    fn search_as_libdeflate(&self, at: usize, beaten: usize, depth: usize) -> Option<Token> {
        if self.longest_at(at) < 5 {
            return None;
        }
        self.search(at, beaten.max(3), depth, WINDOW_BYTES - 1)
    }

    #[inline(always)]
    fn predict_lazily(&mut self, good: usize, lazy: usize) -> Option<Token> {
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
    fn predict_in_pairs(&mut self) -> Option<Token> {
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
    fn predict_by_weighing(&mut self, ahead: usize) -> Option<Token> {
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

impl Shortest {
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
