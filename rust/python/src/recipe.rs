//! Recipes that rebuild gzip files.

#[pyo3::pymodule(submodule)]
pub mod recipe {
    use std::sync::Mutex;

    use dnacomp_recipe::Recipe;
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, copied_bytes};
    use crate::errors::detached;
    use crate::monitor::Monitor;

    #[pymodule_export]
    const WINDOW_BYTES: usize = dnacomp_recipe::WINDOW_BYTES;
    #[pymodule_export]
    const MAX_CONTENT_BYTES: usize = dnacomp_recipe::MAX_CONTENT_BYTES;
    #[pymodule_export]
    const MAX_FILE_BYTES: usize = dnacomp_recipe::MAX_FILE_BYTES;

    /// The sizes of the content and of the file, the coded bytes and the verbatim ones.
    type Fields = (usize, usize, Vec<u8>, Vec<u8>);

    /// Cuts a gzip file into segments. Python's classes must be `Sync`, which a splitter is not.
    #[pyclass(module = "dnacomp._native.recipe")]
    struct Splitter(Mutex<dnacomp_recipe::Splitter>);

    impl Splitter {
        fn inner(&mut self) -> &mut dnacomp_recipe::Splitter {
            self.0.get_mut().expect("the lock is never taken")
        }
    }

    #[pymethods]
    impl Splitter {
        #[new]
        fn new(segment_bytes: usize) -> Self {
            Self(Mutex::new(dnacomp_recipe::Splitter::new(segment_bytes)))
        }

        /// Takes the next bytes of the file. None mean that it has ended.
        fn feed(&mut self, data: Bytes) {
            self.inner().feed(&data);
        }

        /// `None` if it needs more input, or after the last.
        fn next_segment(&mut self, py: Python<'_>) -> Option<Segment> {
            let splitter = self.inner();
            py.detach(|| splitter.next_segment()).map(Segment)
        }

        /// The first thing found wrong with the file.
        fn damage(&mut self) -> Option<&'static str> {
            self.inner().damage()
        }
    }

    #[pyclass(frozen, module = "dnacomp._native.recipe")]
    struct Segment(dnacomp_recipe::Segment);

    #[pymethods]
    impl Segment {
        fn content<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
            copied_bytes(py, self.0.content())
        }

        #[getter]
        fn content_size(&self) -> usize {
            self.0.content().len()
        }

        /// Finds and proves the recipes.
        fn recipes(&self, py: Python<'_>, monitor: &Monitor) -> PyResult<Vec<Fields>> {
            let recipes = detached(py, || self.0.recipes(monitor))?.into_iter();
            let fields = recipes.map(|it| (it.content_bytes, it.file_bytes, it.coded, it.verbatim));
            Ok(fields.collect())
        }
    }

    /// Whether this release knows the matcher that the first coded byte of a recipe names.
    #[pyfunction]
    fn is_matcher(number: u8) -> bool {
        dnacomp_recipe::is_matcher(number)
    }

    /// The part of the file that a recipe describes. End to end, `text` is the last 32 KiB of
    /// earlier content, or all of it, and then the recipe's own.
    #[pyfunction]
    fn rebuild<'py>(
        py: Python<'py>,
        recipe: (usize, usize, Bytes, Bytes),
        text: Vec<Bytes>,
        monitor: &Monitor,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let file = detached(py, || {
            let recipe = Recipe {
                content_bytes: recipe.0,
                file_bytes: recipe.1,
                coded: recipe.2.to_vec(),
                verbatim: recipe.3.to_vec(),
            };
            let text: Vec<&[u8]> = text.iter().map(|piece| &**piece).collect();
            dnacomp_recipe::rebuild(&recipe, &text, monitor)
        })?;
        copied_bytes(py, &file)
    }
}
