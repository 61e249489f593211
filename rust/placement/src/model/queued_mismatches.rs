//! The substitutions in a segment without gaps, through queues.
//!
//! Each class of quality first has its number of mismatches. Each mismatch then has its rank among
//! the residues of its class that are left, and its base.

use std::ops::Range;

use dnacomp_entropy::queues::Queues;
use dnacomp_runtime::Result;

use super::{Block, OVERRUN, contexts};
use crate::packed::Packed;
use crate::words::{self, base_at};

const CLASSES: usize = 4;
/// A rank's symbol says in which of so many equal parts of the remaining residues the rank lies.
const PARTS: usize = 32;

#[derive(Debug, Clone, Default)]
pub struct QueuedMismatches {
    /// At first the genome's bases. Each coded mismatch replaces one with the read's base.
    bases: Vec<u64>,
    /// For an encoder: each mismatch of the class that is being coded, as its rank in the class.
    ranks: Vec<usize>,
}

/// A class for `count`, with two classes for each doubling, from 0 to 15.
#[inline(always)]
fn size_class(count: usize) -> usize {
    (count.min(255).pow(2) | 1).ilog2() as usize
}

impl QueuedMismatches {
    /// Codes the residues in `span`, which follow the genome from `place`.
    #[inline(always)]
    pub fn code<Q: Queues>(
        &mut self,
        queues: &mut Q,
        block: &Block<'_>,
        span: Range<usize>,
        place: usize,
        out: &mut Packed,
    ) -> Result<()> {
        let (layout, len) = (block.layout, span.len());
        self.bases.clear();
        for offset in (0..len).step_by(32) {
            self.bases.push(block.genome.word(place + offset));
        }
        let mut sizes = [0, 0, 0, len];
        if layout.has_classes() {
            let (mut low, mut high, mut both) = (0, 0, 0);
            for start in span.clone().step_by(32) {
                let (classes, mask) = (layout.classes(start), words::first(span.end - start));
                low += words::count(classes & mask);
                high += words::count(classes >> 1 & mask);
                both += words::count(classes & classes >> 1 & mask);
            }
            sizes = [len + both - low - high, low - both, high - both, both];
        }
        let mut found = 0;
        let lowest = if layout.has_classes() { 0 } else { CLASSES - 1 };
        for class in (lowest..CLASSES).rev() {
            if Q::ENCODES {
                self.find_ranks(block, &span, class);
            }
            // Classes that a segment lacks share a context, whose only symbol costs nothing.
            let context = (64 * class + 4 * size_class(sizes[class]) + found.min(3))
                * usize::from(sizes[class] > 0);
            let context = contexts::COUNTS + usize::from(sizes[class] > 0) + context;
            let count = queues.number(context, self.ranks.len() as u64);
            if count > 0 {
                let count = usize::try_from(count).map_err(|_| OVERRUN)?;
                self.code_class(queues, block, &span, class, sizes[class], count)?;
                found += count;
            }
        }
        if !Q::ENCODES {
            for (start, &word) in span.clone().step_by(32).zip(&self.bases) {
                layout.push_bases(out, word, start, span.end - start);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn find_ranks(&mut self, block: &Block<'_>, span: &Range<usize>, class: usize) {
        self.ranks.clear();
        let mut before = 0;
        for (start, &bases) in span.clone().step_by(32).zip(&self.bases) {
            let members = members(block, start, class) & words::first(span.end - start);
            let called = block.layout.called(start, span.end - start);
            let mut wrong =
                words::differences(bases, block.residues.word(start)) & members & called;
            while wrong != 0 {
                let lower = words::first(words::lowest(wrong));
                self.ranks.push(before + words::count(members & lower));
                wrong &= wrong - 1;
            }
            before += words::count(members);
        }
    }

    /// Codes the `count` mismatches among the `size` residues of a class.
    #[inline(always)]
    fn code_class<Q: Queues>(
        &mut self,
        queues: &mut Q,
        block: &Block<'_>,
        span: &Range<usize>,
        class: usize,
        size: usize,
        count: usize,
    ) -> Result<()> {
        if count > size {
            return Err(OVERRUN);
        }
        // `next` is the lowest rank that is left. The word `index` begins with rank `first_rank`.
        let (mut next, mut index, mut first_rank) = (0, 0, 0);
        for number in 0..count {
            let later = count - number - 1;
            let choices = size - next - later;
            let skipped = if Q::ENCODES {
                self.ranks[number] - next
            } else {
                0
            };
            let range = choices.max(PARTS);
            let part = if Q::ENCODES {
                (PARTS * skipped + PARTS - 1) / range
            } else {
                0
            };
            let crowding = size_class(later + 1).min(7);
            let context = 64 * class + 8 * crowding + (choices | 1).ilog2().min(5) as usize;
            let part = queues.symbol(contexts::RANKS + context, part);
            let (from, to) = (part * range / PARTS, (part + 1) * range / PARTS);
            let skipped = from + queues.below(skipped.wrapping_sub(from), to - from);
            if skipped >= choices {
                return Err(OVERRUN);
            }
            let mut offset = next + skipped;
            next = offset + 1;
            if size < span.len() {
                let mut mask = members(block, span.start + 32 * index, class);
                while offset - first_rank >= words::count(mask) {
                    (first_rank, index) = (first_rank + words::count(mask), index + 1);
                    mask = members(block, span.start + 32 * index, class);
                }
                offset = 32 * index + words::select(mask, offset - first_rank);
            }
            let earlier = offset.saturating_sub(1);
            let before = base_at(self.bases[earlier / 32], earlier % 32);
            let (word, mut change) = (&mut self.bases[offset / 32], 0);
            let expected = base_at(*word, offset % 32);
            if Q::ENCODES {
                change = usize::from(block.residues.get(span.start + offset)) ^ expected;
            }
            let context = contexts::SUBSTITUTES + 16 * class + 4 * expected + before;
            *word ^= (queues.symbol(context, change) as u64 % 4) << (offset % 32 * 2);
        }
        Ok(())
    }
}

/// The mask of the residues of a class, among the 32 from `start`.
#[inline(always)]
fn members(block: &Block<'_>, start: usize, class: usize) -> u64 {
    words::ALL ^ words::differences(block.layout.classes(start), words::ALL * class as u64)
}
