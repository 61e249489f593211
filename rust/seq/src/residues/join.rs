//! From packed bases and the streams of [`ResidueStreams`] back to residues.

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Error, Result};

use super::{Exception, Exceptions, ResidueStreams};
use crate::Bases;
use crate::letters::{Alphabet, unpack};

/// A flag, for lower case or for U instead of T, that flips at listed positions.
struct Toggle<'a> {
    distances: Reader<'a>,
    next: usize,
    on: bool,
}

impl<'a> Toggle<'a> {
    fn new(distances: &'a [u8]) -> Self {
        // The flag starts on, with a flip due at position 0. That flip turns it off and reads the
        // first distance.
        Self {
            distances: Reader::new(distances),
            next: 0,
            on: true,
        }
    }

    fn at(&mut self, position: usize) -> Result<bool> {
        while self.next == position {
            self.on ^= true;
            self.next = if self.distances.is_empty() {
                usize::MAX
            } else {
                position + self.distances.length()?
            };
        }
        Ok(self.on)
    }
}

/// Rebuilds residues, in order, in pieces of any size.
pub struct ResidueJoiner<'a> {
    bases: Bases<'a>,
    position: usize,
    case: Toggle<'a>,
    uracil: Toggle<'a>,
    exceptions: Exceptions<'a>,
    exception: Option<Exception<'a>>,
}

impl<'a> ResidueJoiner<'a> {
    pub fn new(bases: Bases<'a>, streams: &ResidueStreams<&'a [u8]>) -> Result<Self> {
        let mut exceptions = Exceptions::new(streams);
        Ok(Self {
            bases,
            position: 0,
            case: Toggle::new(streams.case),
            uracil: Toggle::new(streams.uracil),
            exception: exceptions.read()?,
            exceptions,
        })
    }

    /// Writes the next residues to `out`, and returns their number. `out` is filled unless the
    /// residues run out.
    pub fn fill(&mut self, out: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while filled < out.len() {
            let count = match self.exception {
                Some(exception) if exception.position == self.position => {
                    self.write_exception(exception, &mut out[filled..])?
                }
                _ => self.write_bases(&mut out[filled..])?,
            };
            if count == 0 {
                break;
            }
            filled += count;
        }
        Ok(filled)
    }

    /// Fails unless every base and exception has been written.
    pub fn finish(self) -> Result<()> {
        if self.position != self.bases.len() || self.exception.is_some() {
            return Err(Error::Corrupt(
                "a block has more residues than its lines hold",
            ));
        }
        Ok(())
    }

    fn write_bases(&mut self, out: &mut [u8]) -> Result<usize> {
        let alphabet = Alphabet {
            lower_case: self.case.at(self.position)?,
            uracil: self.uracil.at(self.position)?,
        };
        let next_exception = self
            .exception
            .map_or(usize::MAX, |exception| exception.position);
        let end = self
            .bases
            .len()
            .min(self.case.next)
            .min(self.uracil.next)
            .min(next_exception);
        let count = out.len().min(end - self.position);
        unpack(self.bases, self.position, alphabet, &mut out[..count]);
        self.position += count;
        Ok(count)
    }

    fn write_exception(&mut self, mut exception: Exception<'a>, out: &mut [u8]) -> Result<usize> {
        let count = out.len().min(exception.length);
        if let [symbol] = exception.symbols {
            out[..count].fill(*symbol);
        } else {
            out[..count].copy_from_slice(&exception.symbols[..count]);
            exception.symbols = &exception.symbols[count..];
        }
        exception.length -= count;
        self.exception = if exception.length == 0 {
            self.exceptions.read()?
        } else {
            Some(exception)
        };
        Ok(count)
    }
}
