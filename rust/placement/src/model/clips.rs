//! Bases outside segments: adapters, barcodes, insertions and junk.
//!
//! An adapter begins each clip in the same way, so a table remembers which base came after the
//! same bases before, counted from the start of the clip.

use std::ops::Range;

use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::{Bit, tree};
use dnacomp_seq::BaseBuffer;

use super::Block;

const TABLE_BITS: u32 = 18;
const ORDER: u32 = 12;
const MAX_CONFIDENCE: usize = 3;
const LONGEST_STREAK: usize = 7;

#[derive(Debug, Clone)]
pub struct Clips {
    /// For each hash of the latest bases, 4 × confidence + the base that is expected next.
    /// Confidence 0 marks an unused entry.
    guesses: Vec<u8>,
    /// The counters of a base, indexed by the number of right guesses in a row, the confidence of
    /// the guess, and the guessed base.
    bases: [[[[Bit; 4]; 4]; MAX_CONFIDENCE + 1]; LONGEST_STREAK + 1],
}

impl Default for Clips {
    fn default() -> Self {
        Self {
            guesses: vec![0; 1 << TABLE_BITS],
            bases: Default::default(),
        }
    }
}

impl Clips {
    /// Codes the residues in `span`. Clips of one `kind` are expected to begin with the same bases.
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        block: &Block<'_>,
        span: Range<usize>,
        kind: usize,
        out: &mut BaseBuffer,
    ) {
        let (mut history, mut streak) = ((kind as u32 + 1) << 2, 0);
        for at in span {
            let slot = (history % (1 << (2 * ORDER))).wrapping_mul(0x9e37_79b1);
            let entry = &mut self.guesses[(slot >> (32 - TABLE_BITS)) as usize];
            let confidence = usize::from(*entry / 4);
            let guess = (if confidence == 0 {
                history as usize
            } else {
                usize::from(*entry)
            }) % 4;
            if block.layout.called(at, 1) == 0 {
                history = history << 2 | guess as u32;
                continue;
            }
            let base = if C::ENCODES {
                block.residues.get(at).into()
            } else {
                0
            };
            let base = tree(&mut self.bases[streak][confidence][guess], coder, base, 2);
            streak = if base == guess {
                (streak + 1).min(LONGEST_STREAK)
            } else {
                streak / 4
            };
            *entry = match (base == guess, confidence) {
                (true, _) => 4 * (confidence + 1).min(MAX_CONFIDENCE) + base,
                (false, 0 | 1) => 4 + base,
                (false, _) => 4 * (confidence - 1) + guess,
            } as u8;
            history = history << 2 | base as u32;
            if !C::ENCODES {
                out.push(base as u8);
            }
        }
    }
}
