//! The `copy` codec's superblocks: coding them, decoding them in order, and reading regions.

#[pyo3::pymodule(submodule)]
pub mod superblock {
    use std::cell::RefCell;
    use std::ops::Range;
    use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

    use dnacomp_copy::superblock::{Cache, Decoder, Head, Storage, chain_starts, costs, region};
    use dnacomp_copy::{levels, search};
    use dnacomp_runtime::{Error, Result};
    use pyo3::prelude::*;
    use pyo3::types::PyBytes;

    use crate::buffer::{Bytes, PackedBases, copied_bytes, filled_bytes};
    use crate::errors::{IntoPyResult, detached};
    use crate::monitor::Monitor;

    /// A superblock's head, its number of bases and its pieces.
    type Coded = (Bytes, usize, Bytes);

    /// Codes superblocks, each of which may copy from the reference and from those before it.
    /// `reference` is packed bases, and may be empty.
    #[pyclass(module = "dnacomp._native.superblock")]
    struct Encoder {
        encoder: dnacomp_copy::Encoder,
        reference: Bytes,
    }

    #[pymethods]
    impl Encoder {
        #[new]
        fn new(
            py: Python<'_>,
            effort: &str,
            max_seed_bytes: usize,
            reference: Bytes,
            threads: usize,
            monitor: &Monitor,
        ) -> PyResult<Self> {
            let encoder = detached(py, || {
                let effort = levels::effort(effort, max_seed_bytes)?;
                dnacomp_copy::Encoder::new(effort, &reference, threads, monitor)
            })?;
            Ok(Self { encoder, reference })
        }

        /// The packed consensus sequences of the repeat families in `parts`, to be coded just
        /// before `parts`, and their number of bases.
        fn consensus(
            &self,
            py: Python<'_>,
            parts: Vec<PackedBases>,
            threads: usize,
            monitor: &Monitor,
        ) -> PyResult<(Vec<u8>, usize)> {
            let parts: Vec<_> = parts.iter().map(PackedBases::as_bases).collect();
            let bases = detached(py, || self.encoder.consensus(&parts, threads, monitor))?;
            let count = bases.len();
            Ok((bases.into_bytes(), count))
        }

        /// Codes `parts` as one superblock, and returns its head and its pieces.
        fn encode<'py>(
            &mut self,
            py: Python<'py>,
            parts: Vec<PackedBases>,
            is_seekable: bool,
            threads: usize,
            monitor: &Monitor,
        ) -> PyResult<(Vec<u8>, Bound<'py, PyBytes>)> {
            let parts: Vec<_> = parts.iter().map(PackedBases::as_bases).collect();
            let Self { encoder, reference } = self;
            let coded = detached(py, || {
                encoder.encode(reference, &parts, is_seekable, threads, monitor)
            })?;
            let pieces = filled_bytes(py, coded.pieces_size(), |out| {
                coded.write_pieces(out);
                Ok(())
            })?;
            Ok((coded.head, pieces))
        }

