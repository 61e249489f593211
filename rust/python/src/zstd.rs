//! zstd frames: inside archives, and as `.zst` input.

#[pyo3::pymodule(submodule)]
pub mod zstd {
    use std::io::{self, Write};
    use std::sync::Mutex;

    use ::zstd::stream::raw::{DParameter, Decoder, InBuffer, Operation, OutBuffer};
    use ::zstd::{Encoder, bulk};
    use dnacomp_runtime::{Error, Result};
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, filled_bytes};
    use crate::errors::detached;
    use crate::monitor::Monitor;

    /// Input is compressed in pieces of this size, so that cancelling is prompt even at level 19.
    const PIECE_BYTES: usize = 128 << 10;

    /// The densest zstd block, a run of one byte, takes four bytes for 128 KiB.
    const MAX_EXPANSION_RATIO: usize = 32 << 10;

    /// Decodes one frame of a file in pieces, as `bz2.BZ2Decompressor` does a stream.
    #[pyclass(module = "dnacomp._native.zstd")]
    struct FrameDecoder {
        /// Python's classes must be `Sync`, which zstd's contexts are not.
        decoder: Mutex<Decoder<'static>>,
        #[pyo3(get)]
        unused_data: Vec<u8>,
        #[pyo3(get)]
        eof: bool,
        #[pyo3(get)]
        needs_input: bool,
    }

    #[pymethods]
    impl FrameDecoder {
        #[new]
        fn new() -> io::Result<Self> {
            let mut decoder = Decoder::new()?;
            // Files made with `zstd --long=31` have the largest window.
            decoder.set_parameter(DParameter::WindowLogMax(31.min(usize::BITS - 2)))?;
            Ok(Self {
                decoder: Mutex::new(decoder),
                unused_data: Vec::new(),
                eof: false,
                needs_input: true,
            })
        }

        fn decompress(
            &mut self,
            py: Python<'_>,
            data: Bytes,
            max_length: usize,
        ) -> PyResult<Vec<u8>> {
            detached(py, || {
                self.unused_data.extend_from_slice(&data);
                let mut piece = vec![0; max_length];
                let mut input = InBuffer::around(&self.unused_data);
                let mut output = OutBuffer::around(&mut piece[..]);
                let decoder = self.decoder.get_mut().expect("it is never locked");
                let wanted = (decoder.run(&mut input, &mut output))
                    .map_err(|error| Error::Invalid(error.to_string()))?;
                let (read, written) = (input.pos(), output.pos());
                self.unused_data.drain(..read);
                self.eof = wanted == 0;
                self.needs_input = self.unused_data.is_empty() && written < max_length;
                piece.truncate(written);
                Ok(piece)
            })
        }
    }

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
        for piece in data.chunks(PIECE_BYTES) {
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
            .filter(|&size| {
                size <= limit.min(frame.len().saturating_mul(MAX_EXPANSION_RATIO)) as u64
            })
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
