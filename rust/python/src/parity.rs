//! Reed-Solomon parity and shard checksums, for recovery data.

#[pyo3::pymodule(submodule)]
pub mod parity {
    use dnacomp_parity::Code;
    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;

    use crate::buffer::Bytes;
    use crate::errors::{IntoPyResult, detached};

    /// The bytes of a shard, the number of data shards, and the number of parity shards.
    type Shape = (usize, usize, usize);

    fn code((shard_bytes, data_count, parity_count): Shape) -> PyResult<Code> {
        Code::new(shard_bytes, data_count, parity_count).into_py_result()
    }

    fn borrowed(shards: &[(usize, Bytes)]) -> Vec<(usize, &[u8])> {
        let borrowed = shards.iter().map(|(number, shard)| (*number, &**shard));
        borrowed.collect()
    }

    fn finished() -> PyErr {
        PyValueError::new_err("the stripe is finished")
    }

    /// The parity of a stripe that comes in pieces.
    #[pyclass]
    struct StripeEncoder(Option<dnacomp_parity::StripeEncoder>);

    #[pymethods]
    impl StripeEncoder {
        #[new]
        fn new(shape: Shape, columns: usize) -> PyResult<Self> {
            let encoder = dnacomp_parity::StripeEncoder::new(code(shape)?, columns);
            Ok(Self(Some(encoder.into_py_result()?)))
        }

        fn update(&mut self, py: Python<'_>, data: Bytes) -> PyResult<()> {
            let encoder = self.0.as_mut().ok_or_else(finished)?;
            detached(py, || encoder.update(&data))
        }

        /// The rows of parity, and the checksum of each data shard.
        fn finish(&mut self, py: Python<'_>) -> PyResult<(Vec<u8>, Vec<u8>)> {
            let encoder = self.0.take().ok_or_else(finished)?;
            Ok(py.detach(|| encoder.finish()))
        }
    }

    /// The parity shards of a small code word, end to end.
    #[pyfunction]
    fn encode(py: Python<'_>, shape: Shape, data: Bytes) -> PyResult<Vec<u8>> {
        let code = code(shape)?;
        detached(py, || code.parity(&data))
    }

    /// The missing data shards, end to end. Data shards that are neither given nor missing are zero.
    #[pyfunction]
    fn restore(
        py: Python<'_>,
        shape: Shape,
        missing: Vec<usize>,
        data: Vec<(usize, Bytes)>,
        parity: Vec<(usize, Bytes)>,
    ) -> PyResult<Vec<u8>> {
        let (code, data, parity) = (code(shape)?, borrowed(&data), borrowed(&parity));
        detached(py, || code.restore(&missing, &data, &parity))
    }

    /// The one bit whose flip gives `shard` this checksum, if there is one.
    #[pyfunction]
    fn flipped_bit(py: Python<'_>, shard: Bytes, checksum: u32, seed: u64) -> Option<usize> {
        py.detach(|| dnacomp_parity::flipped_bit(&shard, checksum, seed))
    }
}
