#[pyo3::pymodule(submodule)]
pub mod contigs {
    use std::sync::Mutex;

    use dnacomp_assembly::{self as assembly, Kind, Outlook};
    use dnacomp_placement::{self as placement, Layout, Thresholds};
    use dnacomp_runtime::{Error, Result};
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, PackedBases, copied_bytes};
    use crate::errors::detached;
    use crate::monitor::Monitor;

    /// A block's layout of reads: its streams of lengths, gaps and runs, and the quality class of
    /// each residue.
    type LayoutParts = [Bytes; 4];

    fn layout(parts: &LayoutParts, bases: usize, limit: usize) -> Result<Layout> {
        Layout::with_limit(parts.each_ref().map(|part| &part[..]), bases, limit)
    }

    #[pyfunction]
    fn fit_thresholds(qualities: Bytes) -> (Thresholds, bool) {
        placement::fit_thresholds(&qualities)
    }

    /// The stream of the lengths of reads, from the streams of steps and lengths of FASTA.
    #[pyfunction]
    fn fasta_lengths(py: Python<'_>, steps: Bytes, lengths: Bytes) -> PyResult<Vec<u8>> {
        detached(py, || dnacomp_fastq::fasta::read_lengths(&steps, &lengths))
    }

    #[pyfunction]
    fn classify(py: Python<'_>, qualities: Bytes, thresholds: Thresholds) -> PyResult<Vec<u8>> {
        detached(py, || placement::classify(&qualities, thresholds))
    }

    #[pyclass(frozen, module = "dnacomp._native.contigs")]
    struct Reads(placement::Reads);

    #[pymethods]
    impl Reads {
        #[new]
        fn new(py: Python<'_>, bases: PackedBases, parts: LayoutParts) -> PyResult<Self> {
            let bases = bases.as_bases();
            detached(py, || {
                placement::Reads::new(layout(&parts, bases.len(), usize::MAX)?, bases)
            })
            .map(Self)
        }

        #[getter]
        fn are_long(&self) -> bool {
            Kind::of(&self.0.layout) == Kind::Long
        }
    }

    #[pyclass(frozen, module = "dnacomp._native.contigs")]
    struct Mapper(assembly::Mapper);

    #[pymethods]
    impl Mapper {
        #[new]
        fn new(for_long_reads: bool) -> Self {
            Self(assembly::Mapper::new(if for_long_reads {
                Kind::Long
            } else {
                Kind::Short
            }))
        }

        #[getter]
        fn length(&self) -> usize {
            self.0.genome().len()
        }

        #[getter]
        fn memory(&self) -> usize {
            self.0.memory()
        }

        fn extended(
            &self,
            py: Python<'_>,
            bases: PackedBases,
            monitor: &Monitor,
        ) -> PyResult<Self> {
            detached(py, || self.0.extended(bases.as_bases(), monitor)).map(Self)
        }

        fn placed_per_mille(
            &self,
            py: Python<'_>,
            reads: &Reads,
            monitor: &Monitor,
        ) -> PyResult<usize> {
            detached(py, || self.0.placed_per_mille(&reads.0, monitor))
        }

        /// Codes the reads as places in the genome. Returns the payload, the packed bases of
        /// unplaced reads and the number of those bases.
        ///
        /// The payload has queues, unless `tries_adaptive` is set and it is smaller without them.
        fn encode(
            &self,
            py: Python<'_>,
            reads: &Reads,
            frontier: usize,
            tries_adaptive: bool,
            threads: usize,
            monitor: &Monitor,
        ) -> PyResult<(Vec<u8>, Vec<u8>, usize)> {
            let encoded = detached(py, || {
                let alignments = self.0.align(&reads.0, threads, monitor)?;
                let genome = self.0.genome();
                let encode = |is_queued| {
                    placement::encode(genome, &reads.0, &alignments, frontier, is_queued, monitor)
                };
                let mut best = encode(true)?;
                if tries_adaptive {
                    best = std::cmp::min_by_key(best, encode(false)?, |each| each.payload.len());
                }
                Ok(best)
            })?;
            let count = encoded.unplaced.len();
            Ok((encoded.payload, encoded.unplaced.into_bytes(), count))
        }
    }

    /// An assembler of reads. It holds `None` once `finish` has been called.
    #[pyclass(frozen, module = "dnacomp._native.contigs")]
    struct Assembler(Mutex<Option<assembly::Assembler>>);

    fn finished() -> Error {
        Error::Invalid("the assembly is already finished".into())
    }

    #[pymethods]
    impl Assembler {
        #[new]
        fn new(py: Python<'_>, known: &Mapper, memory: usize) -> PyResult<Self> {
            let assembler = detached(py, || assembly::Assembler::new(known.0.kind(), memory))?;
            Ok(Self(Mutex::new(Some(assembler))))
        }

        /// Assembles one more block of reads, and returns whether more reads would improve the
        /// contigs.
        fn add(
            &self,
            py: Python<'_>,
            reads: &Reads,
            known: &Mapper,
            threads: usize,
            monitor: &Monitor,
        ) -> PyResult<bool> {
            detached(py, || {
                let mut assembler = self.0.lock().map_err(|_| finished())?;
                let outlook = assembler
                    .as_mut()
                    .ok_or_else(finished)?
                    .add(&reads.0, &known.0, threads, monitor)?;
                Ok(outlook == Outlook::Growing)
            })
        }

        /// Returns the packed contigs, their length in bases, and for each block the position at
        /// which the contigs that it started begin.
        fn finish(
            &self,
            py: Python<'_>,
            monitor: &Monitor,
        ) -> PyResult<(Vec<u8>, usize, Vec<usize>)> {
            let contigs = detached(py, || {
                let assembler = self.0.lock().map_err(|_| finished())?.take();
                assembler.ok_or_else(finished)?.finish(monitor)
            })?;
            let length = contigs.bases.len();
            Ok((contigs.bases.into_bytes(), length, contigs.frontiers))
        }
    }

    #[pyclass(frozen, module = "dnacomp._native.contigs")]
    struct Genome(placement::Genome);

    #[pymethods]
    impl Genome {
        #[new]
        fn new() -> Self {
            Self(placement::Genome::default())
        }

        /// This genome followed by `parts`.
        fn extended(&self, py: Python<'_>, parts: Vec<PackedBases>) -> PyResult<Self> {
            let parts = parts.iter().map(PackedBases::as_bases);
            let parts = Vec::from_iter([self.0.forward()].into_iter().chain(parts));
            detached(py, || placement::Genome::new(&parts)).map(Self)
        }

        /// Decodes the `count` bases of a block, packed. The block may have at most `limit`
        /// residues.
        fn decode<'py>(
            &self,
            py: Python<'py>,
            payload: Bytes,
            unplaced: PackedBases,
            parts: LayoutParts,
            count_and_limit: (usize, usize),
            monitor: &Monitor,
        ) -> PyResult<Bound<'py, PyBytes>> {
            let (count, limit) = count_and_limit;
            let bases = detached(py, || {
                placement::decode(
                    &self.0,
                    &layout(&parts, count, limit)?,
                    &payload,
                    unplaced.as_bases(),
                    monitor,
                )
            })?;
            copied_bytes(py, bases.as_bases().as_bytes())
        }
    }
}
