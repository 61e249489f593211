use dnacomp_runtime::{Result, simd};
use dnacomp_seq::{BaseBuffer, Bases, reverse_complement_word};

use crate::words;

/// What reads are placed on. A *place* counts along the forward strand and then along the reverse
/// strand, so a genome of `n` bases has `2n` places, and place `2n - 1 - p` pairs with place `p`.
#[derive(Debug, Clone, Default)]
pub struct Genome {
    bases: BaseBuffer,
}

impl Genome {
    pub fn new(parts: &[Bases<'_>]) -> Result<Self> {
        let mut bases = BaseBuffer::with_capacity(parts.iter().map(Bases::len).sum())?;
        parts.iter().for_each(|&part| bases.extend(part));
        Ok(Self { bases })
    }

    /// Appends `count` bases from `word`. Places on the reverse strand change with the length.
    pub fn push_word(&mut self, word: u64, count: usize) {
        self.bases.push_word(word, count);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.bases.len()
    }

    pub fn is_empty(&self) -> bool {
        self.bases.is_empty()
    }

    #[inline(always)]
    pub fn forward(&self) -> Bases<'_> {
        self.bases.as_bases()
    }

    #[inline(always)]
    pub fn is_reverse(&self, place: usize) -> bool {
        place >= self.len()
    }

    /// The place of the same base on the other strand.
    #[inline(always)]
    pub fn opposite(&self, place: usize) -> usize {
        2 * self.len() - 1 - place
    }

    /// The place of the same base on the forward strand.
    #[inline(always)]
    pub fn position(&self, place: usize) -> usize {
        place.min(self.opposite(place))
    }

    /// How many bases there are from `place` to the end of its strand.
    #[inline(always)]
    pub fn room(&self, place: usize) -> usize {
        (self.len() << usize::from(self.is_reverse(place))).saturating_sub(place)
    }

    /// The 32 bases from `place`, with A past the end of its strand.
    #[inline(always)]
    pub fn word(&self, place: usize) -> u64 {
        if !self.is_reverse(place) {
            return self.forward().word(place);
        }
        match self.room(place) {
            0 => 0,
            room @ 1..32 => {
                let word = self.forward().word(0) << (2 * (32 - room));
                reverse_complement_word(word) & (3 * words::first(room))
            }
            room => reverse_complement_word(self.forward().word(room - 32)),
        }
    }

    /// Hints that a read at `place`, and its mate, will be read soon.
    #[inline(always)]
    pub fn prefetch_insert(&self, place: usize) {
        const LINE_BYTES: isize = 64;
        let step = if self.is_reverse(place) {
            -LINE_BYTES
        } else {
            LINE_BYTES
        };
        for line in 0..3 {
            let byte = (self.position(place) / 4).wrapping_add_signed(line * step);
            simd::prefetch(self.forward().as_bytes(), byte);
        }
    }

    /// Hints that the bases around a position on the forward strand will be read soon.
    #[inline(always)]
    pub fn prefetch(&self, position: usize) {
        let bytes = self.forward().as_bytes();
        simd::prefetch(bytes, (position / 4).wrapping_sub(32));
        simd::prefetch(bytes, position / 4 + 32);
    }
}
