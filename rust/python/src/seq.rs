//! The split and join of FASTA, and other loops over raw text and packed bases.

#[pyo3::pymodule(submodule)]
pub mod seq {
    use dnacomp_seq::columns::fillers;
    use dnacomp_seq::fasta::{self, STREAM_COUNT, Streams};
    use dnacomp_seq::{BaseBuffer, collect, columns, cut};
    use pyo3::prelude::*;
    use pyo3::types::{PyBytes, PyIterator};

    use crate::buffer::{Bytes, PackedBases, copied_bytes, filled_bytes, gathered_bytes};
    use crate::errors::detached;
    use crate::monitor::Monitor;

    type SideStreams = [Bytes; STREAM_COUNT];

    #[pyclass(module = "dnacomp._native.seq")]
    struct BaseCollector(collect::BaseCollector);

    #[pymethods]
    impl BaseCollector {
        #[new]
        fn new() -> Self {
            Self(Default::default())
        }

        fn push(&mut self, py: Python<'_>, text: Bytes) {
            py.detach(|| self.0.push(&text));
        }

        fn finish(&mut self) -> (Vec<u8>, usize) {
            let bases = std::mem::take(&mut self.0).finish();
            let count = bases.len();
            (bases.into_bytes(), count)
        }
    }

    fn borrowed(streams: &SideStreams) -> Streams<&[u8]> {
        Streams::from_array(streams.each_ref().map(|stream| &stream[..]))
    }

    #[pyfunction]
    fn split<'py>(
        py: Python<'py>,
        text: Bytes,
        monitor: &Monitor,
    ) -> PyResult<(Bound<'py, PyBytes>, usize, [Vec<u8>; STREAM_COUNT])> {
        let (bases, streams) = detached(py, || fasta::split(&text, monitor))?;
        let packed = copied_bytes(py, bases.as_bases().as_bytes())?;
        Ok((packed, bases.len(), streams.into_array()))
    }

    #[pyfunction]
    fn join<'py>(
        py: Python<'py>,
        bases: PackedBases,
        streams: SideStreams,
        size: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        filled_bytes(py, size, |out| {
            fasta::join(bases.as_bases(), &borrowed(&streams), out)
        })
    }

    #[pyfunction]
    fn record_starts(py: Python<'_>, streams: SideStreams) -> PyResult<Vec<u8>> {
        let starts = detached(py, || fasta::record_starts(&borrowed(&streams)))?;
        Ok(starts.into_iter().flat_map(u32::to_le_bytes).collect())
    }

    #[pyfunction]
    fn encode_columns(
        py: Python<'_>,
        streams: SideStreams,
        monitor: &Monitor,
    ) -> PyResult<Option<Vec<u8>>> {
        detached(py, || columns::encode(&borrowed(&streams), monitor))
    }

    #[pyfunction]
    fn decode_columns(
        py: Python<'_>,
        payload: Bytes,
        block_size: usize,
        monitor: &Monitor,
    ) -> PyResult<[Vec<u8>; 2]> {
        detached(py, || columns::decode(&payload, block_size, monitor))
    }

    /// The packed bases with fillers, their number and the number of columns.
    #[pyfunction]
    fn add_fillers(
        py: Python<'_>,
        bases: PackedBases,
        streams: SideStreams,
    ) -> PyResult<Option<(Vec<u8>, usize, usize)>> {
        let found = detached(py, || fillers::fill(bases.as_bases(), &borrowed(&streams)))?;
        Ok(found.map(|(filled, columns)| {
            let count = filled.len();
            (filled.into_bytes(), count, columns)
        }))
    }

    #[pyfunction]
    fn remove_fillers(
        py: Python<'_>,
        filled: PackedBases,
        streams: SideStreams,
    ) -> PyResult<(Vec<u8>, usize)> {
        let bases = detached(py, || {
            fillers::remove(filled.as_bases(), &borrowed(&streams))
        })?;
        let count = bases.len();
        Ok((bases.into_bytes(), count))
    }

    #[pyfunction]
    fn concatenate(py: Python<'_>, parts: Vec<PackedBases>) -> PyResult<Vec<u8>> {
        detached(py, || {
            let mut whole =
                BaseBuffer::with_capacity(parts.iter().map(|part| part.as_bases().len()).sum())?;
            parts.iter().for_each(|part| whole.extend(part.as_bases()));
            Ok(whole.into_bytes())
        })
    }

    #[pyfunction]
    fn gather<'py>(pieces: Bound<'py, PyIterator>, size: usize) -> PyResult<Bound<'py, PyBytes>> {
        gathered_bytes(pieces, size)
    }

    #[pyfunction]
    fn fit_address_space() -> Option<u64> {
        dnacomp_runtime::memory::fit_address_space()
    }

    #[pyfunction]
    fn return_freed_buffers() {
        dnacomp_runtime::memory::return_freed_buffers();
    }

    #[pyfunction]
    fn reuse_freed_buffers() {
        dnacomp_runtime::memory::reuse_freed_buffers();
    }

    #[pyfunction]
    fn block_length(text: Bytes) -> usize {
        cut::block_length(&text)
    }

    #[pyfunction]
    fn nucleotide_share(text: Bytes) -> f64 {
        cut::nucleotide_share(&text)
    }
}
