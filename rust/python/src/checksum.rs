#[pyo3::pymodule(submodule)]
pub mod checksum {
    use pyo3::prelude::*;
    use twox_hash::{XxHash3_64, XxHash3_128};

    use crate::buffer::Bytes;

    /// Below this, hashing takes less time than handing over the GIL.
    const DETACH_FROM: usize = 256 << 10;

    /// The low 32 bits of XXH3-64.
    #[pyfunction]
    #[pyo3(signature = (data, seed = 0))]
    fn xxh3_32(py: Python<'_>, data: Bytes, seed: u64) -> u32 {
        let hash = || XxHash3_64::oneshot_with_seed(seed, &data) as u32;
        if data.len() < DETACH_FROM {
            hash()
        } else {
            py.detach(hash)
        }
    }

    /// XXH3-128, big-endian.
    #[pyfunction]
    fn xxh3_128(py: Python<'_>, data: Bytes, seed: u64) -> [u8; 16] {
        py.detach(|| XxHash3_128::oneshot_with_seed(seed, &data).to_be_bytes())
    }
}
