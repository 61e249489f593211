//! Float vectors. The format fixes every operation here, the approximations included.

use bytemuck::must_cast;

use super::U32x8;
use super::narrow::{self, each, pairwise};

vector!(
    /// Eight 32-bit floats.
    F32x8, __m256, Floats, f32, 8
);

/// The bit pattern of 1.0.
const ONE_BITS: u32 = 0x3f80_0000;
/// 2²³: the distance between the bit patterns of a float and of its double.
const MANTISSA: f32 = (1 << 23) as f32;

operator!(F32x8, f32, Add, add, _mm256_add_ps, add_floats);
operator!(F32x8, f32, Sub, sub, _mm256_sub_ps, sub_floats);
operator!(F32x8, f32, Mul, mul, _mm256_mul_ps, mul_floats);
operator!(F32x8, f32, Div, div, _mm256_div_ps, div_floats);

impl<const AVX2: bool> std::ops::AddAssign for F32x8<AVX2> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<const AVX2: bool> F32x8<AVX2> {
    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        by_path!(
            Self(_mm256_set1_ps(value)),
            Self::from_bits(U32x8::splat(value.to_bits()))
        )
    }

    #[inline(always)]
    pub fn from_bits(bits: U32x8<AVX2>) -> Self {
        must_cast(bits)
    }

    #[inline(always)]
    pub fn to_bits(self) -> U32x8<AVX2> {
        must_cast(self)
    }

    /// NaN becomes the limit, here and in `at_least`, so none reaches a conversion.
    #[inline(always)]
    pub fn at_most(self, limit: f32) -> Self {
        let limit = Self::splat(limit);
        by_path!(
            Self(_mm256_min_ps(self.0, limit.0)),
            pairwise(self, limit, narrow::min_floats)
        )
    }

    #[inline(always)]
    pub fn at_least(self, limit: f32) -> Self {
        let limit = Self::splat(limit);
        by_path!(
            Self(_mm256_max_ps(self.0, limit.0)),
            pairwise(self, limit, narrow::max_floats)
        )
    }

    /// The mask of `self > other`.
    #[inline(always)]
    pub fn exceeds(self, other: Self) -> U32x8<AVX2> {
        by_path!(
            Self(_mm256_cmp_ps::<_CMP_GT_OQ>(self.0, other.0)).to_bits(),
            pairwise(self, other, narrow::greater_floats)
        )
    }

    #[inline(always)]
    pub fn above(self, value: f32) -> U32x8<AVX2> {
        self.exceeds(Self::splat(value))
    }

    /// Zero where `mask` is not set.
    #[inline(always)]
    pub fn only(self, mask: U32x8<AVX2>) -> Self {
        Self::from_bits(self.to_bits() & mask)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        by_path!(Self(_mm256_sqrt_ps(self.0)), each(self, narrow::sqrt))
    }

    /// 1/√x to within 4%, for positive normal numbers.
    #[inline(always)]
    pub fn rough_inverse_sqrt(self) -> Self {
        Self::from_bits(U32x8::splat(0x5f37_6430) - (self.to_bits() >> 1))
    }

    /// Rounds toward zero. The values must lie within ±2³¹.
    #[inline(always)]
    pub fn truncate(self) -> U32x8<AVX2> {
        by_path!(
            U32x8(_mm256_cvttps_epi32(self.0)),
            each(self, narrow::truncate)
        )
    }

    /// Rounds to the nearest whole number, ties to even. The values must lie from 0 to 2²².
    #[inline(always)]
    pub fn round(self) -> U32x8<AVX2> {
        by_path!(U32x8(_mm256_cvtps_epi32(self.0)), each(self, narrow::round))
    }

    /// Element `i` of the result is element `order[i]`.
    #[inline(always)]
    pub fn permute(self, order: U32x8<AVX2>) -> Self {
        by_path!(
            Self(_mm256_permutevar8x32_ps(self.0, order.0)),
            must_cast(narrow::permute(must_cast(self), must_cast(order)))
        )
    }

    /// 2ˣ, linear between whole powers and so up to 6% high, with x clamped to ±30.
    #[inline(always)]
    pub fn rough_exp2(self) -> Self {
        Self::from_bits((self.at_least(-30.0).at_most(30.0) * MANTISSA).truncate() + ONE_BITS)
    }

    /// The inverse of [`rough_exp2`](Self::rough_exp2).
    #[inline(always)]
    pub fn rough_log2(self) -> Self {
        (self.to_bits() - ONE_BITS).to_float() * (1.0 / MANTISSA)
    }

    /// 2ˣ to within 0.3%, with x clamped to ±30.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let shifted = (self + 32.0).at_least(2.0).at_most(62.0);
        let whole = shifted.truncate();
        let part = shifted - whole.to_float();
        let power = (part * 0.3435 + 0.6565) * part + 1.0;
        Self::from_bits(power.to_bits() + ((whole - 32) << 23))
    }

    /// log₂ to within 0.001, for positive normal numbers.
    #[inline(always)]
    pub fn log2(self) -> Self {
        let bits = self.to_bits();
        let part = Self::from_bits(bits & 0x7f_ffff | ONE_BITS) - 1.0;
        ((bits >> 23) - 127).to_float() + ((part * 0.1564 - 0.5773) * part + 1.4209) * part
    }
}

impl<const AVX2: bool> U32x8<AVX2> {
    /// Element `i` of the result is element `order[i]`.
    #[inline(always)]
    pub fn permute(self, order: Self) -> Self {
        F32x8::from_bits(self).permute(order).to_bits()
    }

    /// Converts as signed numbers.
    #[inline(always)]
    pub fn to_float(self) -> F32x8<AVX2> {
        by_path!(
            F32x8(_mm256_cvtepi32_ps(self.0)),
            each(self, narrow::to_float)
        )
    }
}
