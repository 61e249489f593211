//! Eight floats at a time. Both kinds of vector give the same bits.

use crate::logits;

pub const LANES: usize = 8;
pub type Floats = [f32; LANES];

pub trait Vector: Copy {
    fn load(floats: &Floats) -> Self;
    fn prefetch(_: &Floats) {}
    fn floats(self) -> Floats;
    fn splat(value: f32) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// [`logits::exp2`] of each lane.
    fn exp2(self) -> Self;
    /// Adds lanes four apart, then two apart, then the last two.
    fn sum(self) -> f32;
    /// `start` plus the running sums of [`logits::round`] of each lane plus one.
    fn running_frequencies(self, start: u32) -> [u32; LANES];
}

#[derive(Clone, Copy)]
pub struct Portable(Floats);

impl Portable {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
        Self(std::array::from_fn(|lane| {
            operation(self.0[lane], other.0[lane])
        }))
    }
}

impl Vector for Portable {
    #[inline(always)]
    fn load(floats: &Floats) -> Self {
        Self(*floats)
    }

    #[inline(always)]
    fn floats(self) -> Floats {
        self.0
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |left, right| left + right)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, |left, right| left - right)
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, |left, right| left * right)
    }

    #[inline(always)]
    fn exp2(self) -> Self {
        Self(self.0.map(logits::exp2))
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        let half: [f32; 4] = std::array::from_fn(|lane| self.0[lane] + self.0[lane + 4]);
        (half[0] + half[2]) + (half[1] + half[3])
    }

    #[inline(always)]
    fn running_frequencies(self, mut start: u32) -> [u32; LANES] {
        self.0.map(|value| {
            start += logits::round(value) + 1;
            start
        })
    }
}

#[cfg(target_arch = "x86_64")]
pub use avx2::Avx2;

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Floats, LANES, Vector};
    use crate::logits::{EXPONENT_OFFSET, LARGEST_EXPONENT};

    /// Only code that has checked for AVX2 may use this type.
    #[derive(Clone, Copy)]
    pub struct Avx2(__m256);

    macro_rules! with_avx2 {
        ($($body:tt)*) => {
            // SAFETY: the type's one user runs after the check for AVX2. Nothing is read through
            // a pointer.
            unsafe { $($body)* }
        };
    }

    impl Vector for Avx2 {
        #[inline(always)]
        fn load(floats: &Floats) -> Self {
            Self(bytemuck::cast(*floats))
        }

        #[inline(always)]
        fn prefetch(floats: &Floats) {
            with_avx2!(_mm_prefetch(floats.as_ptr().cast(), _MM_HINT_T0))
        }

        #[inline(always)]
        fn floats(self) -> Floats {
            bytemuck::cast(self.0)
        }

        #[inline(always)]
        fn splat(value: f32) -> Self {
            with_avx2!(Self(_mm256_set1_ps(value)))
        }

        #[inline(always)]
        fn add(self, other: Self) -> Self {
            with_avx2!(Self(_mm256_add_ps(self.0, other.0)))
        }

        #[inline(always)]
        fn sub(self, other: Self) -> Self {
            with_avx2!(Self(_mm256_sub_ps(self.0, other.0)))
        }

        #[inline(always)]
        fn mul(self, other: Self) -> Self {
            with_avx2!(Self(_mm256_mul_ps(self.0, other.0)))
        }

        #[inline(always)]
        fn exp2(self) -> Self {
            with_avx2! {
                let exponent = _mm256_max_ps(self.0, _mm256_set1_ps(-LARGEST_EXPONENT));
                let exponent = _mm256_min_ps(exponent, _mm256_set1_ps(LARGEST_EXPONENT));
                let bits = _mm256_castps_si256(_mm256_add_ps(exponent, _mm256_set1_ps(EXPONENT_OFFSET)));
                Self(_mm256_castsi256_ps(_mm256_srli_epi32(_mm256_slli_epi32(bits, 9), 1)))
            }
        }

        #[inline(always)]
        fn sum(self) -> f32 {
            with_avx2! {
                let four = _mm_add_ps(_mm256_castps256_ps128(self.0), _mm256_extractf128_ps(self.0, 1));
                let two = _mm_add_ps(four, _mm_movehl_ps(four, four));
                _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)))
            }
        }

        #[inline(always)]
        fn running_frequencies(self, start: u32) -> [u32; LANES] {
            with_avx2! {
                let sums = _mm256_add_epi32(_mm256_cvtps_epi32(self.0), _mm256_set1_epi32(1));
                let sums = _mm256_add_epi32(sums, _mm256_slli_epi64(sums, 32));
                let seconds = _mm256_shuffle_epi32(sums, 0b01_01_01_01);
                let sums = _mm256_blend_epi32(sums, _mm256_add_epi32(sums, seconds), 0b1100_1100);
                let fourth = _mm256_permutevar8x32_epi32(sums, _mm256_set1_epi32(3));
                let sums = _mm256_blend_epi32(sums, _mm256_add_epi32(sums, fourth), 0b1111_0000);
                bytemuck::cast(_mm256_add_epi32(sums, _mm256_set1_epi32(start as i32)))
            }
        }
    }
}
