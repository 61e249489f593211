#[pyo3::pymodule(submodule)]
pub mod streams {
    use dnacomp_entropy::byte_rans;
    use dnacomp_streams::legacy::name_fields;
    use dnacomp_streams::{name_columns, name_edits, names, numbers, repeated_numbers, text};
    use pyo3::prelude::*;

    use crate::buffer::Bytes;
    use crate::errors::detached;
    use crate::monitor::Monitor;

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
        detached(py, || byte_rans::encode(&stream, monitor))
    }

    #[pyfunction]
    fn decode_rans(
        py: Python<'_>,
        payload: Bytes,
        limit: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || byte_rans::decode(&payload, limit, monitor))
    }

    #[pyfunction]
    fn encode_name_columns(
        py: Python<'_>,
        stream: Bytes,
        monitor: &Monitor,
    ) -> PyResult<Option<Vec<u8>>> {
        detached(py, || name_columns::encode(&stream, monitor))
    }

    #[pyfunction]
    fn decode_name_columns(
        py: Python<'_>,
        payload: Bytes,
        limit: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || name_columns::decode(&payload, limit, monitor))
    }

    #[pyfunction]
    fn decode_name_fields(
        py: Python<'_>,
        payload: Bytes,
        limit: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || name_fields::decode(&payload, limit, monitor))
    }

    #[pyfunction]
    fn encode_repeated_numbers(
        py: Python<'_>,
        stream: Bytes,
        monitor: &Monitor,
    ) -> PyResult<Option<Vec<u8>>> {
        detached(py, || repeated_numbers::encode(&stream, monitor))
    }

    #[pyfunction]
    fn decode_repeated_numbers(
        py: Python<'_>,
        payload: Bytes,
        limit: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || repeated_numbers::decode(&payload, limit, monitor))
    }

    #[pyfunction]
    fn encode_text(py: Python<'_>, stream: Bytes, monitor: &Monitor) -> PyResult<Option<Vec<u8>>> {
        detached(py, || text::encode(&stream, monitor))
    }

    #[pyfunction]
    fn decode_text(
        py: Python<'_>,
        payload: Bytes,
        limit: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || text::decode(&payload, limit, monitor))
    }
}
