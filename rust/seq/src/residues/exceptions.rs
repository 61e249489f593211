//! Reads the exceptions: runs of one byte, such as `N`, and literal text among the bases.

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Error, Result};

use super::ResidueStreams;

/// A run of residues that are not bases.
#[derive(Debug, Clone, Copy)]
pub struct Exception<'a> {
    /// How many of the block's bases come before the exception.
    pub position: usize,
    pub length: usize,
    /// The exception's bytes or, if it repeats one byte, just that byte.
    pub symbols: &'a [u8],
}

/// Reads the exceptions of a block in order.
#[derive(Debug, Clone)]
pub struct Exceptions<'a> {
    gaps: Reader<'a>,
    runs: Reader<'a>,
    symbols: Reader<'a>,
    position: usize,
}

impl<'a> Exceptions<'a> {
    pub fn new(streams: &ResidueStreams<&'a [u8]>) -> Self {
        Self {
            gaps: Reader::new(streams.gaps),
            runs: Reader::new(streams.runs),
            symbols: Reader::new(streams.symbols),
            position: 0,
        }
    }

    pub fn read(&mut self) -> Result<Option<Exception<'a>>> {
        if self.gaps.is_empty() {
            return Ok(None);
        }
        self.position += self.gaps.length()?;
        let run = self.runs.length()?;
        let length = run >> 1;
        if length == 0 {
            return Err(Error::Corrupt("an exception is empty"));
        }
        let symbols = self.symbols.bytes(if run & 1 == 1 { length } else { 1 })?;
        Ok(Some(Exception {
            position: self.position,
            length,
            symbols,
        }))
    }
}

/// Translates residue positions into base positions. The positions must be asked for in rising
/// order.
#[derive(Debug, Clone)]
pub struct BaseCounter<'a> {
    exceptions: Exceptions<'a>,
    next: Option<Exception<'a>>,
    skipped: usize,
}

impl<'a> BaseCounter<'a> {
    pub fn new(streams: &ResidueStreams<&'a [u8]>) -> Result<Self> {
        let mut exceptions = Exceptions::new(streams);
        Ok(Self {
            next: exceptions.read()?,
            exceptions,
            skipped: 0,
        })
    }

    /// How many of the first `residues` residues are bases.
    pub fn bases_before(&mut self, residues: usize) -> Result<usize> {
        while let Some(exception) = self.next {
            if residues < exception.position + self.skipped + exception.length {
                return Ok(exception.position.min(residues - self.skipped));
            }
            self.skipped += exception.length;
            self.next = self.exceptions.read()?;
        }
        Ok(residues - self.skipped)
    }
}
