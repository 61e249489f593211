//! Bases outside segments: adapters, barcodes, insertions and junk.
//!
//! An adapter begins each clip in the same way, so a table remembers which base came after the
//! same bases before, counted from the start of the clip.

use std::ops::Range;

use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::{Bit, tree};
use dnacomp_entropy::queues::Queues;
use dnacomp_runtime::simd;

use super::{Block, contexts};
use crate::packed::Packed;
use crate::words;

const TABLE_BITS: u32 = 18;
/// How many of the latest bases select an entry.
const ORDER: u32 = 12;
const MAX_CONFIDENCE: usize = 3;
const LONGEST_STREAK: usize = 7;

/// For each `4 × entry + base`, the entry after that base. An unused entry comes with its guess.
const NEXT_ENTRY: [u8; 64] = {
    let (mut entries, mut index) = ([0; 64], 0);
    while index < 64 {
        let (confidence, guess, base) = (index / 16, index / 4 % 4, index % 4);
        entries[index] = match (base == guess, confidence) {
            (true, MAX_CONFIDENCE) => 4 * confidence + base,
            (true, _) => 4 * (confidence + 1) + base,
            (false, 0 | 1) => 4 + base,
            (false, _) => 4 * (confidence - 1) + guess,
        } as u8;
        index += 1;
    }
    entries
};

#[derive(Debug, Clone)]
pub struct Clips {
    is_queued: bool,
    /// For each hash of the latest bases, 4 × confidence + the base that is expected next.
    /// Confidence 0 marks an unused entry.
    guesses: Vec<u8>,
    /// The counters of a base, indexed by 16 × the number of right guesses in a row + the entry.
    bases: [[Bit; 4]; 16 * (LONGEST_STREAK + 1)],
}

#[inline(always)]
fn hash(bases: u32) -> usize {
    (bases.wrapping_mul(0x9e37_79b1) >> (32 - TABLE_BITS)) as usize
}

impl Clips {
    pub fn new(is_queued: bool) -> Self {
        Self {
            is_queued,
            guesses: vec![0; 1 << TABLE_BITS],
            bases: [Default::default(); _],
        }
    }

    /// Codes the residues in `span`. Clips of one `kind` are expected to begin with the same bases.
    #[inline(never)]
    pub fn code<C: Coder>(
        &mut self,
        (coder, queues): (&mut C, &mut impl Queues),
        block: &Block<'_>,
        span: Range<usize>,
        kind: usize,
        out: &mut Packed,
    ) {
        let guesses = &mut self.guesses[..1 << TABLE_BITS];
        if !self.is_queued {
            let slot_of = |_: &[u8], history: u32| hash(history % (1 << (2 * ORDER)));
            let code = |context: usize, base| tree(&mut self.bases[context], coder, base, 2);
            return code_bases::<C>(guesses, block, span, kind, out, slot_of, code);
        }
        // The last two bases select an entry within a cache line, so the line is known two bases
        // ahead, and a decoder does not wait for it.
        let line = |older: u32| hash(older % (1 << (2 * ORDER - 4))) & !15;
        let slot_of = |guesses: &[u8], history: u32| {
            simd::prefetch(guesses, line(history));
            line(history >> 4) + history as usize % 16
        };
        let code = |context, base| queues.symbol(contexts::CLIPS + context, base) % 4;
        code_bases::<C>(guesses, block, span, kind, out, slot_of, code);
    }
}

/// `slot_of` finds the entry for the latest bases, and `code` codes a base in a context.
#[inline(always)]
fn code_bases<C: Coder>(
    guesses: &mut [u8],
    block: &Block<'_>,
    span: Range<usize>,
    kind: usize,
    out: &mut Packed,
    slot_of: impl Fn(&[u8], u32) -> usize,
    mut code: impl FnMut(usize, usize) -> usize,
) {
    let (mut history, mut streak) = ((kind as u32 + 1) << 2, 0);
    for start in span.clone().step_by(32) {
        let count = (span.end - start).min(32);
        let (called, mut word) = (block.layout.called(start, count), 0);
        let truth = if C::ENCODES {
            block.residues.word(start)
        } else {
            0
        };
        for index in 0..count {
            let slot = slot_of(guesses, history);
            let stored = usize::from(guesses[slot]) % 16;
            let entry = std::hint::select_unpredictable(stored == 0, history as usize % 4, stored);
            let mut base = entry % 4;
            if words::base_at(called, index) != 0 {
                base = code(16 * streak + entry, words::base_at(truth, index));
                let longer = (streak + 1).min(LONGEST_STREAK);
                streak = std::hint::select_unpredictable(base == entry % 4, longer, streak / 4);
                guesses[slot] = NEXT_ENTRY[4 * entry + base];
            }
            history = history << 2 | base as u32;
            word |= (base as u64) << (2 * index);
        }
        if !C::ENCODES {
            block.layout.push_bases(out, word, start, count);
        }
    }
}
