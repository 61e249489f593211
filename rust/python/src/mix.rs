//! The context-mixing codec.

#[pyo3::pymodule(submodule)]
pub mod mix {
    use std::collections::HashMap;

    use dnacomp_mix::{BlockStats, Context, Params};
    use dnacomp_runtime::Result;
    use pyo3::prelude::*;
    use pyo3::types::PyByteArray;

    use crate::buffer::{Bytes, PackedBases};
    use crate::errors::{IntoPyResult, detached};
    use crate::monitor::Monitor;

    #[pymodule_export]
    const MAX_HISTORY: usize = dnacomp_mix::MAX_HISTORY;

    /// The window, the record starts, the number of threads and the monitor.
    #[derive(FromPyObject)]
    struct BlockContext(Vec<PackedBases>, Bytes, usize, Py<Monitor>);

    impl BlockContext {
        fn run<T: Send>(
            &self,
            py: Python<'_>,
            work: impl FnOnce(Context<'_>) -> Result<T> + Send,
        ) -> PyResult<T> {
            let Self(window, starts, threads, monitor) = self;
            detached(py, || {
                work(Context {
                    window: &window.iter().map(PackedBases::as_bases).collect::<Vec<_>>(),
                    record_starts: &starts
                        .as_chunks()
                        .0
                        .iter()
                        .copied()
                        .map(u32::from_le_bytes)
                        .collect::<Vec<_>>(),
                    threads: *threads,
                    monitor: monitor.get(),
                })
            })
        }
    }

    fn checked(values: &HashMap<String, usize>) -> PyResult<Params> {
        Params::new(|name| values.get(name).copied()).into_py_result()
    }

    #[pyfunction]
    fn encode(
        py: Python<'_>,
        bases: PackedBases,
        params: HashMap<String, usize>,
        block_context: BlockContext,
    ) -> PyResult<Vec<u8>> {
        let params = checked(&params)?;
        block_context.run(py, |context| {
            dnacomp_mix::encode(bases.as_bases(), &params, context)
        })
    }

    #[pyfunction]
    fn decode(
        py: Python<'_>,
        payload: Bytes,
        count: usize,
        block_context: BlockContext,
    ) -> PyResult<Vec<u8>> {
        block_context.run(py, |context| dnacomp_mix::decode(&payload, count, context))
    }

    /// The bits that `mix` spends at each of `residues`, as 32-bit floats. `bases` are the bases
    /// among those residues.
    #[pyfunction]
    fn profile<'py>(
        py: Python<'py>,
        bases: PackedBases,
        residues: Bytes,
        params: HashMap<String, usize>,
        block_context: BlockContext,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (params, bases) = (checked(&params)?, bases.as_bases());
        PyByteArray::new_with(py, size_of::<f32>() * residues.len(), |out| {
            block_context.run(py, |context| {
                let profile = bytemuck::cast_slice_mut(out);
                dnacomp_mix::measure(bases, &params, context, &mut profile[..bases.len()])?;
                dnacomp_profile::spread(profile, &residues, bases.len());
                Ok(())
            })
        })
    }

    #[pyfunction]
    fn parameters(payload: Bytes) -> PyResult<HashMap<&'static str, usize>> {
        Ok(Params::parse(&payload)
            .into_py_result()?
            .0
            .values()
            .collect())
    }

    #[pyfunction]
    fn memory(params: HashMap<String, usize>, history: u64) -> PyResult<usize> {
        Ok(checked(&params)?.memory(history as usize))
    }

    #[pyfunction]
    fn block_stats(bases: PackedBases) -> (f64, f64) {
        let BlockStats { gc, coding } = BlockStats::of(bases.as_bases());
        (gc, coding)
    }
}
