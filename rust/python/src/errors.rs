//! Rust errors as the package's exceptions.

use dnacomp_runtime::{Error, Result};
use pyo3::exceptions::PyValueError;
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(dnacomp._errors, CorruptError);
import_exception!(dnacomp._errors, LimitError);
import_exception!(concurrent.futures, CancelledError);

pub trait IntoPyResult<T> {
    fn into_py_result(self) -> PyResult<T>;
}

impl<T> IntoPyResult<T> for Result<T> {
    fn into_py_result(self) -> PyResult<T> {
        self.map_err(|error| {
            let message = error.to_string();
            match error {
                Error::Corrupt(_) => CorruptError::new_err(message),
                Error::Invalid(_) => PyValueError::new_err(message),
                Error::OutOfMemory(_) => LimitError::new_err(message),
                Error::Cancelled => CancelledError::new_err(message),
            }
        })
    }
}

/// Runs `work` without the GIL.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    py.detach(work).into_py_result()
}
