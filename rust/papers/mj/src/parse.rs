//! The cheapest way to write a window as bases and pointers.
//!
//! The best encoding of a suffix does not depend on what precedes it, so the window is solved from
//! its end. The paper's "greedy" parse is read here as choosing, at each position, between the base
//! and the longest match. That reproduces its Figure 2; always taking the match does not.

use dnacomp_fcm::cost::Cost;
use dnacomp_runtime::{Error, Monitor, Result};

use crate::matches::{Match, Matcher};
use crate::pointer::{PointerCode, PointerCosts};

pub const MAX_WINDOW: usize = 1 << 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scoring {
    /// Milosavljevic and Jurka's original scoring, with pointers of one size (section 3.1).
    Fixed,
    /// The same parse, with its pointers replaced by efficient ones (section 3.2).
    Recosted,
    /// Efficient pointers throughout (section 3.4).
    Greedy,
    /// Efficient pointers, and every length of match is tried (section 3.5).
    Optimal,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token {
    Base,
    Pointer(Match),
}

impl Token {
    pub fn length(self) -> usize {
        match self {
            Self::Base => 1,
            Self::Pointer(run) => run.length,
        }
    }
}

/// Parses one window after another, and holds the last parse.
#[derive(Debug)]
pub struct Parser {
    scoring: Scoring,
    code: PointerCode,
    /// `choosing` has the pointer costs by which the parse is chosen, and `paying` those that are
    /// charged for it. They differ only with [`Scoring::Recosted`].
    choosing: PointerCosts,
    paying: PointerCosts,
    matcher: Matcher,
    /// For each position, `rest` has the least cost of the window from there, and `best` the first
    /// token of that parse.
    rest: Vec<Cost>,
    best: Vec<Token>,
}

impl Parser {
    /// With a `geometric_stop`, efficient pointers have geometric lengths.
    pub fn new(scoring: Scoring, geometric_stop: Option<u16>, window: usize) -> Result<Self> {
        if !(1..=MAX_WINDOW).contains(&window) || geometric_stop == Some(0) {
            return Err(Error::Invalid(
                "window or geometric_stop is out of range".into(),
            ));
        }
        let code = match (scoring, geometric_stop) {
            (Scoring::Fixed, _) => PointerCode::Fixed,
            (_, None) => PointerCode::Efficient,
            (_, Some(stop)) => PointerCode::Geometric { stop },
        };
        Ok(Self {
            scoring,
            code,
            choosing: PointerCosts::default(),
            paying: PointerCosts::default(),
            matcher: Matcher::default(),
            rest: Vec::new(),
            best: Vec::new(),
        })
    }

    pub fn pointer_code(&self) -> PointerCode {
        self.code
    }

    /// Parses `window` and returns its cost. `base_cost` gives the cost of the base at a position,
    /// and `p_cost` is the cost of the codeword P, which introduces a pointer.
    pub fn parse(
        &mut self,
        window: &[u8],
        base_cost: impl Fn(usize) -> Cost,
        p_cost: Cost,
        monitor: &Monitor,
    ) -> Result<Cost> {
        self.fit(window.len());
        let matches = self.matcher.longest_matches(window);
        for (position, &longest) in matches.iter().enumerate().rev() {
            let (mut least, mut token) =
                (base_cost(position) + self.rest[position + 1], Token::Base);
            let shortest = match self.scoring {
                Scoring::Optimal => monitor.check().map(|()| 1)?,
                _ => longest.length.max(1),
            };
            for length in shortest..longest.length + 1 {
                let cost =
                    p_cost + self.choosing.of(position, length) + self.rest[position + length];
                if cost < least {
                    (least, token) = (cost, Token::Pointer(Match { length, ..longest }));
                }
            }
            (self.rest[position], self.best[position]) = (least, token);
        }
        if self.scoring != Scoring::Recosted {
            return Ok(self.rest[0]);
        }
        let cost = |(position, token)| match token {
            Token::Base => base_cost(position),
            Token::Pointer(run) => p_cost + self.paying.of(position, run.length),
        };
        Ok(self.tokens().map(cost).sum())
    }

    /// The tokens of the last parse, each with its position.
    pub fn tokens(&self) -> impl Iterator<Item = (usize, Token)> {
        let at = |position: usize| Some((position, *self.best.get(position)?));
        std::iter::successors(at(0), move |&(position, token)| {
            at(position + token.length())
        })
    }

    fn fit(&mut self, n: usize) {
        if self.paying.window_length() != n || self.rest.is_empty() {
            self.paying = self.code.costs(n);
            self.choosing = match self.scoring {
                Scoring::Recosted => PointerCode::Fixed.costs(n),
                _ => self.paying.clone(),
            };
            self.rest = vec![0; n + 1];
            self.best = vec![Token::Base; n];
        }
    }
}
