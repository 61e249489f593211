//! Python buffers as Rust slices, without copies.

use std::mem::MaybeUninit;

use dnacomp_runtime::{Error, Result, memory};
use dnacomp_seq::Bases;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyIterator};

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

/// A writable, contiguous bytes-like argument.
pub struct Writable(PyBuffer<u8>);

impl FromPyObject<'_, '_> for Writable {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let Bytes(buffer) = object.extract()?;
        if buffer.readonly() || buffer.len_bytes() == 0 {
            return Err(PyValueError::new_err("the buffer is read-only or empty"));
        }
        Ok(Self(buffer))
    }
}

impl Writable {
    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the buffer is contiguous, writable and not empty, and stays in place while `self`
        // holds it. As with `readinto`, callers must not touch it during the call.
        unsafe { std::slice::from_raw_parts_mut(self.0.buf_ptr().cast(), self.0.len_bytes()) }
    }
}

/// An argument of the form `(packed, count)`, such as Python's `Bases`.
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
    written_bytes(py, size, |out| detached(py, || fill(zeroed(out))))
}

/// As [`filled_bytes`] for several `bytes` objects, numbered from 0. The GIL is released once for
/// all.
pub fn all_filled_bytes<'py>(
    py: Python<'py>,
    sizes: impl Iterator<Item = usize>,
    mut fill: impl FnMut(usize, &mut [u8]) -> Result<()> + Send,
) -> PyResult<Vec<Bound<'py, PyBytes>>> {
    // SAFETY: the objects outlive the slices, and are returned only once all are written.
    let blanks = sizes.map(|size| unsafe { blank_bytes(py, size) });
    let (objects, outs): (Vec<_>, Vec<_>) = blanks.collect::<PyResult<_>>()?;
    detached(py, || {
        (outs.into_iter().enumerate()).try_for_each(|(number, out)| fill(number, zeroed(out)))
    })?;
    Ok(objects)
}

/// Copies `data` into a new `bytes`. Unlike the conversion of a returned vector, a large copy uses
/// huge pages and releases the GIL.
pub fn copied_bytes<'py>(py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    if data.len() < 1 << 20 {
        return Ok(PyBytes::new(py, data));
    }
    written_bytes(py, data.len(), |out| {
        py.detach(|| out.write_copy_of_slice(data));
        Ok(())
    })
}

/// Joins the bytes-like `pieces`, which must add up to `size` bytes. Each piece is dropped as soon
/// as it is copied.
pub fn gathered_bytes<'py>(
    pieces: Bound<'py, PyIterator>,
    size: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    let py = pieces.py();
    let wrong_size = Err(Error::Corrupt("its blocks do not add up to its size"));
    written_bytes(py, size, |mut out| {
        for piece in pieces {
            let piece: Bytes = piece?.extract()?;
            let Some(place) = out.split_off_mut(..piece.len()) else {
                return wrong_size.into_py_result();
            };
            py.detach(|| place.write_copy_of_slice(&piece));
        }
        if out.is_empty() {
            Ok(())
        } else {
            wrong_size.into_py_result()
        }
    })
}

/// A new, uninitialised `bytes`, which `write` must fill completely unless it fails.
fn written_bytes<'py>(
    py: Python<'py>,
    size: usize,
    write: impl FnOnce(&mut [MaybeUninit<u8>]) -> PyResult<()>,
) -> PyResult<Bound<'py, PyBytes>> {
    // SAFETY: the object outlives the slice, and is returned only once it is written.
    let (bytes, out) = unsafe { blank_bytes(py, size)? };
    write(out)?;
    Ok(bytes)
}

/// # Safety
///
/// The slice must not outlive the object, and Python must not see the object before it is written.
unsafe fn blank_bytes<'py>(
    py: Python<'py>,
    size: usize,
) -> PyResult<(Bound<'py, PyBytes>, &'py mut [MaybeUninit<u8>])> {
    // SAFETY: without a source, CPython allocates `size` bytes for its caller to write.
    let (bytes, out) = unsafe {
        let object = ffi::PyBytes_FromStringAndSize(std::ptr::null(), size.try_into()?);
        let bytes = Bound::from_owned_ptr_or_err(py, object)?.cast_into_unchecked();
        let start = ffi::PyBytes_AsString(object).cast();
        (bytes, std::slice::from_raw_parts_mut(start, size))
    };
    memory::prefer_huge_pages(out);
    Ok((bytes, out))
}

fn zeroed(out: &mut [MaybeUninit<u8>]) -> &mut [u8] {
    out.fill(MaybeUninit::new(0));
    // SAFETY: every byte has just been written.
    unsafe { out.assume_init_mut() }
}
