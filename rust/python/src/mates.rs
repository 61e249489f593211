#[pyo3::pymodule(submodule)]
pub mod mates {
    use dnacomp_fastq::mates::{self, Form};
    use pyo3::prelude::*;

    use crate::buffer::Bytes;
    use crate::errors::{IntoPyResult, detached};

    fn form(is_fasta: bool) -> Form {
        if is_fasta { Form::Fasta } else { Form::Fastq }
    }

    #[pyclass(module = "dnacomp._native.mates")]
    struct Interleaver(mates::Interleaver);

    #[pymethods]
    impl Interleaver {
        #[new]
        fn new(file_count: usize, is_fasta: bool) -> Self {
            Self(mates::Interleaver::new(file_count, form(is_fasta)))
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
        fn new(file_count: usize, is_fasta: bool, script: Bytes) -> Self {
            Self(mates::Separator::new(
                file_count,
                form(is_fasta),
                script.to_vec(),
            ))
        }

        fn copy(&self) -> Self {
            Self(self.0.clone())
        }

        fn push(&mut self, py: Python<'_>, text: Bytes) -> PyResult<Vec<Vec<u8>>> {
            detached(py, || self.0.push(&text))
        }

        fn skip(&mut self, count: u64) -> PyResult<Option<usize>> {
            self.0.skip(count).into_py_result()
        }
    }
}
