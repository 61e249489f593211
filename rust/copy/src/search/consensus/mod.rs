//! Consensus sequences for the families of repeats in a superblock.
//!
//! A repeat is about half as far from its family's ancestor as from another member. So a sample is
//! parsed first, each match votes on the bases of its source, and sources with enough votes are
//! corrected by the majority. The encoder stores the result ahead of the real bases, where it is
//! the best source for the whole family. To a decoder these are bases that no block asks for.

mod indels;
mod votes;

use dnacomp_runtime::{Monitor, Result};
use dnacomp_seq::{BaseBuffer, Bases};

use super::{Effort, Matcher};
use crate::window::Chain;
use votes::Votes;

/// An input with fewer bases gets no consensus, since its families are too small to repay one.
pub const MIN_BASES: usize = 1 << 20;
/// The size of each piece of a sample, in packed bytes. A piece is longer than most repeats.
const PIECE_BYTES: usize = 8 << 10;
const MAX_SEED_BYTES: usize = 64 << 20;
/// Matches with a nearer source do not vote: a tandem repeat resembles its neighbouring unit more
/// than any consensus.
const MIN_DISTANCE_BASES: i64 = 1000;
/// If matches cover more of the sample, it holds versions of one gene or genome. Each version then
/// resembles another more than any consensus.
const MAX_COPIED_PERCENT: usize = 85;
/// A consensus is kept only if it changes at least one base in this many. Otherwise the uncorrected
/// source serves as well.
const MAX_BASES_PER_CHANGE: usize = 100;

/// About `count` bases, spread evenly over `parts`, or all of them.
pub fn sample(parts: &[Bases<'_>], count: usize) -> Result<Chain> {
    let total: usize = parts.iter().map(Bases::len).sum();
    let (mut pieces, mut taken, mut passed) = (Vec::new(), 0, 0);
    for part in parts {
        for bytes in part.as_bytes()[..part.len() / 4].chunks(PIECE_BYTES) {
            if taken * total <= passed * count {
                pieces.push(Bases::new(bytes, 4 * bytes.len())?);
                taken += 4 * bytes.len();
            }
            passed += 4 * bytes.len();
        }
    }
    let mut chain = Chain::default();
    chain.extend(&pieces)?;
    Ok(chain)
}

/// The consensus of each family in `sample`, end to end.
pub fn build(
    sample: &Chain,
    effort: Effort,
    threads: usize,
    monitor: &Monitor,
) -> Result<BaseBuffer> {
    let window = sample.window(&[]);
    let mut matcher = Matcher::new(effort, MAX_SEED_BYTES);
    let mut matches = matcher.find(window, 0..sample.len(), threads, monitor)?;
    matches.retain(|found| found.diagonal.distance(found.span.start) > MIN_DISTANCE_BASES);
    let copied: usize = matches.iter().map(|found| found.span.len()).sum();
    if 100 * copied > MAX_COPIED_PERCENT * sample.len() {
        return Ok(BaseBuffer::default());
    }
    let votes = Votes::count(window, sample.len(), &matches)?;
    let indels = indels::agreed(window, &matches, &votes);
    let mut consensus = BaseBuffer::default();
    for span in votes.well_covered() {
        let bases: Vec<u8> = span
            .clone()
            .map(|position| votes.winner(position))
            .collect();
        let changes = (span.clone().zip(&bases)).filter(|&(at, &base)| base != window.base(at));
        if changes.count() * MAX_BASES_PER_CHANGE >= span.len() {
            indels::apply(&indels, span.start, &bases, &mut consensus);
        }
    }
    // The consensus must be shorter than the sample, since decoders that limit their output rely on
    // that. Only unusual input comes near this bound.
    Ok(if consensus.len() < sample.len() {
        consensus
    } else {
        BaseBuffer::default()
    })
}
