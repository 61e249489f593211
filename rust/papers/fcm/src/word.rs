//! A base together with the bases before it, as both strands read them.

use std::ops::Range;

use dnacomp_seq::{Bases, complement, reverse_complement_word};

/// The last 32 bases of a sequence. Before its start, the sequence is taken to be all A.
#[derive(Debug, Clone, Copy)]
pub struct Word {
    /// The bases, with the latest in the lowest bits.
    forward: u64,
    /// The reverse complement, with the complement of the latest base in the highest bits.
    inverted: u64,
    /// The latest base's position in the sequence, modulo 3.
    pub codon_position: u8,
}

impl Word {
    pub const START: Self = Self {
        forward: 0,
        inverted: u64::MAX,
        codon_position: 2,
    };

    /// The word that ends before `position`.
    fn before(bases: Bases<'_>, position: usize) -> Self {
        let inverted = match position {
            0 => return Self::START,
            1..32 => !(bases.word(0) << (64 - 2 * position)),
            _ => !bases.word(position - 32),
        };
        Self {
            forward: reverse_complement_word(inverted),
            inverted,
            codon_position: ((position - 1) % 3) as u8,
        }
    }

    #[inline(always)]
    pub fn then(self, base: u8) -> Self {
        Self {
            forward: self.forward << 2 | u64::from(base),
            inverted: self.inverted >> 2 | u64::from(complement(base)) << 62,
            codon_position: if self.codon_position == 2 {
                0
            } else {
                self.codon_position + 1
            },
        }
    }

    #[inline(always)]
    pub fn base(self) -> u8 {
        self.earlier(0)
    }

    /// The base `distance` before the latest.
    #[inline(always)]
    pub fn earlier(self, distance: u32) -> u8 {
        (self.forward >> (2 * distance)) as u8 & 3
    }

    /// The last `order` + 1 bases: the latest in the lowest bits, and its context above.
    #[inline(always)]
    pub fn forward(self, order: u32) -> u64 {
        self.forward & ((4 << (2 * order)) - 1)
    }

    /// The reverse complement of [`forward`](Self::forward).
    #[inline(always)]
    pub fn inverted(self, order: u32) -> u64 {
        self.inverted >> (62 - 2 * order)
    }
}

/// The words that end at consecutive positions of a sequence.
#[derive(Debug, Default)]
pub struct Stretch {
    pub start: usize,
    pub words: Vec<Word>,
}

impl Stretch {
    pub fn read(&mut self, bases: Bases<'_>, range: Range<usize>) {
        let mut word = Word::before(bases, range.start);
        self.start = range.start;
        self.words.clear();
        for start in range.clone().step_by(32) {
            let mut upcoming = bases.word(start);
            self.words
                .extend((start..range.end.min(start + 32)).map(|_| {
                    word = word.then(upcoming as u8 & 3);
                    upcoming >>= 2;
                    word
                }));
        }
    }

    pub fn end(&self) -> usize {
        self.start + self.words.len()
    }
}
