#[pyo3::pymodule(submodule)]
pub mod copy {
    use dnacomp_copy::{legacy, levels, pack, tables};
    use dnacomp_entropy::varint::Reader;
    use dnacomp_seq::Bases;
    use dnacomp_seq::fasta::{self, STREAM_COUNT, Streams};
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, PackedBases, all_filled_bytes, copied_bytes, filled_bytes};
    use crate::errors::{IntoPyResult, detached};
    use crate::monitor::Monitor;

    /// Stored tables, ready to code with.
    #[pyclass(frozen, module = "dnacomp._native.copy")]
    struct Model(tables::Model);

    #[pymethods]
    impl Model {
        #[new]
        fn new(py: Python<'_>, stored: Bytes) -> PyResult<Self> {
            detached(py, || tables::Model::parse(&stored)).map(Self)
        }

        fn encode(
            &self,
            py: Python<'_>,
            bases: PackedBases,
            threads: usize,
            monitor: &Monitor,
        ) -> PyResult<Vec<u8>> {
            detached(py, || {
                tables::encode(&self.0, bases.as_bases(), threads, monitor)
            })
        }

        fn decode<'py>(
            &self,
            py: Python<'py>,
            payload: Bytes,
            count: usize,
            threads: usize,
            monitor: &Monitor,
        ) -> PyResult<Bound<'py, PyBytes>> {
            let mut input = Reader::new(&payload);
            let packed = detached(py, || {
                tables::decode(&self.0, &mut input, count, threads, monitor)
            })?;
            copied_bytes(py, &packed)
        }
    }

    #[pyfunction]
    fn train(
        py: Python<'_>,
        parts: Vec<PackedBases>,
        threads: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        let parts: Vec<_> = parts.iter().map(PackedBases::as_bases).collect();
        detached(py, || {
            tables::train(&parts, levels::TABLES_ALONE, threads, monitor)
        })
    }

    #[pyfunction]
    fn decode<'py>(
        py: Python<'py>,
        payload: Bytes,
        count: usize,
        threads: usize,
        monitor: &Monitor,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let packed = detached(py, || legacy::decode(&payload, count, threads, monitor))?;
        copied_bytes(py, &packed)
    }

    /// The number of copies in a payload of codec 13, and the number of bases in them.
    #[pyfunction]
    fn counts(payload: Bytes, count: usize) -> PyResult<(usize, usize)> {
        let counts = legacy::Counts::read(&mut Reader::new(&payload), count).into_py_result()?;
        Ok((counts.copies, count - counts.literals))
    }

    #[pyfunction]
    fn pack_encode(py: Python<'_>, packed: Bytes) -> PyResult<(Vec<u8>, f64)> {
        detached(py, || pack::encode(&packed))
    }

    /// Decodes blocks of level 1 straight to FASTA text. Each block is its payload, its number of
    /// bases, its side streams and its size as text.
    #[pyfunction]
    fn pack_decode_texts(
        py: Python<'_>,
        blocks: Vec<(Bytes, usize, [Bytes; STREAM_COUNT], usize)>,
    ) -> PyResult<Vec<Bound<'_, PyBytes>>> {
        let mut packed = Vec::new();
        all_filled_bytes(py, blocks.iter().map(|block| block.3), |number, out| {
            let (payload, count, streams, size) = &blocks[number];
            packed.resize(count.min(size).div_ceil(4), 0);
            pack::decode(payload, &mut packed)?;
            let streams = Streams::from_array(streams.each_ref().map(|stream| &stream[..]));
            fasta::join(Bases::new(&packed, *count)?, &streams, out)
        })
    }

    #[pyfunction]
    fn pack_decode(py: Python<'_>, payload: Bytes, size: usize) -> PyResult<Bound<'_, PyBytes>> {
        filled_bytes(py, size, |out| pack::decode(&payload, out))
    }
}
