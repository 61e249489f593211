//! The `fcm` method: finite-context models.

#[pyo3::pymodule(submodule)]
pub mod fcm {
    use dnacomp_fcm::cost::Cost;
    use dnacomp_fcm::{Parameters, codec, sample};
    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;

    use crate::buffer::{Bytes, PackedBases};
    use crate::errors::{IntoPyResult, detached};
    use crate::monitor::Monitor;

    #[pymodule_export]
    const MAX_ORDER: u32 = dnacomp_fcm::MAX_ORDER;
    #[pymodule_export]
    const MAX_BLOCK: usize = codec::MAX_BLOCK;

    #[derive(Clone, Copy, FromPyObject)]
    struct Model {
        order: u32,
        delta: f64,
        inverted_repeats: bool,
        codon: bool,
    }

    impl From<Model> for Parameters {
        fn from(
            Model {
                order,
                delta,
                inverted_repeats,
                codon,
            }: Model,
        ) -> Self {
            Self {
                order,
                delta,
                inverted_repeats,
                codon,
            }
        }
    }

    fn parameters(models: Vec<Model>) -> Vec<Parameters> {
        models.into_iter().map(Into::into).collect()
    }

    fn cost_bytes(costs: Vec<Cost>) -> Vec<u8> {
        costs.into_iter().flat_map(Cost::to_ne_bytes).collect()
    }

    #[pyclass(module = "dnacomp._native.fcm")]
    struct Encoder {
        bases: PackedBases,
        /// `None` once finished, so that the count tables are freed at once.
        encoder: Option<codec::Encoder>,
    }

    fn finished() -> PyErr {
        PyValueError::new_err("the encoder has finished")
    }

    #[pymethods]
    impl Encoder {
        #[new]
        fn new(bases: PackedBases, models: Vec<Model>, block: usize) -> PyResult<Self> {
            let encoder = codec::Encoder::new(&parameters(models), block, bases.as_bases().len());
            Ok(Self {
                bases,
                encoder: Some(encoder.into_py_result()?),
            })
        }

        fn score(&mut self, py: Python<'_>, blocks: usize) -> PyResult<Vec<u8>> {
            let encoder = self.encoder.as_mut().ok_or_else(finished)?;
            detached(py, || encoder.score(self.bases.as_bases(), blocks)).map(cost_bytes)
        }

        fn code(&mut self, py: Python<'_>, winners: Bytes, monitor: &Monitor) -> PyResult<()> {
            let encoder = self.encoder.as_mut().ok_or_else(finished)?;
            detached(py, || encoder.code(&winners, monitor))
        }

        fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
            let encoder = self.encoder.take().ok_or_else(finished)?;
            Ok(py.detach(|| encoder.finish()))
        }
    }

    #[pyfunction]
    fn block_costs(
        py: Python<'_>,
        bases: PackedBases,
        model: Model,
        block: usize,
        stride: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || {
            sample::block_costs(bases.as_bases(), model.into(), block, stride, monitor)
        })
        .map(cost_bytes)
    }

    #[pyfunction]
    fn decode(
        py: Python<'_>,
        stream: Bytes,
        models: Vec<Model>,
        block: usize,
        count: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        detached(py, || {
            Ok(codec::decode(&stream, &parameters(models), block, count, monitor)?.into_bytes())
        })
    }

    #[pyfunction]
    fn memory(model: Model, count: usize) -> PyResult<u64> {
        Parameters::from(model).memory(count).into_py_result()
    }
}
