//! BGZF blocks of input and output files.

#[pyo3::pymodule(submodule)]
pub mod bgzf {
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, filled_bytes};

    #[pymodule_export]
    const BLOCK_CONTENT_BYTES: usize = dnacomp_bgzf::BLOCK_CONTENT_BYTES;
    #[pymodule_export]
    const END_OF_FILE: &[u8] = dnacomp_bgzf::END_OF_FILE;

    /// `content` as blocks, without the end-of-file block.
    #[pyfunction]
    fn compress(py: Python<'_>, content: Bytes) -> Vec<u8> {
        py.detach(|| dnacomp_bgzf::compress(&content))
    }

    /// Finds the whole blocks at the start of `data`, up to `max_content_bytes` of content. Returns
    /// their compressed length, and whether the last of them is empty.
    #[pyfunction]
    fn whole_blocks(data: Bytes, max_content_bytes: usize) -> (usize, bool) {
        let (mut length, mut content_bytes, mut ends_empty) = (0, 0, false);
        for block in dnacomp_bgzf::whole_blocks(&data) {
            content_bytes += block.content_bytes;
            if content_bytes > max_content_bytes {
                break;
            }
            length += block.bytes.len();
            ends_empty = block.content_bytes == 0;
        }
        (length, ends_empty)
    }

    /// The content of whole blocks. Damage is a `ValueError`.
    #[pyfunction]
    fn decompress(py: Python<'_>, blocks: Bytes) -> PyResult<Bound<'_, PyBytes>> {
        let sizes = dnacomp_bgzf::whole_blocks(&blocks).map(|block| block.content_bytes);
        filled_bytes(py, sizes.sum(), |out| {
            dnacomp_bgzf::decompress(&blocks, out)
        })
    }
}
