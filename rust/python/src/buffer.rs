//! Python buffers as Rust slices, without copies.

use dnacomp_runtime::Result;
use dnacomp_seq::Bases;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::{IntoPyResult, detached};

/// A contiguous bytes-like argument.
pub struct Bytes(PyBuffer<u8>);

impl FromPyObject<'_, '_> for Bytes {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let buffer = PyBuffer::get(&object)?;
        if !buffer.is_c_contiguous() {
            return Err(PyValueError::new_err("the buffer is not contiguous"));
        }
        Ok(Self(buffer))
    }
}

impl std::ops::Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        if self.0.len_bytes() == 0 {
            return &[];
        }
        // SAFETY: the buffer is contiguous, and its exporter may not move or free it while `self`
        // holds it. As with `hashlib`, callers must not write to it during the call.
        unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), self.0.len_bytes()) }
    }
}

/// A `(packed, count)` argument, as Python's `Bases` is.
pub struct PackedBases {
    packed: Bytes,
    count: usize,
}

impl FromPyObject<'_, '_> for PackedBases {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (packed, count): (Bytes, usize) = object.extract()?;
        Bases::new(&packed, count).into_py_result()?;
        Ok(Self { packed, count })
    }
}

impl PackedBases {
    pub fn as_bases(&self) -> Bases<'_> {
        Bases::new(&self.packed, self.count).expect("checked on extraction")
    }
}

/// A new `bytes` of `size`, filled in place without the GIL.
pub fn filled_bytes<'py>(
    py: Python<'py>,
    size: usize,
    fill: impl FnOnce(&mut [u8]) -> Result<()> + Send,
) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, size, |out| detached(py, || fill(out)))
}
