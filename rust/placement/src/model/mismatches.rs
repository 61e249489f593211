//! The substitutions in a segment without gaps, given the classes of its qualities.
//!
//! Most bases match, so only the mismatches are coded: class by class, each by its rank among the
//! bases of its class that are left.

use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::{Bit, tree};

use super::Block;
use crate::packed::Packed;
use crate::words::{self, base_at};

const CLASSES: usize = 4;
const MAX_FOUND: usize = 7;
const SIZES: usize = 16;

/// 32 residues of a segment.
#[derive(Debug, Clone, Copy, Default)]
struct Chunk {
    /// At first the genome's bases. Each coded mismatch replaces one with the read's base.
    bases: u64,
    /// The read's bases, which only the encoder has.
    truth: u64,
    /// For each class of quality, the mask of the bases that lie after its latest coded mismatch.
    classes: [u64; CLASSES],
}

#[derive(Debug, Clone, Default)]
pub struct Mismatches {
    chunks: Vec<Chunk>,
    /// Whether a class has another mismatch, indexed by the class, the segment's mismatches so far,
    /// and the logarithm of how many bases of the class are left.
    has_more: [[[Bit; SIZES]; MAX_FOUND + 1]; CLASSES],
    /// Which quarter of the class's remaining bases holds the next mismatch, indexed by the class
    /// and the segment's mismatches so far.
    quarters: [[[Bit; 4]; MAX_FOUND + 1]; CLASSES],
    /// Which base the read has at a mismatch, indexed by the class, the genome's base and the
    /// read's previous base.
    substitutes: [[[[Bit; 2]; 4]; 4]; CLASSES],
}

impl Mismatches {
    /// Codes the `len` residues from `start` in the block, which follow the genome from `place`.
    #[inline(always)]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        block: &Block<'_>,
        start: usize,
        len: usize,
        place: usize,
        out: &mut Packed,
    ) {
        self.chunks.resize(len.div_ceil(32), Chunk::default());
        let (mut counts, mut wrong) = ([0; CLASSES], [0; CLASSES]);
        for (index, chunk) in self.chunks.iter_mut().enumerate() {
            let (offset, at) = (32 * index, start + 32 * index);
            let (low, called) = (
                block.layout.classes(at),
                block.layout.called(at, len - offset),
            );
            let high = low >> 1;
            let classes = [
                !high & !low & called,
                !high & low & called,
                high & !low & called,
                high & low & called,
            ];
            let bases = block.genome.word(place + offset);
            let truth = if C::ENCODES {
                block.residues.word(at)
            } else {
                bases
            };
            for class in 0..CLASSES {
                counts[class] += words::count(classes[class]);
                wrong[class] |= classes[class] & words::differences(bases, truth);
            }
            *chunk = Chunk {
                bases,
                truth,
                classes,
            };
        }
        let mut found = 0;
        for class in (0..CLASSES).rev() {
            self.code_class(coder, class, counts[class], wrong[class] != 0, &mut found);
        }
        if C::ENCODES {
            return;
        }
        let has_holes = counts.iter().sum::<usize>() < len;
        for (index, chunk) in self.chunks.iter().enumerate() {
            if has_holes {
                block
                    .layout
                    .push_bases(out, chunk.bases, start + 32 * index, len - 32 * index);
            } else {
                out.push_word(chunk.bases, (len - 32 * index).min(32));
            }
        }
    }

    /// Codes the mismatches among the `left` bases of one class, and adds their number to `found`.
    /// `has_any` tells an encoder whether the class has a mismatch at all.
    #[inline(always)]
    fn code_class<C: Coder>(
        &mut self,
        coder: &mut C,
        class: usize,
        mut left: usize,
        has_any: bool,
        found: &mut usize,
    ) {
        let mut index = 0;
        while left > 0 {
            let rank = if C::ENCODES && has_any {
                self.next_rank(index, class)
            } else {
                None
            };
            let so_far = (*found).min(MAX_FOUND);
            let size = ((left * left).ilog2() as usize).min(SIZES - 1);
            if !self.has_more[class][so_far][size].code(coder, rank.is_some()) {
                return;
            }
            let mut rank = rank.unwrap_or(0);
            let (mut from, mut to) = (0, left);
            if left >= 8 {
                let quarter = if C::ENCODES {
                    (1..4).filter(|quarter| rank >= quarter * left / 4).count()
                } else {
                    0
                };
                let quarter = tree(&mut self.quarters[class][so_far], coder, quarter, 2);
                (from, to) = (quarter * left / 4, (quarter + 1) * left / 4);
            }
            let within = coder.below(rank.wrapping_sub(from) as u64, (to - from) as u64);
            rank = (from + within as usize).min(left - 1);
            left -= rank + 1;
            while rank >= words::count(self.chunks[index].classes[class]) {
                rank -= words::count(self.chunks[index].classes[class]);
                index += 1;
            }
            let mask = &mut self.chunks[index].classes[class];
            (0..rank).for_each(|_| *mask &= *mask - 1);
            let at = words::lowest(*mask);
            *mask &= *mask - 1;
            self.substitute(coder, class, index, at);
            *found += 1;
        }
    }

    /// How many bases of the class, from chunk `index` on, come before the class's next mismatch.
    #[inline(always)]
    fn next_rank(&self, index: usize, class: usize) -> Option<usize> {
        let mut rank = 0;
        for chunk in &self.chunks[index..] {
            let mask = chunk.classes[class];
            let wrong = words::differences(chunk.bases, chunk.truth) & mask;
            if wrong != 0 {
                return Some(rank + words::count(mask & words::first(words::lowest(wrong))));
            }
            rank += words::count(mask);
        }
        None
    }

    #[inline(always)]
    fn substitute(&mut self, coder: &mut impl Coder, class: usize, index: usize, at: usize) {
        let before = (32 * index + at).checked_sub(1);
        let before = before.map_or(0, |before| {
            base_at(self.chunks[before / 32].bases, before % 32)
        });
        let chunk = &mut self.chunks[index];
        let expected = base_at(chunk.bases, at);
        let nodes = &mut self.substitutes[class][expected][before];
        let change = base_at(chunk.truth, at) ^ expected;
        let change = match nodes[0].code(coder, change == 2) {
            true => 2,
            false => 1 + 2 * u64::from(nodes[1].code(coder, change == 3)),
        };
        chunk.bases ^= change << (2 * at);
    }
}
