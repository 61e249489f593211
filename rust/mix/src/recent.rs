//! The last 32 bases of each lane, on both strands.

use dnacomp_runtime::vector::U32x8;

/// The limit of [`Recent::age`]. The model does not distinguish greater distances from a record's
/// start.
pub const MAX_AGE_BASES: u32 = 255;

#[derive(Clone, Copy)]
pub struct Recent<const AVX2: bool> {
    /// The last 16 bases, the newest lowest, and the 16 before them.
    pub forward: [U32x8<AVX2>; 2],
    /// The reverse complement of `forward`, with the newest base highest.
    pub reverse: [U32x8<AVX2>; 2],
    /// Bases since the lane or the record began.
    pub age: U32x8<AVX2>,
    /// Bases since the lane began.
    pub step: u32,
}

/// A hash of the canonical k-mer: the last `k` bases and their reverse complement give the same
/// key.
pub struct Seed<const AVX2: bool> {
    pub key: U32x8<AVX2>,
    /// More bits of hash, independent of the high bits of `key`, for sampling seeds and rejecting
    /// false hits.
    pub check: U32x8<AVX2>,
    /// 1 if the k-mer as read is the canonical one, and 0 if its reverse complement is.
    pub strand: U32x8<AVX2>,
}

impl<const AVX2: bool> Recent<AVX2> {
    pub fn new() -> Self {
        Self {
            forward: [U32x8::zero(); 2],
            reverse: [U32x8::new([u32::MAX; 8]); 2],
            age: U32x8::zero(),
            step: 0,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, bases: U32x8<AVX2>) {
        self.forward = [
            self.forward[0] << 2 | bases,
            self.forward[1] << 2 | self.forward[0] >> 30,
        ];
        self.reverse = [
            self.reverse[0] >> 2 | !bases << 30,
            self.reverse[1] >> 2 | self.reverse[0] << 30,
        ];
        self.age = (self.age + 1).at_most(MAX_AGE_BASES);
        self.step += 1;
    }

    /// The last `order` bases as a number; `order` is at most 15.
    #[inline(always)]
    pub fn context(&self, order: usize) -> U32x8<AVX2> {
        self.forward[0] & ((1 << (2 * order)) - 1)
    }

    /// A lane's last 32 bases in the order of the history, the oldest lowest.
    #[inline(always)]
    pub fn word(&self, lane: usize) -> u64 {
        !(u64::from(self.reverse[0][lane]) << 32 | u64::from(self.reverse[1][lane]))
    }

    /// The reverse complement of [`word`](Self::word).
    #[inline(always)]
    pub fn reverse_complement_word(&self, lane: usize) -> u64 {
        !(u64::from(self.forward[1][lane]) << 32 | u64::from(self.forward[0][lane]))
    }

    #[inline(always)]
    pub fn seed(&self, k: u32) -> Seed<AVX2> {
        let (forward, reverse) = if k <= 16 {
            (
                self.forward[0] & u32::MAX >> (32 - 2 * k),
                self.reverse[0] >> (32 - 2 * k),
            )
        } else {
            const FOLD: u32 = 0x2545_f491;
            let spare = 64 - 2 * k;
            let reverse_low = self.reverse[1] >> spare | self.reverse[0] << (32 - spare);
            (
                self.forward[0] + (self.forward[1] & u32::MAX >> spare) * FOLD,
                reverse_low + (self.reverse[0] >> spare) * FOLD,
            )
        };
        let lower = forward.min(reverse);
        // Without the XOR, a run of A would hash to zero and so be sampled at every rate.
        let key = (lower ^ 0x5bd1_e995) * 0x9e37_79b1;
        let check = ((key ^ key >> 15) + (forward ^ reverse)) * 0x85eb_ca6b;
        Seed {
            key,
            check,
            strand: lower.equals(forward) >> 31,
        }
    }
}
