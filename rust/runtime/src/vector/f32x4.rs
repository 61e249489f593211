//! Transposes between the two layouts of the models' data: a table entry holds four floats for one
//! lane, while arithmetic works on one float for each of eight lanes.

use bytemuck::must_cast;

use super::narrow::{self, Floats, each, pairwise};
use super::{F32x8, LANES};

vector!(
    /// Four 32-bit floats that belong to one lane.
    F32x4, __m128, Floats, f32, 4
);

impl<const AVX2: bool> std::ops::Add for F32x4<AVX2> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        must_cast(narrow::add_floats(must_cast(self), must_cast(other)))
    }
}

impl<const AVX2: bool> F32x8<AVX2> {
    #[inline(always)]
    pub fn from_halves(low: F32x4<AVX2>, high: F32x4<AVX2>) -> Self {
        by_path!(Self(_mm256_set_m128(high.0, low.0)), must_cast([low, high]))
    }

    #[inline(always)]
    pub fn halves(self) -> [F32x4<AVX2>; 2] {
        by_path!(
            [
                F32x4(_mm256_castps256_ps128(self.0)),
                F32x4(_mm256_extractf128_ps::<1>(self.0))
            ],
            must_cast(self)
        )
    }

    /// The sum of all lanes: those four apart are added first, then two apart, then the last two.
    #[inline(always)]
    pub fn sum(self) -> f32 {
        let [low, high] = self.halves();
        let four = low + high;
        by_path!(
            {
                let two = _mm_add_ps(four.0, _mm_movehl_ps(four.0, four.0));
                _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)))
            },
            (four[0] + four[2]) + (four[1] + four[3])
        )
    }

    /// Each half filled with its own last element.
    #[inline(always)]
    pub fn last_of_halves(self) -> Self {
        by_path!(
            Self(_mm256_permute_ps::<0xff>(self.0)),
            each(self, narrow::last)
        )
    }

    /// In each half: the sums of neighbours in `self`, then in `other`.
    #[inline(always)]
    fn add_neighbours(self, other: Self) -> Self {
        by_path!(
            Self(_mm256_hadd_ps(self.0, other.0)),
            pairwise(self, other, narrow::add_neighbours)
        )
    }
}

/// Transposes the low halves as one 4 × 4 matrix and the high halves as another. Vector `i` with
/// the entries of lanes `i` and `i + 4` thus becomes four vectors over all lanes, and back again.
#[inline(always)]
pub fn transposed<const AVX2: bool>(rows: [F32x8<AVX2>; 4]) -> [F32x8<AVX2>; 4] {
    by_path!(
        {
            let [a, b, c, d] = [rows[0].0, rows[1].0, rows[2].0, rows[3].0];
            let (low_ab, high_ab) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
            let (low_cd, high_cd) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
            [
                F32x8(_mm256_shuffle_ps::<0x44>(low_ab, low_cd)),
                F32x8(_mm256_shuffle_ps::<0xee>(low_ab, low_cd)),
                F32x8(_mm256_shuffle_ps::<0x44>(high_ab, high_cd)),
                F32x8(_mm256_shuffle_ps::<0xee>(high_ab, high_cd)),
            ]
        },
        {
            let [a, b, c, d]: [[Floats; 2]; 4] = [
                must_cast(rows[0]),
                must_cast(rows[1]),
                must_cast(rows[2]),
                must_cast(rows[3]),
            ];
            let low = narrow::transpose([a[0], b[0], c[0], d[0]]);
            let high = narrow::transpose([a[1], b[1], c[1], d[1]]);
            [
                must_cast([low[0], high[0]]),
                must_cast([low[1], high[1]]),
                must_cast([low[2], high[2]]),
                must_cast([low[3], high[3]]),
            ]
        }
    )
}

/// The sum of each of four vectors.
#[inline(always)]
pub fn sum_each<const AVX2: bool>([a, b, c, d]: [F32x8<AVX2>; 4]) -> F32x4<AVX2> {
    let [low, high] = a
        .add_neighbours(b)
        .add_neighbours(c.add_neighbours(d))
        .halves();
    low + high
}

/// Four vectors over all lanes, from four floats for each lane.
#[inline(always)]
pub fn across_lanes<const AVX2: bool>(entries: &[F32x4<AVX2>; LANES]) -> [F32x8<AVX2>; 4] {
    transposed([
        F32x8::from_halves(entries[0], entries[4]),
        F32x8::from_halves(entries[1], entries[5]),
        F32x8::from_halves(entries[2], entries[6]),
        F32x8::from_halves(entries[3], entries[7]),
    ])
}
