//! What a step's prediction may look at.

use dnacomp_runtime::vector::U32x8;

use crate::recent::Recent;
use crate::repeats::candidates::Rank;

#[derive(Clone, Copy)]
pub struct Evidence<'a, const AVX2: bool> {
    pub recent: &'a Recent<AVX2>,
    pub ranks: &'a [Rank<AVX2>],
    pub counts: &'a [&'a [u16]],
}

impl<'a, const AVX2: bool> Evidence<'a, AVX2> {
    #[inline(always)]
    pub fn best(self) -> &'a Rank<AVX2> {
        &self.ranks[0]
    }

    /// The second-best candidate, or the best if the model has only one.
    #[inline(always)]
    pub fn second(self) -> &'a Rank<AVX2> {
        self.ranks.get(1).unwrap_or(self.best())
    }

    /// The bases that the best and the second-best candidate predict, in four bits.
    #[inline(always)]
    pub fn best_two(self) -> U32x8<AVX2> {
        self.best().predicted() << 2 | self.second().predicted() & self.second().is_live()
    }
}
