//! The insertions and deletions that most copies of a source agree on.

use dnacomp_seq::{BaseBuffer, reverse_complement_word};

use super::votes::Votes;
use crate::matches::Match;
use crate::window::{WORD_BASES, Window};

const MAX_INDEL_BASES: u64 = 24;
/// Alignments may place one indel at different positions. Indels of one size within this many bases
/// count as the same.
const SPREAD_BASES: usize = 12;

#[derive(Clone, Copy)]
pub struct Indel {
    /// The position in the source.
    position: usize,
    /// The number of source bases that the copy lacks from `position`. A negative number counts
    /// inserted bases.
    shift: i64,
    /// The copy's bases at the indel, on the source's strand. An insertion takes its bases from
    /// here.
    word: u64,
}

/// The indels that most copies of their source have, in order of position.
pub fn agreed(window: Window<'_>, matches: &[Match], votes: &Votes<'_>) -> Vec<Indel> {
    let pairs = matches.windows(2);
    let mut all: Vec<_> = (pairs.filter_map(|pair| between(window, &pair[0], &pair[1]))).collect();
    all.sort_by_key(|indel| (indel.shift, indel.position));
    let (mut agreed, mut rest) = (Vec::new(), &all[..]);
    while let Some(first) = rest.first() {
        let end = first.position + SPREAD_BASES;
        let count =
            rest.partition_point(|other| (other.shift, other.position) <= (first.shift, end));
        let before = first.position.saturating_sub(SPREAD_BASES);
        let is_majority = count > 1 && 2 * count > 1 + votes.copies(before).min(votes.copies(end));
        agreed.extend(is_majority.then_some(rest[count / 2]));
        rest = &rest[if is_majority { count } else { 1 }..];
    }
    agreed.sort_by_key(|indel| indel.position);
    agreed
}

fn between(window: Window<'_>, first: &Match, second: &Match) -> Option<Indel> {
    let shift = second.diagonal.shift_from(first.diagonal);
    let (end, start) = (first.span.end, second.span.start);
    if !(1..=MAX_INDEL_BASES).contains(&shift.unsigned_abs()) || start - end > WORD_BASES {
        return None;
    }
    let (position, word) = if first.diagonal.is_reverse() {
        let before = window.word(start as i64 - WORD_BASES as i64);
        (
            second.diagonal.source(start) + 1,
            reverse_complement_word(before),
        )
    } else {
        (first.diagonal.source(end), window.word(end as i64))
    };
    Some(Indel {
        position: position as usize,
        shift,
        word,
    })
}

/// Appends `bases` to `out`, with those `indels` applied that fall among them. `start` is the
/// position of the first base.
pub fn apply(indels: &[Indel], start: usize, bases: &[u8], out: &mut BaseBuffer) {
    let first = indels.partition_point(|indel| indel.position < start);
    let mut done = 0;
    for indel in &indels[first..] {
        let offset = indel.position - start;
        if offset >= bases.len() {
            break;
        }
        if offset >= done {
            bases[done..offset].iter().for_each(|&base| out.push(base));
            (0..-indel.shift).for_each(|step| out.push((indel.word >> (2 * step) & 3) as u8));
            done = bases.len().min(offset + indel.shift.max(0) as usize);
        }
    }
    bases[done..].iter().for_each(|&base| out.push(base));
}
