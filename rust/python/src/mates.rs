#[pyo3::pymodule(submodule)]
pub mod mates {
    use dnacomp_fastq::mates;
    use pyo3::prelude::*;

    use crate::buffer::Bytes;
    use crate::errors::detached;

    #[pyclass(module = "dnacomp._native.mates")]
    struct Interleaver(mates::Interleaver);

    #[pymethods]
    impl Interleaver {
        #[new]
        fn new(file_count: usize) -> Self {
            Self(mates::Interleaver::new(file_count))
        }

        fn wanted(&self) -> Option<usize> {
            self.0.wanted()
        }

        fn push(&mut self, py: Python<'_>, file: usize, piece: Bytes) -> Vec<u8> {
            let mut text = Vec::with_capacity(2 * piece.len());
            py.detach(|| self.0.push(file, &piece, &mut text));
            text
        }

        fn finish(&mut self) -> Vec<u8> {
            self.0.finish()
        }
    }

    #[pyclass(module = "dnacomp._native.mates")]
    struct Separator(mates::Separator);

    #[pymethods]
    impl Separator {
        #[new]
        fn new(file_count: usize, script: Bytes) -> Self {
            Self(mates::Separator::new(file_count, script.to_vec()))
        }

        fn copy(&self) -> Self {
            Self(self.0.clone())
        }

        fn push(&mut self, py: Python<'_>, text: Bytes) -> PyResult<Vec<Vec<u8>>> {
            detached(py, || self.0.push(&text))
        }
    }
}
