//! Moves the ends of matches from whole steps to the best single base.

use std::ops::Range;

use crate::matches::Match;
use crate::search::prices::STEP_BASES;
use crate::window::Window;

/// The saving from copying a base instead of coding a literal, in quarters of a bit, indexed by the
/// base's residual.
const GAINS: [i32; 4] = [6, -14, -8, -14];
/// The overhead of having any literals between two matches, in quarters of a bit.
const GAP: i32 = 8;

pub fn refined(window: Window<'_>, mut matches: Vec<Match>, gap: Range<usize>) -> Vec<Match> {
    // The earliest start of the next match; `None` if `move_joint` has already set that start.
    let mut floor = Some(gap.start);
    for index in 0..matches.len() {
        let (found, later) = matches[index..].split_first_mut().expect("within the list");
        if let Some(floor) = floor {
            move_start(window, found, floor);
        }
        let ceiling = later.first().map_or(gap.end, |next| next.span.start);
        floor = match later.first_mut() {
            Some(next) if ceiling == found.span.end => {
                move_joint(window, found, next);
                None
            }
            _ => {
                move_end(window, found, ceiling);
                Some(found.span.end)
            }
        };
    }
    matches
}

/// Running totals: entry `i` is the saving from copying the first `i` bases of `span`, which has at
/// most 32.
fn gains(window: Window<'_>, found: &Match, span: &Range<usize>) -> [i32; 2 * STEP_BASES + 1] {
    let residuals = window.residuals(span.start, found.diagonal);
    let mut sums = [0; 2 * STEP_BASES + 1];
    for base in 0..2 * STEP_BASES {
        sums[base + 1] = sums[base] + GAINS[(residuals >> (2 * base) & 3) as usize];
    }
    sums
}

fn move_start(window: Window<'_>, found: &mut Match, floor: usize) {
    let earliest = found
        .span
        .start
        .saturating_sub(STEP_BASES)
        .max(floor)
        .max(found.diagonal.reach().start);
    let span = earliest..(found.span.start + STEP_BASES).min(found.span.end - 1);
    let sums = gains(window, found, &span);
    found.span.start = earliest + (0..=span.len()).min_by_key(|&base| sums[base]).unwrap_or(0);
}

fn move_end(window: Window<'_>, found: &mut Match, ceiling: usize) {
    let latest = (found.span.end + STEP_BASES)
        .min(ceiling)
        .min(found.diagonal.reach().end);
    let span = (found.span.end - STEP_BASES).max(found.span.start + 1)..latest;
    let sums = gains(window, found, &span);
    found.span.end = span.start + (0..=span.len()).max_by_key(|&base| sums[base]).unwrap_or(0);
}

/// Moves the end of `first` and the start of `second` together, with or without literals between.
fn move_joint(window: Window<'_>, first: &mut Match, second: &mut Match) {
    let joint = first.span.end;
    let earliest = (joint - STEP_BASES)
        .max(first.span.start + 1)
        .max(second.diagonal.reach().start);
    let latest = (joint + STEP_BASES)
        .min(second.span.end - 1)
        .min(first.diagonal.reach().end);
    let span = earliest..latest;
    let (ending, starting) = (gains(window, first, &span), gains(window, second, &span));
    // Inserted bases have no source. Coded as literals, their count also tells the shift of the
    // diagonal, which makes the second match cheaper.
    let inserted = usize::try_from(first.diagonal.shift_from(second.diagonal)).unwrap_or(0);
    let (mut best, mut best_end) = ((i32::MIN, 0, 0), 0);
    for start in 0..=span.len() {
        if ending[start] > ending[best_end] {
            best_end = start;
        }
        best = best.max((ending[best_end] - starting[start] - GAP, best_end, start));
        best = best.max((ending[start] - starting[start], start, start));
        if let Some(end) = start.checked_sub(inserted) {
            best = best.max((ending[end] - starting[start] + GAP, end, start));
        }
    }
    (first.span.end, second.span.start) = (earliest + best.1, earliest + best.2);
}
