//! How often the copies of each base have A, C, G or T in its place.

use std::ops::Range;

use dnacomp_runtime::{Result, memory};

use crate::matches::Match;
use crate::window::{WORD_BASES, Window};

/// A copy that has received this many votes does not pass them on to its source, and so gets a
/// consensus of its own.
const SUBFAMILY_VOTES: u32 = 4;
/// A stretch gets a consensus if `MIN_STRONG_BASES` of its bases have `STRONG_VOTES`. It extends
/// over the bases with `WEAK_VOTES`, across gaps of up to `MAX_BRIDGED_BASES`.
const STRONG_VOTES: u32 = 3;
const WEAK_VOTES: u32 = 2;
const MIN_STRONG_BASES: usize = 64;
const MAX_BRIDGED_BASES: usize = 64;

pub struct Votes<'a> {
    window: Window<'a>,
    /// The votes for A, C, G and T at each position, without the position's own base. When one
    /// count reaches 64, all four are halved.
    counts: Vec<[u8; 4]>,
    /// For each position, the number of matches that copy it.
    copies: Vec<u8>,
}

impl<'a> Votes<'a> {
    pub fn count(window: Window<'a>, length: usize, matches: &[Match]) -> Result<Self> {
        let mut votes = Self {
            window,
            counts: memory::zeroed_vec(length)?,
            copies: memory::zeroed_vec(length)?,
        };
        // Later matches vote first, so that a copy can pass the votes of its own copies on to its
        // source.
        matches.iter().rev().for_each(|found| votes.add(found));
        Ok(votes)
    }

    fn add(&mut self, found: &Match) {
        let is_reverse = found.diagonal.is_reverse();
        let is_subfamily = self.total(found.span.start.midpoint(found.span.end)) >= SUBFAMILY_VOTES;
        for start in found.span.clone().step_by(WORD_BASES) {
            let mut word = self.window.word(start as i64);
            for position in start..found.span.end.min(start + WORD_BASES) {
                let mut handed = [0; 4];
                if !is_subfamily {
                    handed = std::mem::take(&mut self.counts[position]);
                }
                // The counts in one word, A lowest, so that reversing its bytes complements them.
                let mut handed = u32::from_le_bytes(handed);
                handed += 1 << (8 * (word & 3));
                word >>= 2;
                if is_reverse {
                    handed = handed.swap_bytes();
                }
                let source = found.diagonal.source(position) as usize;
                let mut counts = u32::from_le_bytes(self.counts[source]) + handed;
                if counts & 0xc0c0_c0c0 != 0 {
                    counts = counts >> 1 & 0x3f3f_3f3f;
                }
                self.counts[source] = counts.to_le_bytes();
                self.copies[source] = self.copies[source].saturating_add(1);
            }
        }
    }

    fn total(&self, position: usize) -> u32 {
        self.counts[position].into_iter().map(u32::from).sum()
    }

    pub fn copies(&self, position: usize) -> usize {
        self.copies.get(position).map_or(0, |&count| count.into())
    }

    /// The base with the most votes at `position`. The position's own base has one vote too, and
    /// wins a tie.
    pub fn winner(&self, position: usize) -> u8 {
        let own = self.window.base(position);
        let score = |&base: &u8| {
            2 * u32::from(self.counts[position][usize::from(base)]) + 3 * u32::from(base == own)
        };
        (0..4).max_by_key(score).unwrap_or(own)
    }

    /// The stretches with enough votes to be worth a consensus.
    pub fn well_covered(&self) -> Vec<Range<usize>> {
        let mut stretches: Vec<(Range<usize>, usize)> = Vec::new();
        for (position, &counts) in self.counts.iter().enumerate() {
            if counts == [0; 4] || self.total(position) < WEAK_VOTES {
                continue;
            }
            let is_strong = usize::from(self.total(position) >= STRONG_VOTES);
            match stretches.last_mut() {
                Some((span, strong)) if position <= span.end + MAX_BRIDGED_BASES => {
                    (span.end, *strong) = (position + 1, *strong + is_strong);
                }
                _ => stretches.push((position..position + 1, is_strong)),
            }
        }
        let is_worth_it = |(span, strong)| (strong >= MIN_STRONG_BASES).then_some(span);
        stretches.into_iter().filter_map(is_worth_it).collect()
    }
}
