#[pyo3::pymodule(submodule)]
pub mod reads {
    use dnacomp_reads::fastq::{self, STREAM_COUNT, Streams};
    use dnacomp_reads::qualities::{self, Reads, Settings};
    use dnacomp_reads::{name_edits, names, numbers, rans};
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, PackedBases, filled_bytes};
    use crate::errors::detached;
    use crate::monitor::Monitor;

    type SideStreams = [Bytes; STREAM_COUNT];

    fn borrowed(streams: &SideStreams) -> Streams<&[u8]> {
        Streams::from_array(streams.each_ref().map(|stream| &stream[..]))
    }

    #[pyfunction]
    fn holds_records(text: Bytes) -> bool {
        fastq::holds_records(&text)
    }

    #[pyfunction]
    fn split(
        py: Python<'_>,
        text: Bytes,
        monitor: &Monitor,
    ) -> PyResult<(Vec<u8>, usize, [Vec<u8>; STREAM_COUNT])> {
        let (bases, streams) = detached(py, || fastq::split(&text, monitor))?;
        let count = bases.len();
        Ok((bases.into_bytes(), count, streams.into_array()))
    }

    #[pyfunction]
    fn residues<'py>(
        py: Python<'py>,
        bases: PackedBases,
        streams: SideStreams,
        most: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let streams = borrowed(&streams);
        let count = detached(py, || fastq::residue_count(&streams, most))?;
        filled_bytes(py, count, |out| {
            fastq::join_residues(bases.as_bases(), &streams, out)
        })
    }

    #[pyfunction]
    fn join<'py>(
        py: Python<'py>,
        residues: Bytes,
        streams: SideStreams,
        size: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        filled_bytes(py, size, |out| {
            fastq::join(&residues, &borrowed(&streams), out)
        })
    }

    #[pyfunction]
    fn record_starts(py: Python<'_>, streams: SideStreams) -> PyResult<Vec<u8>> {
        let starts = detached(py, || fastq::record_starts(&borrowed(&streams)))?;
        Ok(starts.into_iter().flat_map(u32::to_le_bytes).collect())
    }

    #[pyfunction]
    fn encode_names(py: Python<'_>, stream: Bytes, monitor: &Monitor) -> PyResult<Vec<u8>> {
        detached(py, || names::encode(&stream, monitor))
    }

    #[pyfunction]
    fn decode_names(
        py: Python<'_>,
        payload: Bytes,
        limit: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || names::decode(&payload, limit, monitor))
    }

    #[pyfunction]
    fn encode_name_edits(
        py: Python<'_>,
        stream: Bytes,
        monitor: &Monitor,
    ) -> PyResult<Option<Vec<u8>>> {
        detached(py, || name_edits::encode(&stream, monitor))
    }

    #[pyfunction]
    fn decode_name_edits(
        py: Python<'_>,
        payload: Bytes,
        limit: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || name_edits::decode(&payload, limit, monitor))
    }

    #[pyfunction]
    fn encode_numbers(
        py: Python<'_>,
        stream: Bytes,
        monitor: &Monitor,
    ) -> PyResult<Option<Vec<u8>>> {
        detached(py, || numbers::encode(&stream, monitor))
    }

    #[pyfunction]
    fn decode_numbers(
        py: Python<'_>,
        payload: Bytes,
        limit: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || numbers::decode(&payload, limit, monitor))
    }

    #[pyfunction]
    fn encode_rans(py: Python<'_>, stream: Bytes, monitor: &Monitor) -> PyResult<Vec<u8>> {
        detached(py, || rans::encode(&stream, monitor))
    }

    #[pyfunction]
    fn decode_rans(
        py: Python<'_>,
        payload: Bytes,
        limit: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || rans::decode(&payload, limit, monitor))
    }

    #[pyfunction]
    fn encode_qualities(
        py: Python<'_>,
        stream: Bytes,
        reads: (Bytes, Bytes),
        settings: (bool, u8),
        threads: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        let ((lengths, residues), (thorough, part_bits)) = (&reads, settings);
        let (reads, settings) = (
            Reads { lengths, residues },
            Settings {
                thorough,
                part_bits,
            },
        );
        detached(py, || {
            qualities::encode(&stream, reads, settings, threads, monitor)
        })
    }

    #[pyfunction]
    fn decode_qualities(
        py: Python<'_>,
        payload: Bytes,
        reads: (Bytes, Bytes),
        threads: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        let (lengths, residues) = &reads;
        detached(py, || {
            qualities::decode(&payload, Reads { lengths, residues }, threads, monitor)
        })
    }
}
