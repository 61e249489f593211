#[pyo3::pymodule(submodule)]
pub mod zstd {
    use std::io::{self, Write};

    use ::zstd::{Encoder, bulk};
    use dnacomp_runtime::{Error, Result};
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, filled_bytes};
    use crate::errors::detached;
    use crate::monitor::Monitor;

    /// Input goes in by pieces, so that even level 19 notices a stop soon.
    const PIECE: usize = 128 << 10;

    /// One zstd frame.
    #[pyfunction]
    fn compress(py: Python<'_>, data: Bytes, level: i32, monitor: &Monitor) -> PyResult<Vec<u8>> {
        detached(py, || compress_in_pieces(&data, level, monitor))
    }

    fn compress_in_pieces(data: &[u8], level: i32, monitor: &Monitor) -> Result<Vec<u8>> {
        // Writing to a vector, zstd can fail only for want of memory.
        let failed = |_: io::Error| Error::OutOfMemory(data.len());
        let mut encoder = Encoder::new(Vec::new(), level).map_err(failed)?;
        encoder
            .set_pledged_src_size(Some(data.len() as u64))
            .map_err(failed)?;
        for piece in data.chunks(PIECE) {
            monitor.check()?;
            encoder.write_all(piece).map_err(failed)?;
        }
        encoder.finish().map_err(failed)
    }

    /// The content of one zstd frame, which must declare a size of at most `limit`.
    #[pyfunction]
    fn decompress<'py>(
        py: Python<'py>,
        frame: Bytes,
        limit: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        const DAMAGED: Error = Error::Corrupt("a zstd frame does not decode");
        let declared = ::zstd::zstd_safe::get_frame_content_size(&frame)
            .ok()
            .flatten();
        let size = declared
            .filter(|&size| size <= limit as u64)
            .map(|size| size as usize);
        filled_bytes(py, size.unwrap_or(0), |out| {
            let written = bulk::decompress_to_buffer(&frame, out).map_err(|_| DAMAGED)?;
            if size == Some(written) {
                Ok(())
            } else {
                Err(DAMAGED)
            }
        })
    }
}
