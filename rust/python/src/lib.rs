//! The extension module `dnacomp._native`, which is private to the Python package.
//!
//! Each file is one submodule and wraps one crate or library. A binding borrows its arguments as
//! slices (`buffer`), calls Rust without the GIL, and turns errors into the package's exceptions
//! (`errors`). It decides nothing: levels, methods and the container format belong to Python.
//! The signatures that Python sees are in `python/dnacomp/_native/*.pyi`.

mod bgzf;
mod buffer;
mod checksum;
mod contigs;
mod copy;
mod errors;
mod fastq;
mod fcm;
mod grammar;
mod mates;
mod mix;
mod mj;
mod monitor;
mod parity;
mod profile;
mod recipe;
mod regions;
mod sbvrl;
mod seq;
mod streams;
mod superblock;
mod zstd;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::bgzf::bgzf;
    #[pymodule_export]
    use super::checksum::checksum;
    #[pymodule_export]
    use super::contigs::contigs;
    #[pymodule_export]
    use super::copy::copy;
    #[pymodule_export]
    use super::fastq::fastq;
    #[pymodule_export]
    use super::fcm::fcm;
    #[pymodule_export]
    use super::grammar::grammar;
    #[pymodule_export]
    use super::mates::mates;
    #[pymodule_export]
    use super::mix::mix;
    #[pymodule_export]
    use super::mj::mj;
    #[pymodule_export]
    use super::monitor::Monitor;
    #[pymodule_export]
    use super::parity::parity;
    #[pymodule_export]
    use super::profile::profile;
    #[pymodule_export]
    use super::recipe::recipe;
    #[pymodule_export]
    use super::regions::regions;
    #[pymodule_export]
    use super::sbvrl::sbvrl;
    #[pymodule_export]
    use super::seq::seq;
    #[pymodule_export]
    use super::streams::streams;
    #[pymodule_export]
    use super::superblock::superblock;
    #[pymodule_export]
    use super::zstd::zstd;

    /// The instruction set of the kernels: "avx2", "neon", "sse2" or "scalar".
    #[pyo3::pyfunction]
    fn simd_path() -> &'static str {
        dnacomp_runtime::simd::path_name(dnacomp_runtime::simd::use_avx2())
    }

    /// For tests: each kernel that has run since the last call, with its instruction set.
    #[pyo3::pyfunction]
    fn take_kernel_runs() -> Vec<(String, &'static str)> {
        let runs = dnacomp_runtime::simd::Kernel::take_runs();
        runs.map(|(kernel, path)| (format!("{kernel:?}"), path))
            .collect()
    }
}
