#[pyo3::pymodule(submodule)]
pub mod copy {
    use dnacomp_copy::pack;
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, filled_bytes};
    use crate::errors::detached;

    #[pyfunction]
    fn pack_encode(py: Python<'_>, packed: Bytes) -> PyResult<(Vec<u8>, f64)> {
        detached(py, || pack::encode(&packed))
    }

    #[pyfunction]
    fn pack_decode(py: Python<'_>, payload: Bytes, size: usize) -> PyResult<Bound<'_, PyBytes>> {
        filled_bytes(py, size, |out| pack::decode(&payload, out))
    }
}
