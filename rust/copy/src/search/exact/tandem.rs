//! Long exact repeats of a short unit, such as poly-A, which may have neither anchors nor seeds.

use std::ops::Range;

use crate::matches::{Diagonal, Match};
use crate::window::{WORD_BASES, Window};

/// One position in this many is tested for a tandem repeat. It is also the least length of a repeat
/// that is taken.
const PROBE_BASES: usize = 1024;

/// `matches`, with the long tandem repeats between them added as exact matches.
pub fn with_tandem_repeats(
    window: Window<'_>,
    stretch: Range<usize>,
    matches: Vec<Match>,
) -> Vec<Match> {
    let (mut all, mut end) = (Vec::with_capacity(matches.len()), stretch.start);
    for found in matches {
        search(window, end..found.span.start, &mut all);
        end = found.span.end;
        all.push(found);
    }
    search(window, end..stretch.end, &mut all);
    all
}

fn search(window: Window<'_>, mut gap: Range<usize>, out: &mut Vec<Match>) {
    let mut probe = gap.start + PROBE_BASES;
    while probe < gap.end {
        let word = window.word(probe as i64);
        let pair = u128::from(word) << 64 | u128::from(window.word((probe - WORD_BASES) as i64));
        if let Some(period) =
            (1..=WORD_BASES).find(|period| (pair >> (64 - 2 * period)) as u64 == word)
        {
            let diagonal = Diagonal::through(period, 0, false);
            let start = window.run_start(probe, gap.start.max(period), diagonal);
            let end = window.next_mismatch(probe, gap.end, diagonal);
            if end - start >= PROBE_BASES {
                out.push(Match::exact(start..end, diagonal));
                (gap.start, probe) = (end, end);
            }
        }
        probe += PROBE_BASES;
    }
}
