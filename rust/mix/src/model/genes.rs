//! What the reading-frame model knows before it has seen a base: the genetic code's starts and
//! stops, and the usual base composition of each codon position.

use dnacomp_runtime::vector::{F32x8, U32x8};
use dnacomp_seq::reverse_complement_word;

use crate::params::Params;

/// The hidden states of one gene class. 0–2 are the codon positions of a forward gene, 3–5 those
/// of a reverse gene in the order that they are met, and 6 and 7 are non-coding.
pub const STATES: usize = 8;

/// The states between which start and stop codons move probability.
const FORWARD: usize = 0;
const REVERSE: usize = 3;
const BETWEEN_GENES: usize = 6;

const fn codon(letters: &[u8; 3]) -> usize {
    const fn base(letter: u8) -> usize {
        ((letter >> 1 ^ letter >> 2) & 3) as usize
    }
    base(letters[0]) << 4 | base(letters[1]) << 2 | base(letters[2])
}

const STOPS: [usize; 3] = [codon(b"TAA"), codon(b"TAG"), codon(b"TGA")];

/// The reverse complement of a word of `length` bases.
pub fn reverse_complement(word: usize, length: usize) -> usize {
    (reverse_complement_word(word as u64) >> (64 - 2 * length)) as usize
}

/// The transition that the last three bases select. Once the states have moved on by one codon
/// position, the belief in state `s` becomes
/// `belief[s] × kept[s] + belief[sources[s]] × gained[s] + floor[s]`.
#[derive(Clone, Copy)]
pub struct Transition<const AVX2: bool> {
    pub kept: F32x8<AVX2>,
    pub sources: U32x8<AVX2>,
    pub gained: F32x8<AVX2>,
    /// The probability of entering any state at any time.
    pub floor: F32x8<AVX2>,
}

impl<const AVX2: bool> Transition<AVX2> {
    pub fn new(triplet: usize, params: &Params) -> Self {
        let (classes, strength) = (params.frame_classes, params.gene_structure as f32 / 3.0);
        let switch = 0.001 * (1.0 - 0.5 * strength);
        let reversed = reverse_complement(triplet, 3);
        let start = |triplet| match triplet {
            _ if triplet == codon(b"ATG") => 1.0,
            _ if triplet == codon(b"GTG") => 0.15,
            _ if triplet == codon(b"TTG") => 0.045,
            _ => 0.0,
        };
        let (from, to, chance) = if STOPS.contains(&triplet) {
            (FORWARD, BETWEEN_GENES, 0.95)
        } else if STOPS.contains(&reversed) {
            (BETWEEN_GENES, REVERSE, 0.07)
        } else if start(triplet) > 0.0 {
            (BETWEEN_GENES, FORWARD, 0.2 * start(triplet))
        } else {
            (REVERSE, BETWEEN_GENES, 0.1 * start(reversed))
        };
        let mut transition = Self {
            kept: F32x8::new([1.0 - switch; 8]),
            sources: U32x8::zero(),
            gained: F32x8::zero(),
            floor: F32x8::new([switch / (STATES * classes) as f32; STATES]),
        };
        let moved = (1.0 - switch) * chance * strength;
        transition.kept[from] -= moved;
        // The probability that moves is shared equally among the classes, so each gene's class is
        // inferred afresh.
        transition.gained[to] = moved / classes as f32;
        transition.sources[to] = from as u32;
        transition
    }
}

/// Starting counts that tell the states apart. In any genome stop codons are rare in frame, codons
/// tend to begin with a purine, and G is scarce in the middle. Classes differ in G and C.
pub fn prior<const AVX2: bool>(triplet: usize, class: usize, params: &Params) -> F32x8<AVX2> {
    const BY_POSITION: [[f32; 4]; 3] = [
        [1.05, 0.9, 1.4, 0.65],
        [1.15, 0.95, 0.75, 1.15],
        [0.9, 1.05, 0.95, 1.1],
    ];
    let base = triplet % 4;
    let gc_sign = if matches!(base, 1 | 2) { 1.0 } else { -1.0 };
    let spread = 0.1 * ((2 * class + 1) as f32 / params.frame_classes as f32 - 1.0);
    let gc_bias = (params.gc_content as f32 - 7.5) / 10.0 + spread;
    let rare = |triplet| if STOPS.contains(&triplet) { 0.05 } else { 1.0 };
    let [first, second, third] = BY_POSITION.map(|weights| weights[base]);
    let [back_first, back_second, back_third] = BY_POSITION.map(|weights| weights[3 - base]);
    let weights = [
        first,
        second,
        third * rare(triplet),
        back_third,
        back_second,
        back_first * rare(reverse_complement(triplet, 3)),
        1.0 - 0.05 * gc_sign,
        1.0,
    ];
    F32x8::new(weights.map(|weight| weight * (1.0 + gc_bias * gc_sign) * 2.5))
}
