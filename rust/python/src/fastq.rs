#[pyo3::pymodule(submodule)]
pub mod fastq {
    use std::num::NonZeroUsize;

    use dnacomp_fastq::{self as fastq, STREAM_COUNT, Streams};
    use dnacomp_streams::qualities::Reads;
    use dnacomp_streams::qualities::mixing::{self, Settings};
    use dnacomp_streams::qualities::tree::{self, Contexts};
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, PackedBases, copied_bytes, filled_bytes};
    use crate::errors::detached;
    use crate::monitor::Monitor;

    type SideStreams = [Bytes; STREAM_COUNT];

    fn borrowed(streams: &SideStreams) -> Streams<&[u8]> {
        Streams::from_array(streams.each_ref().map(|stream| &stream[..]))
    }

    #[pyfunction]
    fn holds_records(text: Bytes) -> bool {
        fastq::holds_records(&text)
    }

    #[pyfunction]
    fn holds_fasta_reads(text: Bytes) -> bool {
        fastq::fasta::holds_reads(&text)
    }

    #[pyfunction]
    fn split<'py>(
        py: Python<'py>,
        text: Bytes,
        monitor: &Monitor,
    ) -> PyResult<(Vec<u8>, usize, Vec<Bound<'py, PyBytes>>)> {
        let (bases, streams) = detached(py, || fastq::split(&text, monitor))?;
        let streams = streams.into_array().into_iter();
        let streams = streams.map(|stream| copied_bytes(py, &stream));
        let count = bases.len();
        Ok((bases.into_bytes(), count, streams.collect::<PyResult<_>>()?))
    }

    #[pyfunction]
    fn join<'py>(
        py: Python<'py>,
        bases: PackedBases,
        streams: SideStreams,
        size: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        filled_bytes(py, size, |out| {
            fastq::join(bases.as_bases(), &borrowed(&streams), out)
        })
    }

    /// The sizes of a block's records, summed by their number modulo `period`, and their count.
    #[pyfunction]
    fn measure(
        py: Python<'_>,
        streams: SideStreams,
        size: usize,
        period: NonZeroUsize,
    ) -> Option<(Vec<usize>, usize)> {
        py.detach(|| fastq::records::measure(&borrowed(&streams), size, period.get()))
    }

    /// The records of `text` that `kept` selects, and the number of the line that follows `text`.
    #[pyfunction]
    fn select<'py>(
        py: Python<'py>,
        text: Bytes,
        mut line: usize,
        kept: Vec<bool>,
    ) -> PyResult<(Bound<'py, PyBytes>, usize)> {
        let selected = py.detach(|| fastq::records::select(&text, &mut line, &kept));
        Ok((copied_bytes(py, &selected)?, line))
    }

    /// `model` is "quick" or "tree" for the tree coder, or "light" or "thorough" for the mixing model.
    #[pyfunction]
    fn encode_qualities(
        py: Python<'_>,
        model: &str,
        bases: PackedBases,
        streams: SideStreams,
        threads: usize,
        monitor: &Monitor,
    ) -> PyResult<Vec<u8>> {
        let streams = borrowed(&streams);
        let (lengths, qualities) = (streams.lengths, streams.qualities);
        detached(py, || {
            if model == "quick" {
                let reads = Reads {
                    lengths,
                    residues: &[],
                };
                return tree::encode(qualities, reads, Contexts::LastQuality, threads, monitor);
            }
            let residues = &fastq::residues(bases.as_bases(), &streams, qualities.len())?;
            let reads = Reads { lengths, residues };
            match model {
                "tree" => tree::encode(qualities, reads, Contexts::Learned, threads, monitor),
                _ => mixing::encode(
                    qualities,
                    reads,
                    Settings::new(model == "thorough"),
                    threads,
                    monitor,
                ),
            }
        })
    }

    /// Decodes a block's qualities, of which there may be at most `limit`. `coded` is the model's
    /// name, "tree" or "mixing", and its payload. `streams` are the block's other side streams.
    #[pyfunction]
    fn decode_qualities<'py>(
        py: Python<'py>,
        coded: (String, Bytes),
        bases: PackedBases,
        streams: SideStreams,
        limit: usize,
        threads: usize,
        monitor: &Monitor,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let ((model, payload), streams) = (coded, borrowed(&streams));
        let (bases, lengths) = (bases.as_bases(), streams.lengths);
        let count = detached(py, || fastq::residue_count(&streams, limit))?;
        filled_bytes(py, count, |out| {
            if model == "tree" {
                let residues = |out: &mut [u8]| fastq::write_residues(bases, &streams, out);
                return tree::decode(&payload, lengths, residues, out, threads, monitor);
            }
            let residues = &fastq::residues(bases, &streams, count)?;
            mixing::decode(&payload, Reads { lengths, residues }, out, threads, monitor)
        })
    }

    #[pyfunction]
    fn record_starts(py: Python<'_>, streams: SideStreams) -> PyResult<Vec<u8>> {
        let starts = detached(py, || fastq::record_starts(&borrowed(&streams)))?;
        Ok(starts.into_iter().flat_map(u32::to_le_bytes).collect())
    }
}
