//! Vectors of eight lanes, for models that must give the same bits on every processor.
//!
//! Code is written once over these types, and compiled for two paths. With `AVX2` true an operation
//! is an AVX2 instruction. With `AVX2` false it is done on two 128-bit halves by `narrow`: with NEON
//! on ARM64, SSE2 on x86-64, and plain Rust elsewhere. All agree bit for bit: only exactly specified
//! IEEE operations appear, and nothing is fused.
//!
//! # Safety
//!
//! `AVX2` may be true only where [`use_avx2`](crate::simd::use_avx2) is: any other processor stops
//! at an illegal instruction. Take the constant from [`on_best_path!`], never write `true` for it,
//! and wrap each hot loop in [`outlined!`] so that it is compiled with those instructions.

/// Evaluates the first expression on the AVX2 path and the second on the 128-bit path.
macro_rules! by_path {
    ($avx2:expr, $narrow:expr) => {{
        #[cfg(target_arch = "x86_64")]
        if AVX2 {
            use std::arch::x86_64::*;
            // SAFETY: `AVX2` is true only where the CPU has AVX2 and BMI2; see the module's
            // comment.
            return unsafe { $avx2 };
        }
        $narrow
    }};
}

/// Implements a binary operator between two vectors and, given the type of their elements, also
/// between a vector and one element.
macro_rules! operator {
    ($vector:ident, $trait:ident, $method:ident, $avx2:ident, $narrow:ident) => {
        impl<const AVX2: bool> std::ops::$trait for $vector<AVX2> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                by_path!(
                    Self($avx2(self.0, other.0)),
                    pairwise(self, other, narrow::$narrow)
                )
            }
        }
    };
    ($vector:ident, $element:ty, $trait:ident, $method:ident, $avx2:ident, $narrow:ident) => {
        operator!($vector, $trait, $method, $avx2, $narrow);

        impl<const AVX2: bool> std::ops::$trait<$element> for $vector<AVX2> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $element) -> Self {
                std::ops::$trait::$method(self, Self::splat(other))
            }
        }
    };
}

/// Declares a vector type, with the conversions that need no instruction.
macro_rules! vector {
    ($(#[$doc:meta])* $vector:ident, $register:ident, $half:ident, $element:ty, $count:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(transparent)]
        pub struct $vector<const AVX2: bool>(
            #[cfg(target_arch = "x86_64")] pub(super) std::arch::x86_64::$register,
            #[cfg(not(target_arch = "x86_64"))] [super::narrow::$half; $count / 4],
        );

        impl<const AVX2: bool> $vector<AVX2> {
            #[inline(always)]
            pub fn new(elements: [$element; $count]) -> Self {
                bytemuck::must_cast(elements)
            }

            #[inline(always)]
            pub fn zero() -> Self {
                bytemuck::Zeroable::zeroed()
            }
        }

        impl<const AVX2: bool> std::ops::Deref for $vector<AVX2> {
            type Target = [$element; $count];

            #[inline(always)]
            fn deref(&self) -> &Self::Target {
                bytemuck::must_cast_ref(self)
            }
        }

        impl<const AVX2: bool> std::ops::DerefMut for $vector<AVX2> {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut Self::Target {
                bytemuck::must_cast_mut(self)
            }
        }
    };
}

mod f32x4;
mod f32x8;
mod gather;
mod lookup;
mod narrow;
#[cfg(test)]
mod tests;
mod u32x8;
mod words;

pub use f32x4::{F32x4, across_lanes, sum_each, transposed};
pub use f32x8::F32x8;
pub use gather::{gather, gather_mut, gather_wrapping};
pub(crate) use narrow::NAME as NARROW_NAME;
pub use u32x8::U32x8;

pub const LANES: usize = 8;

/// Evaluates an expression in a function of its own, which is compiled with AVX2 instructions if
/// the constant `AVX2` in scope is true.
/// All that it calls must be `#[inline(always)]`, or it is compiled without them.
#[macro_export]
macro_rules! outlined {
    ($work:expr) => {
        $crate::vector::call_outlined::<AVX2, _>(
            #[inline(always)]
            || $work,
        )
    };
}
pub use outlined;

/// Evaluates an expression with a constant `AVX2` in scope, which is true only if
/// [`use_avx2`](crate::simd::use_avx2) is. This is the one place where a path is chosen.
#[cfg(target_arch = "x86_64")]
#[macro_export]
macro_rules! on_best_path {
    ($work:expr) => {
        if $crate::simd::use_avx2() {
            const AVX2: bool = true;
            $crate::simd::Kernel::Vector.record_run::<AVX2>();
            $work
        } else {
            const AVX2: bool = false;
            $crate::simd::Kernel::Vector.record_run::<AVX2>();
            $work
        }
    };
}

/// Other processors have only the 128-bit path.
#[cfg(not(target_arch = "x86_64"))]
#[macro_export]
macro_rules! on_best_path {
    ($work:expr) => {{
        const AVX2: bool = false;
        $crate::simd::Kernel::Vector.record_run::<AVX2>();
        $work
    }};
}
pub use on_best_path;

/// The function behind [`outlined!`].
#[doc(hidden)]
#[inline(always)]
pub fn call_outlined<const AVX2: bool, T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if AVX2 {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        #[inline(never)]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `AVX2` is true only where the CPU has these features; see the module's comment.
        return unsafe { with_avx2(work) };
    }
    #[inline(never)]
    fn without_avx2<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    without_avx2(work)
}

/// Packs the even bits of `word`: bit `i` of the result is bit `2 * i`.
#[inline(always)]
pub fn even_bits<const AVX2: bool>(word: u64) -> u32 {
    const EVEN: u64 = 0x5555_5555_5555_5555;
    by_path!(_pext_u64(word, EVEN) as u32, {
        let bits = word & EVEN;
        let bits = (bits | bits >> 1) & 0x3333_3333_3333_3333;
        let bits = (bits | bits >> 2) & 0x0f0f_0f0f_0f0f_0f0f;
        let bits = (bits | bits >> 4) & 0x00ff_00ff_00ff_00ff;
        let bits = (bits | bits >> 8) & 0x0000_ffff_0000_ffff;
        (bits | bits >> 16) as u32
    })
}

/// The positions of the set bits, lowest first.
pub struct SetBits(pub u32);

impl Iterator for SetBits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let position = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        position
    }
}
