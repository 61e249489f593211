//! The XXH3 hashes that the container uses as checksums and digests.

#[pyo3::pymodule(submodule)]
pub mod checksum {
    use pyo3::prelude::*;
    use twox_hash::{XxHash3_64, XxHash3_128};

    use crate::buffer::Bytes;

    /// Shorter data is hashed with the GIL held, since releasing it would take longer than the
    /// hash.
    const MIN_DETACHED_BYTES: usize = 256 << 10;

    /// The low 32 bits of XXH3-64.
    #[pyfunction]
    #[pyo3(signature = (data, seed = 0))]
    fn xxh3_32(py: Python<'_>, data: Bytes, seed: u64) -> u32 {
        let hash = || XxHash3_64::oneshot_with_seed(seed, &data) as u32;
        if data.len() < MIN_DETACHED_BYTES {
            hash()
        } else {
            py.detach(hash)
        }
    }

    /// `xxh3_32` of each piece. The GIL is released once for all.
    #[pyfunction]
    fn xxh3_32_each(py: Python<'_>, pieces: Vec<Bytes>) -> Vec<u32> {
        let hash = |piece: &Bytes| XxHash3_64::oneshot(piece) as u32;
        py.detach(|| pieces.iter().map(hash).collect())
    }

    /// XXH3-128, big-endian.
    #[pyfunction]
    fn xxh3_128(py: Python<'_>, data: Bytes, seed: u64) -> [u8; 16] {
        py.detach(|| XxHash3_128::oneshot_with_seed(seed, &data).to_be_bytes())
    }
}
