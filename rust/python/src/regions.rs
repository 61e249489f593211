//! Records and regions in decoded FASTA text.

#[pyo3::pymodule(submodule)]
pub mod regions {
    use std::num::NonZeroUsize;

    use dnacomp_entropy::varint::{self, Reader};
    use dnacomp_seq::records::{self, LineState, Locator};
    use dnacomp_seq::residues::{ResidueMap, ResidueStreams};
    use pyo3::exceptions::{PyIndexError, PyValueError};
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, PackedBases, filled_bytes};
    use crate::errors::{IntoPyResult, detached};

    /// A block's lengths, its names, and its flaws as (record, position, kind).
    type Outline = (Vec<usize>, Vec<u8>, Flaws);
    type Flaws = Vec<(usize, usize, u8)>;

    fn flaws_of(outline: &records::Outline) -> Flaws {
        let flaws = outline.flaws.iter();
        flaws
            .map(|flaw| (flaw.record, flaw.position, flaw.kind as u8))
            .collect()
    }

    fn line_state(number: u8) -> PyResult<LineState> {
        LineState::from_number(number)
            .ok_or_else(|| PyValueError::new_err("a line state must be 0, 1 or 2"))
    }

    /// A decoded block, from which characters of sequence are taken by their number.
    #[pyclass(frozen, module = "dnacomp._native.regions")]
    struct Sequence {
        text: Bytes,
        locator: Locator,
    }

    #[pymethods]
    impl Sequence {
        #[new]
        fn new(py: Python<'_>, text: Bytes, start: u8) -> PyResult<Self> {
            let start = line_state(start)?;
            let locator = py.detach(|| Locator::new(&text, start));
            Ok(Self { text, locator })
        }

        fn __len__(&self) -> usize {
            self.locator.total()
        }

        #[getter]
        fn text_size(&self) -> usize {
            self.text.len()
        }

        fn extract(&self, start: usize, end: usize) -> Vec<u8> {
            self.locator.extract(&self.text, start..end)
        }
    }

    /// A block's residues, which are spelled out from just the bases that a region has.
    #[pyclass(frozen, module = "dnacomp._native.regions")]
    struct Residues(ResidueMap);

    #[pymethods]
    impl Residues {
        /// `streams` are the block's case, uracil, gaps, runs and symbols.
        #[new]
        fn new(py: Python<'_>, bases: usize, streams: [Bytes; 5]) -> PyResult<Self> {
            let streams = ResidueStreams::from_array(streams.each_ref().map(|stream| &stream[..]));
            detached(py, || ResidueMap::new(bases, &streams)).map(Self)
        }

        fn __len__(&self) -> usize {
            self.0.residues()
        }

        #[getter]
        fn size_in_bytes(&self) -> usize {
            self.0.size_in_bytes()
        }

        fn bases_before(&self, residues: usize) -> usize {
            self.0.bases_before(residues)
        }

        fn spell<'py>(
            &self,
            py: Python<'py>,
            start: usize,
            end: usize,
            bases: PackedBases,
        ) -> PyResult<Bound<'py, PyBytes>> {
            filled_bytes(py, end - start, |out| {
                self.0.spell(start, bases.as_bases(), out);
                Ok(())
            })
        }
    }

    /// The names and bounds of records. Any thread may read the table once it is finished.
    #[pyclass(module = "dnacomp._native.regions")]
    #[derive(Default)]
    struct RecordTable(records::RecordTable);

    #[pymethods]
    impl RecordTable {
        #[new]
        fn new() -> Self {
            Self::default()
        }

        fn add_outline(&mut self, lengths: Vec<usize>, names: &[u8], start: u8) -> PyResult<()> {
            let start = line_state(start)?;
            self.0.add(&lengths, names, start).into_py_result()
        }

        fn add_text(&mut self, py: Python<'_>, text: Bytes, start: u8) -> PyResult<Flaws> {
            let start = line_state(start)?;
            detached(py, || {
                let outline = records::outline(&text, start);
                self.0.add(&outline.lengths, &outline.names, start)?;
                Ok(flaws_of(&outline))
            })
        }

        fn end_file(&mut self) {
            self.0.end_file();
        }

        fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
            detached(py, || self.0.finish())
        }

        fn __len__(&self) -> usize {
            self.0.len()
        }

        #[getter]
        fn characters(&self) -> u64 {
            self.0.characters()
        }

        #[getter]
        fn size_in_bytes(&self) -> usize {
            self.0.size_in_bytes()
        }

        fn find(&self, name: &[u8]) -> Option<usize> {
            self.0.find(name)
        }

        fn name(&self, record: usize) -> PyResult<&[u8]> {
            Ok(self.0.name(self.existing(record)?))
        }

        fn span(&self, record: usize) -> PyResult<(u64, u64)> {
            let span = self.0.span(self.existing(record)?);
            Ok((span.start, span.end))
        }

        fn file_of(&self, record: usize) -> usize {
            self.0.file_of(record)
        }

        fn duplicates(&self) -> Vec<usize> {
            self.0.duplicates().to_vec()
        }

        fn with_odd_names(&self) -> Vec<usize> {
            self.0.with_odd_names()
        }
    }

    impl RecordTable {
        fn existing(&self, record: usize) -> PyResult<usize> {
            let found = (record < self.0.len()).then_some(record);
            found.ok_or_else(|| PyIndexError::new_err("no such record"))
        }
    }

    #[pyfunction]
    fn outline(py: Python<'_>, text: Bytes, start: u8) -> PyResult<Outline> {
        let start = line_state(start)?;
        let outline = py.detach(|| records::outline(&text, start));
        let flaws = flaws_of(&outline);
        Ok((outline.lengths, outline.names, flaws))
    }

    #[pyfunction]
    fn line_state_after(text: Bytes, start: u8) -> PyResult<u8> {
        Ok(line_state(start)?.after(&text) as u8)
    }

    #[pyfunction]
    fn wrap(sequence: Bytes, width: NonZeroUsize, used: usize) -> Vec<u8> {
        records::wrap(&sequence, width.get(), used)
    }

    #[pyfunction]
    fn pack_numbers(numbers: Vec<u64>) -> Vec<u8> {
        let mut out = Vec::new();
        for number in numbers {
            varint::write(&mut out, number);
        }
        out
    }

    #[pyfunction]
    fn parse_numbers(stream: Bytes) -> PyResult<Vec<usize>> {
        let mut reader = Reader::new(&stream);
        std::iter::from_fn(|| (!reader.is_empty()).then(|| reader.length().into_py_result()))
            .collect()
    }
}
