//! Rebuilds the bases of one segment from its matches, literals and residuals.

use std::ops::Range;

use dnacomp_runtime::simd;

use crate::matches::Diagonal;
use crate::script::{Placed, Segment};
use crate::window::{Appender, RUN_BASES, WORD_BASES, Window};

/// A match's source is prefetched this many matches before it is used.
const PREFETCH_AHEAD: usize = 8;

/// Appends the bases of one segment, of a superblock that begins at `origin` in the window.
pub fn apply(
    out: &mut Appender<'_>,
    reference: &[u8],
    origin: usize,
    segment: &Segment,
    matches: &[Placed],
    [literals, residuals]: [Window<'_>; 2],
) {
    simd::dispatch(
        #[inline(always)]
        || {
            let mut used = segment.literals.start;
            for (index, placed) in matches.iter().enumerate() {
                if let Some(later) = matches.get(index + PREFETCH_AHEAD) {
                    let source = later.diagonal.source(origin + later.start as usize);
                    out.window(reference).prefetch(source);
                }
                out.extend(literals, used, placed.literals_end as usize - used);
                used = placed.literals_end as usize;
                let (start, length) = (origin + placed.start as usize, placed.length as usize);
                match placed.residuals_start() {
                    None => copy_exactly(out, reference, start, length, placed.diagonal),
                    Some(first) => copy(
                        out,
                        reference,
                        start..start + length,
                        placed.diagonal,
                        #[inline(always)]
                        |done| residuals.word((first + done) as i64),
                    ),
                }
            }
            out.extend(literals, used, segment.literals.end - used);
        },
    );
}

#[inline(always)]
fn copy_exactly(
    out: &mut Appender<'_>,
    reference: &[u8],
    mut start: usize,
    length: usize,
    mut diagonal: Diagonal,
) {
    let (end, period) = (start + length, diagonal.distance(start) as usize);
    if !diagonal.is_reverse() && period < WORD_BASES && length > 2 * WORD_BASES {
        // Copy the first few units of a short tandem repeat. After that, the source can be moved
        // back by whole units, far enough to copy whole words.
        let further = WORD_BASES.next_multiple_of(period);
        copy(out, reference, start..start + further, diagonal, |_| 0);
        start += further;
        diagonal = diagonal.shifted(period as i64 - further as i64);
    }
    if end - start > 2 * RUN_BASES && (diagonal.is_reverse() || period >= RUN_BASES) {
        start += out.append_runs(
            end - start,
            #[inline(always)]
            |chain, done| Window::new(reference, chain).source_run(start + done, diagonal),
        );
    }
    copy(out, reference, start..end, diagonal, |_| 0);
}

/// Appends the sources of `span`, exclusive-ored with their residuals. `residuals` takes an offset
/// in `span`, and returns the 32 residuals from there.
#[inline(always)]
fn copy(
    out: &mut Appender<'_>,
    reference: &[u8],
    span: Range<usize>,
    diagonal: Diagonal,
    residuals: impl Fn(usize) -> u64,
) {
    let distance = diagonal.distance(span.start) as usize;
    // If a forward match overlaps its source within one word, it is copied `distance` bases at a
    // time.
    let overlaps = !diagonal.is_reverse() && distance < WORD_BASES;
    let step = if overlaps { distance } else { span.len() };
    let mut first = 0;
    while first < span.len() {
        out.append(
            step.min(span.len() - first),
            #[inline(always)]
            |chain, done| {
                let window = Window::new(reference, chain);
                window.source_word(span.start + first + done, diagonal) ^ residuals(first + done)
            },
        );
        first += step;
    }
}
