//! Which of the two paths of [`vector`](crate::vector) runs: AVX2, or 128-bit vectors. Both give the
//! same bytes, so a record of the kernels that ran is how tests tell them apart.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::vector::{NARROW_NAME, on_best_path, outlined};

/// The loops that are compiled for both paths.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kernel {
    /// Any loop behind [`dispatch`].
    Dispatch,
    /// Any code behind [`on_best_path!`], which includes all the other kernels.
    Vector,
    RansEncode,
    RansDecode,
    PackLetters,
    UnpackLetters,
    CountVisible,
    UnwrapLines,
    WrapLines,
}

/// By path, with the 128-bit one first, and then by kernel.
static HAS_RUN: [[AtomicBool; Kernel::ALL.len()]; 2] =
    [const { [const { AtomicBool::new(false) }; _] }; _];

impl Kernel {
    const ALL: [Self; 9] = [
        Self::Dispatch,
        Self::Vector,
        Self::RansEncode,
        Self::RansDecode,
        Self::PackLetters,
        Self::UnpackLetters,
        Self::CountVisible,
        Self::UnwrapLines,
        Self::WrapLines,
    ];

    /// Each kernel calls this on entry.
    #[inline(always)]
    pub fn record_run<const AVX2: bool>(self) {
        let has_run = &HAS_RUN[usize::from(AVX2)][self as usize];
        // Reading first keeps threads from passing the cache line back and forth.
        if !has_run.load(Relaxed) {
            has_run.store(true, Relaxed);
        }
    }

    /// The kernels that have run, on any thread, since the last call, each with the name of the
    /// instruction set that it used.
    pub fn take_runs() -> impl Iterator<Item = (Self, &'static str)> {
        [false, true].into_iter().flat_map(|is_avx2| {
            (Self::ALL.into_iter())
                .filter(move |&kernel| {
                    HAS_RUN[usize::from(is_avx2)][kernel as usize].swap(false, Relaxed)
                })
                .map(move |kernel| (kernel, path_name(is_avx2)))
        })
    }
}

/// The instruction set of a path: "avx2", or else "neon", "sse2" or "scalar".
pub fn path_name(is_avx2: bool) -> &'static str {
    if is_avx2 { "avx2" } else { NARROW_NAME }
}

/// Whether kernels may use AVX2, BMI1, BMI2, LZCNT and POPCNT. `DNACOMP_SIMD=off` says no.
#[inline]
pub fn use_avx2() -> bool {
    static CHOICE: OnceLock<bool> = OnceLock::new();
    *CHOICE.get_or_init(|| {
        let switched_off = std::env::var_os("DNACOMP_SIMD").is_some_and(|value| value == "off");
        !switched_off && cpu_has_avx2()
    })
}

/// Runs ordinary Rust, without vector types, on the best path, where the compiler may use that
/// path's instructions. `work` and all that it calls must be `#[inline(always)]` to get them.
#[inline(always)]
pub fn dispatch<R>(work: impl FnOnce() -> R) -> R {
    on_best_path!({
        Kernel::Dispatch.record_run::<AVX2>();
        outlined!(work())
    })
}

/// Hints that `items[index]` will be read soon. Any index is harmless.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as above. The intrinsic for this instruction is not stable.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) _address, options(nostack, readonly, preserves_flags));
    }
}

#[cfg(target_arch = "x86_64")]
fn cpu_has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

#[cfg(not(target_arch = "x86_64"))]
fn cpu_has_avx2() -> bool {
    false
}
