//! Converts ASCII letters to packed bases and back, in groups of 32.

use dnacomp_runtime::simd::Kernel;
use dnacomp_runtime::vector::{U32x8, on_best_path, outlined};

use crate::{BaseBuffer, Bases};

/// A 1 in each byte of a lane.
const EACH_BYTE: u32 = 0x0101_0101;

/// How the four bases are spelled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Alphabet {
    pub lower_case: bool,
    pub uracil: bool,
}

impl Alphabet {
    #[inline]
    pub fn letters(self) -> [u8; 4] {
        let letters = if self.uracil { *b"ACGU" } else { *b"ACGT" };
        letters.map(|letter| letter | u8::from(self.lower_case) << 5)
    }
}

/// The base that `letter` spells, if it is one of `ACGTU` in either case.
#[inline(always)]
pub fn base_of(letter: u8) -> Option<u8> {
    const BASES: [u8; 256] = {
        let mut bases = [4; 256];
        let mut index = 0;
        while index < 10 {
            bases[b"ACGTUacgtu"[index] as usize] = [0, 1, 2, 3, 3][index % 5];
            index += 1;
        }
        bases
    };
    Some(BASES[usize::from(letter)]).filter(|&base| base < 4)
}

/// Packs the longest prefix of `text` that is spelled in `alphabet`, and returns its length.
pub fn pack_prefix(text: &[u8], alphabet: Alphabet, out: &mut BaseBuffer) -> usize {
    const BATCH_GROUPS: usize = 64;
    let mut done = 0;
    let mut words = [[0; 8]; BATCH_GROUPS];
    for batch in text.as_chunks::<32>().0.chunks(BATCH_GROUPS) {
        let count = on_best_path!(outlined!(pack_groups::<AVX2>(
            batch,
            alphabet.letters(),
            &mut words
        )));
        let packed = &words.as_flattened()[..count.div_ceil(4)];
        out.extend(Bases::new(packed, count).unwrap_or_default());
        done += count;
        if count < batch.len() * 32 {
            return done;
        }
    }
    let (word, count) = pack_word(&text[done..], alphabet.letters());
    out.push_word(word, count);
    done + count
}

/// Spells the bases from `start` until `out` is full.
pub fn unpack(bases: Bases<'_>, start: usize, alphabet: Alphabet, out: &mut [u8]) {
    let letters = alphabet.letters();
    let (head, out) = out.split_at_mut((start.wrapping_neg() % 4).min(out.len()));
    spell_word(bases.word(start), letters, head);
    let start = start + head.len();
    let (groups, tail) = out.as_chunks_mut::<32>();
    let words = bases.as_bytes()[start / 4..][..groups.len() * 8]
        .as_chunks()
        .0;
    spell_word(bases.word(start + groups.len() * 32), letters, tail);
    on_best_path!(outlined!(unpack_groups::<AVX2>(words, letters, groups)));
}

/// How many bytes are ASCII from `!` to `~`.
pub fn count_visible(text: &[u8]) -> usize {
    let (groups, rest) = text.as_chunks();
    let in_rest = rest
        .iter()
        .map(|byte| u8::from(byte.is_ascii_graphic()))
        .sum::<u8>();
    if groups.is_empty() {
        return in_rest.into();
    }
    usize::from(in_rest) + on_best_path!(outlined!(count_visible_groups::<AVX2>(groups)))
}

#[inline(always)]
fn count_visible_groups<const AVX2: bool>(groups: &[[u8; 32]]) -> usize {
    Kernel::CountVisible.record_run::<AVX2>();
    let mut count = 0;
    // Each byte of `sums` counts for itself. With 63 groups, the four of a lane add up within a byte.
    for batch in groups.chunks(63) {
        let mut sums = U32x8::<AVX2>::zero();
        for &group in batch {
            // Bit 7 of a byte is set by the first sum from `!` on, and by the second for DEL.
            let text = U32x8::from_le_bytes(group);
            let low = text & (0x7f * EACH_BYTE);
            let visible = (low + 0x5f * EACH_BYTE) & !((low + EACH_BYTE) | text);
            sums = sums + (visible >> 7 & EACH_BYTE);
        }
        count += ((sums * EACH_BYTE) >> 24).iter().sum::<u32>() as usize;
    }
    count
}

