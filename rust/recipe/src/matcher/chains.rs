//! Hash chains: for each position of the text, the earlier positions that begin alike.

use super::settings::{Hash, Settings};
use crate::deflate::{MAX_MATCH, WINDOW_BYTES};

/// How many bytes the text has after its end, so that words can be read anywhere in it.
pub const PADDING_BYTES: usize = 16;

/// Links are kept for the last 2¹⁶ positions, by the low bits of the position.
pub const RING: usize = 1 << 16;
pub const LONG_BYTES: usize = 6;
const LONG_HASH_BITS: u32 = 16;
/// A walk of fewer steps is faster than keeping the chains of six bytes.
const MIN_SHORTCUT_DEPTH: usize = 64;
/// Without skipping, positions are entered this many at a time, ahead of the searches.
const BATCH: usize = 2048;

/// CRC-32C of each byte of a word, alone in its place.
static CRC: [[u16; 256]; 4] = {
    let (mut tables, mut index) = ([[0; 256]; 4], 0);
    while index < 1024 {
        let (mut crc, mut bit) = ((index as u32 % 256) << (8 * (index / 256)), 0);
        while bit < 32 {
            crc = crc >> 1 ^ (0x82f6_3b78 * (crc & 1));
            bit += 1;
        }
        tables[index / 256][index % 256] = crc as u16;
        index += 1;
    }
    tables
};

#[inline(always)]
pub fn word(text: &[u8], at: usize) -> u64 {
    // Positions fit 32 bits, which spares a check of the sum.
    let at = at as u32 as usize;
    u64::from_le_bytes(text[at..at + 8].try_into().expect("eight bytes"))
}

#[inline(always)]
fn product(value: u32, bits: u32) -> u16 {
    (value.wrapping_mul(0x1e35_a7bd) >> (32 - bits)) as u16
}

impl Hash {
    #[inline(always)]
    fn of(self, word: u64) -> u16 {
        let byte = |place: u32| usize::from((word >> (8 * place)) as u8);
        match self {
            Self::Shifts(bits) => {
                let shift = bits - 10;
                (((byte(0) << shift ^ byte(1)) << shift ^ byte(2)) & ((1 << bits) - 1)) as u16
            }
            Self::Product(bits) => product(word as u32, bits),
            Self::Crc(bits) => {
                let crc = CRC[0][byte(0)] ^ CRC[1][byte(1)] ^ CRC[2][byte(2)] ^ CRC[3][byte(3)];
                crc & ((1 << bits) - 1)
            }
        }
    }
}

fn zeroed<T: Clone + Default>() -> Box<[T; RING]> {
    let zeros = vec![T::default(); RING].into_boxed_slice();
    zeros.try_into().ok().expect("the size is right")
}

/// For each position, the distance to the last one before it with the same hash.
pub struct Links {
    /// Positions plus `RING`, so that zero is out of every window.
    heads: Box<[u32; RING]>,
    steps: Box<[u16; RING]>,
}

impl Links {
    fn new() -> Self {
        let (heads, steps) = (zeroed(), zeroed());
        Self { heads, steps }
    }

    /// Returns the low bits of the position before.
    #[inline(always)]
    fn enter(&mut self, at: usize, hash: u16) -> usize {
        let stamp = (at + RING) as u32;
        let before = std::mem::replace(&mut self.heads[usize::from(hash)], stamp);
        self.steps[at % RING] = (stamp - before).min(u16::MAX.into()) as u16;
        before as usize % RING
    }

    #[inline(always)]
    pub fn step(&self, at: usize) -> usize {
        self.steps[at % RING].into()
    }
}

pub struct Chains<'a> {
    pub text: &'a [u8],
    hash: Hash,
    pub own: Links,
    /// The chains of six bytes, and each position's rank in its own chain.
    pub shortcut: Option<(Links, Box<[u16; RING]>)>,
    /// libdeflate's chains of three bytes, of which it looks at the first position only.
    triplets: Option<Links>,
    /// The positions before this one have been entered or skipped.
    pub entered: usize,
    triplets_entered: usize,
}

impl<'a> Chains<'a> {
    /// `text` ends with [`PADDING_BYTES`].
    pub fn new(text: &'a [u8], settings: &Settings) -> Self {
        let is_deep = settings.skipping.is_none() && settings.depth >= MIN_SHORTCUT_DEPTH;
        Self {
            text,
            hash: settings.hash,
            own: Links::new(),
            shortcut: is_deep.then(|| (Links::new(), zeroed())),
            triplets: None,
            entered: 0,
            triplets_entered: 0,
        }
    }

    /// Forgets all positions, and goes on from `at`.
    pub fn restart(&mut self, at: usize) {
        self.own.heads.fill(0);
        self.entered = at;
    }

    /// Enters the positions before `end`, for a matcher that skips.
    #[inline(always)]
    pub fn enter_to(&mut self, end: usize) {
        while self.entered < end {
            let hash = self.hash.of(word(self.text, self.entered));
            self.own.enter(self.entered, hash);
            self.entered += 1;
        }
    }

    /// Enters the positions of any match at `at`, for a matcher that skips none.
    #[inline(always)]
    pub fn enter_beyond(&mut self, at: usize) {
        if self.entered < at + MAX_MATCH + 2 {
            match self.hash {
                // A constant hash makes the usual loops faster.
                Hash::Shifts(15) => self.enter_batch(at, |word| Hash::Shifts(15).of(word)),
                Hash::Product(16) => self.enter_batch(at, |word| Hash::Product(16).of(word)),
                hash => self.enter_batch(at, |word| hash.of(word)),
            }
        }
    }

    #[inline(never)]
    fn enter_batch(&mut self, at: usize, hash: impl Fn(u64) -> u16) {
        let start = self.entered.max(at.saturating_sub(WINDOW_BYTES));
        self.entered = at + BATCH;
        let bytes = &self.text[start.min(self.text.len())..self.text.len().min(self.entered + 7)];
        let words = (start..).zip(bytes.array_windows().map(|&w| u64::from_le_bytes(w)));
        let Some((long, ranks)) = &mut self.shortcut else {
            return words.for_each(|(at, word)| _ = self.own.enter(at, hash(word)));
        };
        for (at, word) in words {
            let before = self.own.enter(at, hash(word));
            ranks[at % RING] = ranks[before].wrapping_add(1);
            let mixed = (word << (64 - 8 * LONG_BYTES)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            long.enter(at, (mixed >> (64 - LONG_HASH_BITS)) as u16);
        }
    }

    /// The distance from `at` to the position before it in its chain.
    #[inline(always)]
    pub fn step(&self, at: usize) -> usize {
        self.own.step(at)
    }

    /// The distance to the last position whose three bytes have the same hash as those at `at`.
    /// FASTQ seldom has use for it, so these chains are made only when they are asked for.
    pub fn triplet_step(&mut self, at: usize) -> usize {
        let triplets = self.triplets.get_or_insert_with(Links::new);
        for next in self.triplets_entered.max(at.saturating_sub(WINDOW_BYTES))..=at {
            triplets.enter(next, product(word(self.text, next) as u32 & 0xff_ffff, 15));
        }
        self.triplets_entered = self.triplets_entered.max(at + 1);
        triplets.step(at)
    }
}
