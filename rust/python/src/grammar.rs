//! The `sequitur` and `gtac` methods: grammars and their coding.

#[pyo3::pymodule(submodule)]
pub mod grammar {
    use dnacomp_grammar::coding::{self, Header};
    use dnacomp_grammar::stream::{self, Stream, Token};
    use dnacomp_grammar::{Statistics, Symbol};
    use pyo3::IntoPyObjectExt;
    use pyo3::exceptions::{PyIndexError, PyValueError};
    use pyo3::prelude::*;

    use crate::buffer::{Bytes, PackedBases};
    use crate::errors::{IntoPyResult, detached};
    use crate::monitor::Monitor;

    #[pymodule_export]
    const MAX_BASES: usize = dnacomp_grammar::MAX_BASES;

    fn stream_named(name: &str) -> PyResult<Stream> {
        (Stream::ALL.into_iter().find(|stream| stream.name() == name))
            .ok_or_else(|| PyValueError::new_err(format!("unknown stream {name:?}")))
    }

    #[pyclass(frozen, eq, module = "dnacomp._native.grammar")]
    #[derive(PartialEq)]
    struct Grammar(dnacomp_grammar::Grammar);

    #[pymethods]
    impl Grammar {
        fn right_sides(&self) -> Vec<Vec<u32>> {
            let numbers = |side: &[Symbol]| side.iter().map(|symbol| symbol.0).collect();
            self.0.right_sides().map(numbers).collect()
        }

        fn statistics(&self, py: Python<'_>) -> (usize, usize, usize, usize, usize, f64) {
            let found = py.detach(|| Statistics::of(&self.0));
            (
                found.bases,
                found.productions,
                found.rhs_length,
                found.longest_repeat,
                found.max_repeats,
                found.entropy,
            )
        }

        fn letters(
            &self,
            py: Python<'_>,
            rule: usize,
            complement: bool,
            monitor: &Monitor,
        ) -> PyResult<String> {
            if rule > self.0.rule_count() {
                return Err(PyIndexError::new_err("no such rule"));
            }
            let mut letters = String::new();
            let spell = |base: u8| letters.push(b"ACGT"[usize::from(base)].into());
            detached(py, || self.0.derive(rule, complement, monitor, spell))?;
            Ok(letters)
        }

        fn packed(&self, py: Python<'_>, monitor: &Monitor) -> PyResult<Vec<u8>> {
            Ok(detached(py, || self.0.expand(monitor))?.into_bytes())
        }

        /// The grammar's symbol stream. Each token is a symbol's number, `None` for the mark `#`,
        /// or a tuple that points at a rule's first appearance.
        fn tokens<'py>(
            &self,
            py: Python<'py>,
            stream: &str,
            monitor: &Monitor,
        ) -> PyResult<Vec<Bound<'py, PyAny>>> {
            let stream = stream_named(stream)?;
            let written = detached(py, || stream::write(&self.0, stream, monitor))?;
            let convert = |token| match token {
                Token::Symbol(Symbol(number)) => number.into_bound_py_any(py),
                Token::Mark => Ok(py.None().into_bound(py)),
                Token::Tuple(tuple) => {
                    let complement = u32::from(tuple.complement);
                    if stream == Stream::Marker {
                        return (tuple.offset, tuple.length, complement).into_bound_py_any(py);
                    }
                    (tuple.rule, tuple.offset, tuple.length, complement).into_bound_py_any(py)
                }
            };
            written.tokens.into_iter().map(convert).collect()
        }

        fn pruned(
            &self,
            py: Python<'_>,
            stream: &str,
            offset: f64,
            monitor: &Monitor,
        ) -> PyResult<Self> {
            let stream = stream_named(stream)?;
            detached(py, || {
                dnacomp_grammar::prune(&self.0, stream, offset, monitor)
            })
            .map(Self)
        }

        fn encode(&self, py: Python<'_>, stream: &str, monitor: &Monitor) -> PyResult<Vec<u8>> {
            let stream = stream_named(stream)?;
            detached(py, || coding::encode(&self.0, stream, monitor))
        }
    }

    #[pyfunction]
    fn sequitur(
        py: Python<'_>,
        bases: PackedBases,
        reverse_complements: bool,
        kieffer_yang: bool,
        monitor: &Monitor,
    ) -> PyResult<Grammar> {
        use dnacomp_grammar::sequitur::{Options, infer};
        let options = Options {
            reverse_complements,
            kieffer_yang,
        };
        detached(py, || infer(bases.as_bases(), options, monitor)).map(Grammar)
    }

    #[pyfunction]
    fn gtac(
        py: Python<'_>,
        bases: PackedBases,
        reverse_complements: bool,
        a_and_r_variables: bool,
        monitor: &Monitor,
    ) -> PyResult<Grammar> {
        use dnacomp_grammar::gtac::{Options, infer};
        let options = Options {
            reverse_complements,
            a_and_r_variables,
        };
        detached(py, || infer(bases.as_bases(), options, monitor)).map(Grammar)
    }

    #[pyfunction]
    fn decode(
        py: Python<'_>,
        payload: Bytes,
        count: usize,
        monitor: &Monitor,
    ) -> PyResult<Grammar> {
        detached(py, || {
            let grammar = coding::decode(&payload, count, monitor)?;
            monitor.advance(count)?;
            Ok(Grammar(grammar))
        })
    }

    /// Describes a payload: the name of its symbol stream, whether it has reverse complements, its
    /// number of rules, and the bytes of memory that decoding takes.
    #[pyfunction]
    fn describe(payload: Bytes, count: usize) -> PyResult<(&'static str, bool, usize, usize)> {
        let (header, _) = Header::parse(&payload, count).into_py_result()?;
        let memory = header.decoding_memory();
        Ok((
            header.stream.name(),
            header.complements,
            header.rules,
            memory,
        ))
    }
}
