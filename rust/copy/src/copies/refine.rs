//! From the parser's rough copies to copies with exact ends.

use std::ops::Range;

use super::parse::Rough;
use super::prices::STEP;
use super::script::Copy;
use super::strands::{Strands, View};

/// What copying a base saves, in quarters of a bit, by its difference from the source.
const GAINS: [i32; 4] = [6, -14, -8, -14];
/// What a few literals between two copies cost beyond themselves.
const GAP: i32 = 8;
/// So many bases without a mismatch are cheaper, and far quicker, as an exact copy of their own.
const EXACT_FROM: usize = 1536;

pub fn refined(strands: &Strands, mut copies: Vec<Rough>, stretch: Range<usize>) -> Vec<Copy> {
    let strands = strands.view();
    // How early the next copy may start, unless its start has been settled already.
    let mut floor = Some(stretch.start);
    for index in 0..copies.len() {
        let (copy, later) = copies[index..].split_first_mut().expect("within the list");
        if let Some(floor) = floor {
            move_start(strands, copy, floor);
        }
        let ceiling = later.first().map_or(stretch.end, |next| next.span.start);
        floor = match later.first_mut() {
            Some(next) if ceiling == copy.span.end => {
                move_joint(strands, copy, next);
                None
            }
            _ => {
                move_end(strands, copy, ceiling);
                Some(copy.span.end)
            }
        };
    }
    let mut refined = Vec::with_capacity(copies.len());
    for copy in copies {
        cut_out_exact_parts(strands, &copy, &mut refined);
    }
    refined
}

/// For each place in `span` and its end, what copying up to there saves. `span` has 32 bases at most.
fn gains(strands: View<'_>, copy: &Rough, span: &Range<usize>) -> [i32; 2 * STEP + 1] {
    let differences = strands.differences(span.start, copy.offset);
    let mut sums = [0; 2 * STEP + 1];
    for base in 0..2 * STEP {
        sums[base + 1] = sums[base] + GAINS[(differences >> (2 * base) & 3) as usize];
    }
    sums
}

fn move_start(strands: View<'_>, copy: &mut Rough, floor: usize) {
    let earliest = copy
        .span
        .start
        .saturating_sub(STEP)
        .max(floor)
        .max(strands.reach(copy.offset).start);
    let span = earliest..(copy.span.start + STEP).min(copy.span.end - 1);
    let sums = gains(strands, copy, &span);
    copy.span.start = earliest + (0..=span.len()).min_by_key(|&base| sums[base]).unwrap_or(0);
}

fn move_end(strands: View<'_>, copy: &mut Rough, ceiling: usize) {
    let latest = (copy.span.end + STEP)
        .min(ceiling)
        .min(strands.reach(copy.offset).end);
    let span = (copy.span.end - STEP).max(copy.span.start + 1)..latest;
    let sums = gains(strands, copy, &span);
    copy.span.end = span.start + (0..=span.len()).max_by_key(|&base| sums[base]).unwrap_or(0);
}

/// Moves the end of `first` and the start of `second` together, with or without literals between.
fn move_joint(strands: View<'_>, first: &mut Rough, second: &mut Rough) {
    let joint = first.span.end;
    let earliest = (joint - STEP)
        .max(first.span.start + 1)
        .max(strands.reach(second.offset).start);
    let latest = (joint + STEP)
        .min(second.span.end - 1)
        .min(strands.reach(first.offset).end);
    let span = earliest..latest;
    let (ending, starting) = (gains(strands, first, &span), gains(strands, second, &span));
    // Inserted bases have no source, and as literals they say how far the source moves.
    let inserted = usize::try_from(i64::from(first.offset) - i64::from(second.offset)).unwrap_or(0);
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

fn cut_out_exact_parts(strands: View<'_>, copy: &Rough, out: &mut Vec<Copy>) {
    let mut push = |span: Range<usize>, is_exact| {
        if !span.is_empty() {
            out.push(Copy {
                start: span.start as u32,
                length: span.len() as u32,
                distance: strands.distance(span.start, copy.offset) as u32,
                is_reverse: copy.offset > 0,
                is_exact,
            });
        }
    };
    let Range { start, end } = copy.span;
    // The bases before `done` are in `out`, and those from `clean` on match.
    let (mut done, mut clean) = (start, start);
    for position in (start..end).step_by(32) {
        let differences = strands.differences(position, copy.offset);
        let differences = differences & u64::MAX >> (64 - 2 * (end - position).min(32));
        if differences != 0 {
            let mismatch = position + differences.trailing_zeros() as usize / 2;
            if mismatch - clean >= EXACT_FROM {
                push_few(&mut push, done..clean);
                push(clean..mismatch, true);
                done = mismatch;
            }
            clean = position + differences.ilog2() as usize / 2 + 1;
        }
    }
    if clean == start || end - clean >= EXACT_FROM {
        push_few(&mut push, done..clean);
        push(clean..end, true);
    } else {
        push(done..end, false);
    }
}

/// A lone substitution between exact copies is cheaper as a literal.
fn push_few(push: &mut impl FnMut(Range<usize>, bool), span: Range<usize>) {
    if span.len() > 4 {
        push(span, false);
    }
}
