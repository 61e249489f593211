//! Progress and cancellation, as a Python class.

use pyo3::prelude::*;

use crate::errors::IntoPyResult;

/// Carries progress out of a native call, and a stop request into it.
#[pyclass(frozen, module = "dnacomp._native")]
pub struct Monitor(dnacomp_runtime::Monitor);

#[pymethods]
impl Monitor {
    #[new]
    fn new() -> Self {
        Self(Default::default())
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    /// Raises an exception once the monitor has been cancelled.
    fn check(&self) -> PyResult<()> {
        self.0.check().into_py_result()
    }

    #[getter]
    fn done(&self) -> u64 {
        self.0.done()
    }
}

impl std::ops::Deref for Monitor {
    type Target = dnacomp_runtime::Monitor;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
