//! Cuts bases into chunks by their content, so that equal sequence gives equal chunks wherever it
//! stands, and on either strand. The idea is that of Muthitacharoen, Chen and Mazières, "A
//! low-bandwidth network file system".

use std::ops::Range;

use dnacomp_runtime::simd;
use dnacomp_seq::LOW_BITS;
use dnacomp_seq::reverse_complement_word;

use crate::matches::Diagonal;
use crate::window::{RUN_BASES, Run, WORD_BASES, Window};

/// A chunk runs from one *anchor* (a position with the motif) to this many bases past the next
/// anchor, so that every chunk fills at least one word.
pub const OVERLAP_BASES: usize = 24;
/// The motif begins this many bases after its anchor, which puts it in the middle of the overlap.
const MOTIF_OFFSET: usize = 8;
/// The keys of the hash function. Any numbers with well-mixed bits will do: these are powers of 2⁶⁴
/// over the golden ratio.
const KEYS: Run = {
    let (mut keys, mut word): (Run, _) = ([0x9e37_79b9_7f4a_7c15; _], 1);
    while word < keys.len() {
        keys[word] = keys[word - 1].wrapping_mul(keys[0]);
        word += 1;
    }
    keys
};

/// The anchors in `span`. The motif is RRRYRYYY, for purines R and pyrimidines Y. It is its own
/// reverse complement, comes once in 256 bases at any share of G and C, and survives transitions.
pub fn anchors(window: Window<'_>, span: Range<usize>) -> Vec<usize> {
    let mut anchors = Vec::with_capacity(span.len() / 200);
    simd::dispatch(
        #[inline(always)]
        || {
            for start in span.clone().step_by(RUN_BASES) {
                let first = (start + MOTIF_OFFSET) as i64;
                let (early, late) = (window.run(first), window.run(first + WORD_BASES as i64));
                let marks: Run = std::array::from_fn(|word| {
                    let base =
                        |step: u32| early[word] >> (2 * step) | late[word] << (64 - 2 * step);
                    let purines = !(early[word] | base(1) | base(2) | base(4));
                    purines & base(3) & base(5) & base(6) & base(7) & LOW_BITS
                });
                let is_marked = |any, word| any | u32::from(marks[word] != 0) << word;
                let mut marked = (0..marks.len()).fold(0, is_marked);
                while marked != 0 {
                    let word = marked.trailing_zeros() as usize;
                    let mut marks = marks[word];
                    while marks != 0 {
                        let base = marks.trailing_zeros() as usize / 2;
                        anchors.push(start + word * WORD_BASES + base);
                        marks &= marks - 1;
                    }
                    marked &= marked - 1;
                }
            }
        },
    );
    anchors.truncate(anchors.partition_point(|&anchor| anchor < span.end));
    anchors
}

/// The hash of each chunk between `anchors`. Its low bit is set if the reverse strand was hashed,
/// and the other bits are the same for both strands.
pub fn hashes(window: Window<'_>, anchors: &[usize]) -> Vec<u32> {
    let mut hashes = Vec::with_capacity(anchors.len());
    simd::dispatch(
        #[inline(always)]
        || {
            for pair in anchors.windows(2) {
                hashes.push(hash(window, pair[0]..pair[1] + OVERLAP_BASES));
            }
        },
    );
    hashes
}

#[inline(always)]
fn hash(window: Window<'_>, chunk: Range<usize>) -> u32 {
    let (first, last) = (chunk.start as i64, (chunk.end - WORD_BASES) as i64);
    let ends = [
        window.word(first),
        reverse_complement_word(window.word(last)),
    ];
    let is_reverse = ends[1] < ends[0];
    // This diagonal maps offsets from 0 to the chunk's bases, in the order of the strand that is
    // hashed.
    let strand = Diagonal::through(
        0,
        if is_reverse {
            chunk.end - 1
        } else {
            chunk.start
        } as i64,
        is_reverse,
    );
    let mut hash = chunk.len() as u64;
    for done in (0..chunk.len()).step_by(RUN_BASES) {
        let (run, bits) = (
            window.source_run(done, strand),
            2 * (chunk.len() - done) as u64,
        );
        let product = |word: usize| {
            let unused = (64 * word as u64 + 64).saturating_sub(bits);
            let keyed = run[word].unbounded_shl(unused as u32) ^ KEYS[word];
            (keyed >> 32) * (keyed & 0xffff_ffff)
        };
        let sum = (0..run.len()).map(product).fold(0, u64::wrapping_add);
        hash = (hash.rotate_left(29) ^ sum).wrapping_mul(KEYS[0]);
    }
    ((hash ^ hash >> 32).wrapping_mul(KEYS[0]) >> 32) as u32 & !1 | u32::from(is_reverse)
}
