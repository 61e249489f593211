//! The 128-bit operations from which vectors are built on the path without AVX2.
//!
//! A vector of eight lanes is two *halves* of four. Every ARM64 processor has NEON and every x86-64
//! processor SSE2, so the instruction set is chosen at compile time. `scalar` defines what each
//! operation does, and serves all other processors.

use bytemuck::{Pod, must_cast};

/// Defines functions that are always inlined, and whose bodies may call intrinsics.
#[allow(unused_macros, reason = "only the scalar operations do without it")]
macro_rules! operations {
    ($($(#[$doc:meta])* fn $name:ident($($argument:tt: $type:ty),* $(,)?) -> $result:ty $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name($($argument: $type),*) -> $result {
            // SAFETY: the module is compiled only for targets that have its instruction set, and
            // none of its intrinsics takes a pointer.
            unsafe { $body }
        }
    )*};
}

#[allow(dead_code, reason = "each instruction set replaces most of it")]
pub mod scalar;

#[cfg(all(
    target_arch = "aarch64",
    target_endian = "little",
    target_feature = "neon"
))]
#[path = "neon.rs"]
mod chosen;
#[cfg(target_arch = "x86_64")]
#[path = "sse2.rs"]
mod chosen;
#[cfg(not(any(
    all(
        target_arch = "aarch64",
        target_endian = "little",
        target_feature = "neon"
    ),
    target_arch = "x86_64"
)))]
use scalar as chosen;

pub use chosen::*;

/// Applies `operation` to each half of `vector`.
#[inline(always)]
pub fn each<V: Pod, H: Pod, R: Pod, W: Pod>(vector: V, operation: impl Fn(H) -> R) -> W {
    let [low, high]: [H; 2] = must_cast(vector);
    must_cast([operation(low), operation(high)])
}

/// Applies `operation` to the low halves of two vectors, and to their high halves.
#[inline(always)]
pub fn pairwise<V: Pod, H: Pod, R: Pod, W: Pod>(a: V, b: V, operation: impl Fn(H, H) -> R) -> W {
    let [a, b]: [[H; 2]; 2] = [must_cast(a), must_cast(b)];
    must_cast([operation(a[0], b[0]), operation(a[1], b[1])])
}
