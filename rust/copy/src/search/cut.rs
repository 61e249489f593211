//! Chooses which parts of an alignment become exact matches.
//!
//! A substitution is either a residual, or a literal between two exact matches. The first is
//! cheaper where they are dense. The second is cheaper where they are rare, and far quicker.

use std::ops::Range;

use dnacomp_runtime::simd;
use dnacomp_seq::mismatches;

use super::prices::{BIT, LITERAL, magnitude};
use crate::matches::{Diagonal, Match};
use crate::window::{WORD_BASES, Window, first_bases};

/// Matches on one diagonal belong to one alignment if at most this many literals lie between them.
const MAX_JOINED_GAP: usize = 4;

// The price of a run of matching bases as an exact match and as zero residuals, without the extra
// bits of the run's length.
const RUN_AS_MATCH: i64 = 9 * BIT as i64;
const RUN_AS_RESIDUALS: i64 = 7 * BIT as i64 / 4;
/// The least that 1,024 zero residuals cost, under the most skewed table.
const RESIDUAL_KILOBASE: i64 = 15 * BIT as i64;
/// The price of starting an inexact match after exact ones, including the switch of residual
/// tables.
const INEXACT_START: i64 = 24 * BIT as i64;

/// The same alignments, cut into exact and inexact matches by price.
pub fn recut(window: Window<'_>, matches: &[Match]) -> Vec<Match> {
    let (mut out, mut cutter) = (Vec::with_capacity(matches.len()), Cutter::default());
    let joins = |a: &Match, b: &Match| {
        a.diagonal == b.diagonal && b.span.start - a.span.end <= MAX_JOINED_GAP
    };
    simd::dispatch(
        #[inline(always)]
        || {
            for alignment in matches.chunk_by(joins) {
                cutter.runs.clear();
                for found in alignment {
                    cutter.add_runs(window, found);
                }
                let span = alignment[0].span.start..alignment[alignment.len() - 1].span.end;
                cutter.cut(span, alignment[0].diagonal, &mut out);
            }
        },
    );
    out
}

#[derive(Default)]
struct Cutter {
    /// The alignment's runs of bases that equal their sources.
    runs: Vec<Range<usize>>,
    /// The Viterbi backtrace. For each run, coded as residuals (0) or as an exact match (1):
    /// whether the cheapest path codes the previous run as an exact match.
    follows_exact: Vec<[bool; 2]>,
}

impl Cutter {
    #[inline(always)]
    fn add_runs(&mut self, window: Window<'_>, found: &Match) {
        let Range { mut start, end } = found.span;
        if let Some(last) = self.runs.pop_if(|last| last.end == start) {
            start = last.start;
        }
        if !found.is_exact {
            for position in found.span.clone().step_by(WORD_BASES) {
                let residuals = window.residuals(position, found.diagonal);
                let mut marks = mismatches(residuals) & first_bases(WORD_BASES.min(end - position));
                while marks != 0 {
                    let mismatch = position + marks.trailing_zeros() as usize / 2;
                    if mismatch > start {
                        self.runs.push(start..mismatch);
                    }
                    (start, marks) = (mismatch + 1, marks & (marks - 1));
                }
            }
        }
        if end > start {
            self.runs.push(start..end);
        }
    }

    /// Chooses for each run between residuals and an exact match, at the least total price
    /// (Viterbi's algorithm), and appends the resulting matches to `out`.
    #[inline(always)]
    fn cut(&mut self, span: Range<usize>, diagonal: Diagonal, out: &mut Vec<Match>) {
        let (mut inexact, mut exact, mut end) = (INEXACT_START / 2, 0i64, span.start);
        self.follows_exact.clear();
        for run in &self.runs {
            let (unequal, length) = ((run.start - end) as i64, run.len() as i64);
            let bits = i64::from(magnitude(length as u64));
            self.follows_exact
                .push([exact + INEXACT_START < inexact, exact < inexact]);
            (inexact, exact) = (
                inexact.min(exact + INEXACT_START)
                    + unequal * i64::from(3 * BIT / 2)
                    + RUN_AS_RESIDUALS
                    + bits
                    + (length * RESIDUAL_KILOBASE / 1024),
                inexact.min(exact) + unequal * i64::from(LITERAL) + RUN_AS_MATCH + bits,
            );
            end = run.end;
        }
        let (first, mut is_exact) = (out.len(), exact < inexact);
        for (run, follows_exact) in self.runs.iter().zip(&self.follows_exact).rev() {
            match out[first..].last_mut() {
                Some(next) if !next.is_exact && !is_exact => next.span.start = run.start,
                _ => out.push(Match {
                    span: run.clone(),
                    diagonal,
                    is_exact,
                }),
            }
            is_exact = follows_exact[usize::from(is_exact)];
        }
        out[first..].reverse();
        // An inexact match is widened over the mismatches beside it. That leaves no literals
        // between matches, which is the commonest case and the cheapest to code.
        for index in first..out.len() {
            if !out[index].is_exact {
                out[index].span.start = if index == first {
                    span.start
                } else {
                    out[index - 1].span.end
                };
                out[index].span.end = out.get(index + 1).map_or(span.end, |next| next.span.start);
            }
        }
    }
}