        fn resume(
            &mut self,
            py: Python<'_>,
            coded: Coded,
            threads: usize,
            monitor: &Monitor,
        ) -> PyResult<()> {
            let (Self { encoder, reference }, (head, count, pieces)) = (self, coded);
            detached(py, || {
                encoder.resume(
                    reference,
                    &Head::parse(&head, count)?,
                    &pieces,
                    threads,
                    monitor,
                )
            })
        }
    }

    /// The decoded bases of a chain of superblocks. Any number of threads may read them.
    #[pyclass(frozen, module = "dnacomp._native.superblock")]
    pub struct Chain {
        decoder: RwLock<Decoder>,
        reference: Bytes,
    }

    #[pymethods]
    impl Chain {
        #[new]
        fn new(reference: Bytes) -> Self {
            Self {
                decoder: RwLock::default(),
                reference,
            }
        }

        /// Decodes a superblock and appends its bases. If `salvages`, a damaged piece makes lost
        /// bases and no error.
        fn decode(
            &self,
            py: Python<'_>,
            coded: Coded,
            salvages: bool,
            threads: usize,
            monitor: &Monitor,
        ) -> PyResult<()> {
            let (head, count, pieces) = coded;
            detached(py, || {
                let head = Head::parse(&head, count)?;
                self.writable()
                    .decode(&self.reference, &head, &pieces, salvages, threads, monitor)
            })
        }

        /// Appends lost bases, in place of superblocks that are missing.
        fn skip(&self, py: Python<'_>, count: usize) -> PyResult<()> {
            detached(py, || self.writable().skip(&self.reference, count))
        }

        fn read<'py>(
            &self,
            py: Python<'py>,
            start: usize,
            count: usize,
        ) -> PyResult<Bound<'py, PyBytes>> {
            filled_bytes(py, count.div_ceil(4), |out| {
                self.readable().read(start, count, out)
            })
        }

        /// A mask of the `count` bases from `start`, at two bits a base, with 1 for each lost base.
        /// `None` if no base is lost.
        fn lost(&self, py: Python<'_>, start: usize, count: usize) -> Option<Vec<u8>> {
            py.detach(|| self.readable().lost(&self.reference, start, count))
        }
    }

    impl Chain {
        pub fn readable(&self) -> RwLockReadGuard<'_, Decoder> {
            self.decoder.read().unwrap_or_else(PoisonError::into_inner)
        }

        fn writable(&self) -> RwLockWriteGuard<'_, Decoder> {
            self.decoder.write().unwrap_or_else(PoisonError::into_inner)
        }
    }

    /// Reads regions from a chain of superblocks by fetching only the pieces that they need.
    #[pyclass(frozen, module = "dnacomp._native.superblock")]
    struct Tracer {
        reference: Bytes,
        starts: Vec<usize>,
        heads: Vec<Bytes>,
        /// A Python function that takes a superblock's number, an offset and a size, and returns
        /// those bytes of its pieces.
        read_pieces: Py<PyAny>,
        /// For a remote file: takes a list of the arguments that `read_pieces` will soon get.
        expect: Option<Py<PyAny>>,
        threads: usize,
        cache: Mutex<Cache>,
        cache_bytes: usize,
    }

    #[pymethods]
    impl Tracer {
        /// `superblocks` has the head and the number of bases of each superblock.
        #[new]
        fn new(
            reference: Bytes,
            superblocks: Vec<(Bytes, u32)>,
            read_pieces: Py<PyAny>,
            expect: Option<Py<PyAny>>,
            threads: usize,
            cache_bytes: usize,
        ) -> Self {
            Self {
                reference,
                starts: chain_starts(superblocks.iter().map(|&(_, count)| count)),
                heads: superblocks.into_iter().map(|(head, _)| head).collect(),
                read_pieces,
                expect,
                threads,
                cache: Mutex::new(Cache::new(cache_bytes)),
                cache_bytes,
            }
        }

        /// The `count` packed bases from `start`, or `None` if decoding the chain up to there is
        /// less work.
        fn read<'py>(
            &self,
            py: Python<'py>,
            start: usize,
            count: usize,
            monitor: &Monitor,
        ) -> PyResult<Option<Bound<'py, PyBytes>>> {
            let (found, raised) = py.detach(|| {
                let storage = PythonStorage {
                    tracer: self,
                    monitor,
                    raised: RefCell::new(None),
                };
                // If another thread holds the cache, this call uses its own. Waiting would
                // serialise threads, and would hang a child that was forked while the lock was
                // held.
                let (mut shared, mut own) = (self.cache.try_lock(), Cache::new(self.cache_bytes));
                let cache = shared.as_deref_mut().unwrap_or(&mut own);
                let found = region::read(&storage, cache, &self.reference, start..start + count);
                (found, storage.raised.into_inner())
            });
            let found = raised.map_or_else(|| found.into_py_result(), Err)?;
            found
                .map(|bases| copied_bytes(py, bases.as_bases().as_bytes()))
                .transpose()
        }
    }

    struct PythonStorage<'a> {
        tracer: &'a Tracer,
        monitor: &'a Monitor,
        /// The exception that stopped the work, such as an `OSError` or Ctrl-C.
        raised: RefCell<Option<PyErr>>,
    }

    impl PythonStorage<'_> {
        fn call<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T> {
            self.monitor.check()?;
            let result = Python::try_attach(work).ok_or(Error::Cancelled)?;
            result.map_err(|error| {
                self.raised.replace(Some(error));
                Error::Cancelled
            })
        }
    }

    impl Storage for PythonStorage<'_> {
        fn starts(&self) -> &[usize] {
            &self.tracer.starts
        }

        fn head(&self, superblock: usize) -> &[u8] {
            &self.tracer.heads[superblock]
        }

        fn read(&self, superblock: usize, bytes: Range<usize>) -> Result<Vec<u8>> {
            self.call(|py| {
                let read = self
                    .tracer
                    .read_pieces
                    .call1(py, (superblock, bytes.start, bytes.len()))?;
                Ok(read.extract::<Bytes>(py)?.to_vec())
            })
        }

        fn check(&self) -> Result<()> {
            self.call(|py| py.check_signals())
        }

        fn threads(&self) -> usize {
            self.tracer.threads
        }

        fn is_remote(&self) -> bool {
            self.tracer.expect.is_some()
        }

        fn expect(&self, reads: Vec<(usize, Range<usize>)>) -> Result<()> {
            let reads = reads.into_iter();
            let reads: Vec<_> = reads.map(|(of, at)| (of, at.start, at.len())).collect();
            match &self.tracer.expect {
                Some(expect) => self.call(|py| expect.call1(py, (reads,)).map(drop)),
                None => Ok(()),
            }
        }
    }

    /// The number of a superblock's matches, and the number of bases in them.
    #[pyfunction]
    fn counts(head: Bytes, count: usize) -> PyResult<(usize, usize)> {
        let head = Head::parse(&head, count).into_py_result()?;
        Ok((head.matches, head.copied_bases()))
    }

    #[pyfunction]
    fn bytes_before(
        py: Python<'_>,
        coded: Coded,
        origin: usize,
        positions: Vec<usize>,
    ) -> PyResult<Vec<f64>> {
        let (head, count, pieces) = coded;
        detached(py, || {
            costs::bytes_before(&Head::parse(&head, count)?, &pieces, origin, &positions)
        })
    }

    #[pyfunction]
    fn repeated_share(py: Python<'_>, bases: PackedBases, monitor: &Monitor) -> PyResult<f64> {
        detached(py, || search::repeated_share(bases.as_bases(), monitor))
    }
}
