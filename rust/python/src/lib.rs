//! `dnacomp._native`: buffers in, GIL released, typed errors out. One submodule per concern.

mod buffer;
mod checksum;
mod errors;
mod monitor;
mod seq;
mod zstd;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::checksum::checksum;
    #[pymodule_export]
    use super::monitor::Monitor;
    #[pymodule_export]
    use super::seq::seq;
    #[pymodule_export]
    use super::zstd::zstd;

    /// Which kernels run: "avx2" or "portable".
    #[pyo3::pyfunction]
    fn simd_path() -> &'static str {
        if dnacomp_runtime::simd::use_avx2() {
            "avx2"
        } else {
            "portable"
        }
    }
}