/// Packs groups of letters into `out`. Returns how many letters come before the first that is not
/// among `letters`.
#[inline(always)]
fn pack_groups<const AVX2: bool>(
    groups: &[[u8; 32]],
    letters: [u8; 4],
    out: &mut [[u8; 8]],
) -> usize {
    Kernel::PackLetters.record_run::<AVX2>();
    for (index, (&group, packed)) in groups.iter().zip(out).enumerate() {
        let text = U32x8::<AVX2>::from_le_bytes(group);
        // As in `pack_word`. The four bases of each lane then move into its low byte.
        let bases = (text >> 1 ^ text >> 2) & (3 * EACH_BYTE);
        let pairs = bases | bases >> 6;
        *packed = (pairs | pairs >> 12).to_u8s();
        let wrong = bases.translate_bytes(letters) ^ text;
        if !wrong.is_all_zero() {
            let lane = wrong.is(0).bits().trailing_ones() as usize % 8;
            return 32 * index + 4 * lane + wrong[lane].trailing_zeros() as usize / 8;
        }
    }
    groups.len() * 32
}

#[inline(always)]
fn unpack_groups<const AVX2: bool>(words: &[[u8; 8]], letters: [u8; 4], out: &mut [[u8; 32]]) {
    Kernel::UnpackLetters.record_run::<AVX2>();
    for (&word, group) in words.iter().zip(out) {
        // Each lane takes one packed byte, and spreads its four bases over its own four bytes.
        let packed = U32x8::<AVX2>::from_u8s(word);
        let pairs = packed | packed << 12;
        let bases = (pairs | pairs << 6) & (3 * EACH_BYTE);
        *group = bases.translate_bytes(letters).to_le_bytes();
    }
}

#[inline]
fn pack_word(text: &[u8], letters: [u8; 4]) -> (u64, usize) {
    let mut word = 0;
    for (index, &letter) in text.iter().enumerate() {
        // This maps the ASCII codes of A, C, G and T or U to 0, 1, 2 and 3, in either case.
        let base = (letter >> 1 ^ letter >> 2) & 3;
        if letters[usize::from(base)] != letter {
            return (word, index);
        }
        word |= u64::from(base) << (2 * index);
    }
    (word, text.len())
}

#[inline]
fn spell_word(word: u64, letters: [u8; 4], out: &mut [u8]) {
    for (index, letter) in out.iter_mut().enumerate() {
        *letter = letters[(word >> (2 * index) & 3) as usize];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_is_visible_or_not_as_in_ascii() {
        for byte in 0..=255u8 {
            assert_eq!(
                count_visible(&[byte; 5000]),
                5000 * usize::from(byte.is_ascii_graphic())
            );
        }
    }

    #[test]
    fn packing_stops_at_the_first_foreign_byte_and_unpacking_restores_the_rest() {
        let mut rng = fastrand::Rng::with_seed(5);
        for foreign in 0..=255 {
            let alphabet = Alphabet {
                lower_case: rng.bool(),
                uracil: rng.bool(),
            };
            let letters = alphabet.letters();
            let mut text: Vec<u8> = (0..rng.usize(1..5000))
                .map(|_| letters[rng.usize(0..4)])
                .collect();
            let spot = rng.usize(0..text.len());
            text[spot] = foreign;
            let expected = if letters.contains(&foreign) {
                text.len()
            } else {
                spot
            };
            let lead = rng.usize(0..4);
            let mut packed: BaseBuffer = std::iter::repeat_n(1, lead).collect();
            assert_eq!(pack_prefix(&text, alphabet, &mut packed), expected);
            let mut spelled = vec![0; expected];
            unpack(packed.as_bases(), lead, alphabet, &mut spelled);
            assert_eq!(spelled, text[..expected]);
        }
    }
}
