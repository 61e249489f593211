//! The ten contexts of a quality. Each packs a few facts into the number of a row, the first fact
//! in the highest bits. The light model has the first five.
//!
//! | # | Facts (bits) | Captures |
//! | --- | --- | --- |
//! | 0 | The last ranks (12) | Short patterns |
//! | 1 | Position (8), odd read (1), last level (2) | The cycle, and which mate |
//! | 2 | Five bases centred here (10), or a no-call | Sequence that is hard to call |
//! | 3 | Fast average (4), slow average (4), last level (4) | The trend within the read |
//! | 4 | Last rank × 80 + three bases or a no-call | How a base changes the last quality |
//! | 5 | Medium average (4), volatility (4), last level (2) | How noisy this stretch is |
//! | 6 | Homopolymer so far (3), whether it goes on (2), last level (4) | Homopolymers |
//! | 7 | Run of equal ranks (4), last level (4) | Constant tails |
//! | 8 | Distance to the end (5), last level (4) | Trimmed ends |
//! | 9 | Slow average × 80 + three bases or a no-call | Context 4 for the read's own level |
//!
//! A *level* is a rank scaled to lie below 256, so that its top bits mean the same in any alphabet.

use dnacomp_entropy::binary::bit_length;

/// How many contexts predict each quality: the first five, or all.
pub const LIGHT: usize = 5;
pub const THOROUGH: usize = 10;

/// The first row of each context, and last the number of rows.
const FIRST_ROWS: [usize; THOROUGH + 1] = {
    let sizes = [4096, 2048, 1280, 4096, 96 * 80, 1024, 512, 256, 512, 1280];
    let mut first_rows = [0; THOROUGH + 1];
    let mut context = 0;
    while context < THOROUGH {
        first_rows[context + 1] = first_rows[context] + sizes[context];
        context += 1;
    }
    first_rows
};

pub fn row_count(contexts: usize) -> usize {
    FIRST_ROWS[contexts]
}

/// The state within one read.
pub struct Contexts<'a> {
    residues: &'a [u8],
    is_odd_read: bool,
    rank_bits: u32,
    level_step: usize,
    position: usize,
    /// Two bits for each residue up to two places ahead of `position`, the furthest ahead lowest.
    bases: usize,
    /// The ranks so far, the last lowest.
    history: usize,
    rank: usize,
    level: usize,
    /// How often the last rank has repeated.
    run: usize,
    /// Running averages of the levels, times 256, over about 4, 16 and 128 qualities.
    fast: usize,
    medium: usize,
    slow: usize,
    /// The running average of the changes in level, times 256, over about 16 qualities.
    volatility: usize,
}

impl<'a> Contexts<'a> {
    #[inline(always)]
    pub fn new(residues: &'a [u8], read: usize, ranks: usize) -> Self {
        let mut contexts = Self {
            residues,
            is_odd_read: read % 2 == 1,
            rank_bits: bit_length(ranks as u64 - 1),
            level_step: (1 << 16) / ranks,
            position: 0,
            bases: 0,
            history: 0,
            rank: 0,
            level: 0,
            run: 0,
            fast: 1 << 15,
            medium: 1 << 15,
            slow: 1 << 15,
            volatility: 0,
        };
        contexts.bases = contexts.base(0) << 4 | contexts.base(1) << 2 | contexts.base(2);
        contexts
    }

    /// The rows that predict the next rank.
    #[inline(always)]
    pub fn rows<const K: usize>(&self) -> [usize; K] {
        let is_no_call = matches!(self.residues.get(self.position), Some(b'N' | b'n'));
        let five_bases = (self.bases & 0x3ff).max(usize::from(is_no_call) << 10);
        let three_bases = (self.bases >> 2 & 0x3f).max(usize::from(is_no_call) << 6);
        let position = self
            .position
            .min(144 + self.position / 4)
            .min(224 + self.position / 64)
            .min(255);
        let (fine, coarse) = (self.level >> 4, self.level >> 6);
        let mut rows = [0; THOROUGH];
        rows[0] = self.history & 0xfff;
        rows[1] = position << 3 | usize::from(self.is_odd_read) << 2 | coarse;
        rows[2] = five_bases;
        rows[3] = self.fast >> 12 << 8 | self.slow >> 12 << 4 | fine;
        rows[4] = self.rank * 80 + three_bases;
        if K > LIGHT {
            let changes = (self.bases ^ self.bases >> 2) >> 4;
            let same_before = (changes | 1 << 14).trailing_zeros() as usize / 2;
            let changes_after = usize::from(self.bases & 0xc != self.bases >> 2 & 0xc) << 1
                | usize::from(self.bases & 3 != self.bases >> 4 & 3);
            rows[5] = self.medium >> 12 << 6 | (self.volatility >> 10).min(15) << 2 | coarse;
            rows[6] = same_before << 6 | changes_after << 4 | fine;
            rows[7] = self.run.min(15) << 4 | fine;
            rows[8] = (self.residues.len() - self.position).min(31) << 4 | fine;
            rows[9] = (self.slow >> 12) * 80 + three_bases;
        }
        std::array::from_fn(|context| FIRST_ROWS[context] + rows[context])
    }

    #[inline(always)]
    pub fn advance(&mut self, rank: usize) {
        let level = (rank * self.level_step) >> 8;
        let follow = |average: usize, value: usize, shift: u32| {
            average - (average >> shift) + (value << (8 - shift))
        };
        self.fast = follow(self.fast, level, 2);
        self.medium = follow(self.medium, level, 4);
        // The slow average is the mean so far, roughly, until it spans 128 qualities.
        self.slow = follow(self.slow, level, bit_length(self.position as u64).min(7));
        self.volatility = follow(self.volatility, level.abs_diff(self.level), 4);
        self.run = if rank == self.rank { self.run + 1 } else { 0 };
        self.history = self.history << self.rank_bits | rank;
        (self.rank, self.level) = (rank, level);
        self.position += 1;
        self.bases = self.bases << 2 | self.base(self.position + 2);
    }

    /// The two bits of the residue at `position` that tell A, C, G and T or U apart, in either case.
    #[inline(always)]
    fn base(&self, position: usize) -> usize {
        (self.residues.get(position)).map_or(0, |&letter| usize::from(letter >> 1 & 3))
    }
}
