//! The one run-time choice between vector and portable kernels.

use std::sync::OnceLock;

/// Whether kernels may use AVX2, BMI1, BMI2, LZCNT and POPCNT. `DNACOMP_SIMD=off` says no.
#[inline]
pub fn use_avx2() -> bool {
    static CHOICE: OnceLock<bool> = OnceLock::new();
    *CHOICE.get_or_init(|| {
        let switched_off = std::env::var_os("DNACOMP_SIMD").is_some_and(|value| value == "off");
        !switched_off && cpu_has_avx2()
    })
}

/// Runs plain code, compiled a second time for the features of [`use_avx2`]. `work` and what it
/// calls must be `#[inline(always)]` to gain from that.
#[inline(always)]
pub fn dispatch<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if use_avx2() {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_features<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `use_avx2` has seen that the CPU has these features.
        return unsafe { with_features(work) };
    }
    work()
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
