//! Integer vectors, which also serve as masks.

use bytemuck::must_cast;

use super::narrow::{self, each, pairwise};

vector!(
    /// Eight wrapping 32-bit integers. As a mask, each is all ones or all zeros. A shift by 32 or
    /// more gives zero.
    U32x8, __m256i, Ints, u32, 8
);

operator!(U32x8, u32, Add, add, _mm256_add_epi32, add);
operator!(U32x8, u32, Sub, sub, _mm256_sub_epi32, sub);
operator!(U32x8, u32, Mul, mul, _mm256_mullo_epi32, mul);
operator!(U32x8, u32, BitAnd, bitand, _mm256_and_si256, and);
operator!(U32x8, u32, BitOr, bitor, _mm256_or_si256, or);
operator!(U32x8, u32, BitXor, bitxor, _mm256_xor_si256, xor);
operator!(U32x8, Shl, shl, _mm256_sllv_epi32, shl_each);
operator!(U32x8, Shr, shr, _mm256_srlv_epi32, shr_each);

impl<const AVX2: bool> std::ops::Shl<u32> for U32x8<AVX2> {
    type Output = Self;

    #[inline(always)]
    fn shl(self, count: u32) -> Self {
        if AVX2 {
            return self << Self::splat(count);
        }
        each(self, |half| narrow::shl(half, count))
    }
}

impl<const AVX2: bool> std::ops::Shr<u32> for U32x8<AVX2> {
    type Output = Self;

    #[inline(always)]
    fn shr(self, count: u32) -> Self {
        if AVX2 {
            return self >> Self::splat(count);
        }
        each(self, |half| narrow::shr(half, count))
    }
}

impl<const AVX2: bool> std::ops::Not for U32x8<AVX2> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ u32::MAX
    }
}

impl<const AVX2: bool> U32x8<AVX2> {
    #[inline(always)]
    pub fn splat(value: u32) -> Self {
        by_path!(
            Self(_mm256_set1_epi32(value as i32)),
            must_cast([narrow::splat(value); 2])
        )
    }

    /// 0 to 7.
    #[inline(always)]
    pub fn lane_numbers() -> Self {
        Self::new([0, 1, 2, 3, 4, 5, 6, 7])
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        by_path!(
            Self(_mm256_min_epu32(self.0, other.0)),
            pairwise(self, other, narrow::min)
        )
    }

    #[inline(always)]
    pub fn at_most(self, limit: u32) -> Self {
        self.min(Self::splat(limit))
    }

    #[inline(always)]
    pub fn equals(self, other: Self) -> Self {
        by_path!(
            Self(_mm256_cmpeq_epi32(self.0, other.0)),
            pairwise(self, other, narrow::equal)
        )
    }

    /// The mask of the lanes that equal `value`.
    #[inline(always)]
    pub fn is(self, value: u32) -> Self {
        self.equals(Self::splat(value))
    }

    /// The mask of `self > other`. Like `above` and `below`, it compares as signed numbers.
    #[inline(always)]
    pub fn exceeds(self, other: Self) -> Self {
        by_path!(
            Self(_mm256_cmpgt_epi32(self.0, other.0)),
            pairwise(self, other, narrow::greater)
        )
    }

    #[inline(always)]
    pub fn above(self, value: u32) -> Self {
        self.exceeds(Self::splat(value))
    }

    #[inline(always)]
    pub fn below(self, value: u32) -> Self {
        Self::splat(value).exceeds(self)
    }

    /// `yes` where this mask is set, `no` elsewhere.
    #[inline(always)]
    pub fn select(self, yes: Self, no: Self) -> Self {
        by_path!(Self(_mm256_blendv_epi8(no.0, yes.0, self.0)), {
            let [mask, yes, no]: [[narrow::Ints; 2]; 3] =
                [must_cast(self), must_cast(yes), must_cast(no)];
            must_cast([
                narrow::select(mask[0], yes[0], no[0]),
                narrow::select(mask[1], yes[1], no[1]),
            ])
        })
    }

    #[inline(always)]
    pub fn is_all_zero(self) -> bool {
        by_path!(
            _mm256_testz_si256(self.0, self.0) != 0,
            narrow::is_all_zero(must_cast(self))
        )
    }

    /// This mask as one bit for each lane, lane 0 lowest.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        by_path!(
            _mm256_movemask_ps(_mm256_castsi256_ps(self.0)) as u32,
            narrow::bits(must_cast(self))
        )
    }

    #[inline(always)]
    pub fn count_ones(self) -> Self {
        by_path!(
            {
                let ones = Self::new([
                    0x0201_0100,
                    0x0302_0201,
                    0x0302_0201,
                    0x0403_0302,
                    0x0201_0100,
                    0x0302_0201,
                    0x0302_0201,
                    0x0403_0302,
                ])
                .0;
                let low = _mm256_shuffle_epi8(ones, (self & 0x0f0f_0f0f).0);
                let high = _mm256_shuffle_epi8(ones, (self >> 4 & 0x0f0f_0f0f).0);
                let pairs = _mm256_maddubs_epi16(_mm256_add_epi8(low, high), _mm256_set1_epi8(1));
                Self(_mm256_madd_epi16(pairs, _mm256_set1_epi16(1)))
            },
            each(self, narrow::count_ones)
        )
    }

    /// Lane `i` of the result is the sum of lanes 0 to `i`.
    #[inline(always)]
    pub fn prefix_sums(self) -> Self {
        by_path!(
            {
                let sums = _mm256_add_epi32(self.0, _mm256_slli_epi64(self.0, 32));
                let seconds = _mm256_shuffle_epi32(sums, 0b01_01_01_01);
                let sums = _mm256_blend_epi32(sums, _mm256_add_epi32(sums, seconds), 0b1100_1100);
                let fourth = _mm256_permutevar8x32_epi32(sums, _mm256_set1_epi32(3));
                Self(_mm256_blend_epi32(
                    sums,
                    _mm256_add_epi32(sums, fourth),
                    0b1111_0000,
                ))
            },
            {
                let [low, high]: [narrow::Ints; 2] = each(self, narrow::prefix_sums);
                must_cast([low, narrow::add(high, narrow::last(low))])
            }
        )
    }
}
