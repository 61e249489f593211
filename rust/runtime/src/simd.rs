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
