//! Predicts each token as a known writer would choose it.
//!
//! Where a prediction is wrong, the matcher is told the true token, so the predictions that follow
//! come to no harm.

mod chains;
mod rules;
mod search;
mod settings;

use std::ops::Range;

use chains::Chains;
pub use chains::PADDING_BYTES;
use rules::Shortest;
pub use search::match_length;
pub use settings::Settings;
use settings::{Hash, Rule};

use crate::deflate::{MAX_MATCH, Token, WINDOW_BYTES};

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
            shortest: Shortest::new(position, &[], settings.depth),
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
        if let Rule::Weighing { .. } = self.settings.rule {
            let ahead = &self.text[self.position..self.end];
            self.shortest = Shortest::new(self.position, ahead, self.settings.depth);
        }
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
            self.shortest.count(token);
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
}
