//! From residues to packed bases and the streams of [`ResidueStreams`].

use dnacomp_entropy::varint;
use dnacomp_runtime::Result;

use super::ResidueStreams;
use crate::BaseBuffer;
use crate::letters::{Alphabet, base_of, pack_prefix};

/// A literal exception ends where this many bases follow in a row. Fewer may be letters of an
/// ordinary word.
const BASES_ENDING_A_LITERAL: usize = 8;

/// An exception that the next bytes may still lengthen.
#[derive(Debug, Clone, Copy)]
struct OpenException {
    position: usize,
    length: usize,
    /// The repeated byte, or `None` for literal text.
    symbol: Option<u8>,
}

#[derive(Debug, Default)]
pub struct ResidueSplitter {
    bases: BaseBuffer,
    streams: ResidueStreams<Vec<u8>>,
    alphabet: Alphabet,
    last_case_change: usize,
    last_uracil_change: usize,
    last_exception: usize,
    open: Option<OpenException>,
}

impl ResidueSplitter {
    pub fn with_capacity(residues: usize) -> Result<Self> {
        Ok(Self {
            bases: BaseBuffer::with_capacity(residues)?,
            ..Self::default()
        })
    }

    /// Splits the next residues. Pieces of a few kilobytes or more are fastest.
    pub fn push(&mut self, mut text: &[u8]) {
        while let Some(&first) = text.first() {
            let used = if let Some(base) = base_of(first) {
                self.follow_spelling(first, base);
                pack_prefix(text, self.alphabet, &mut self.bases)
            } else if is_sequence_code(first) {
                let length = text.iter().take_while(|&&byte| byte == first).count();
                self.add_exception(Some(first), &text[..length])
            } else {
                self.add_exception(None, &text[..literal_length(text)])
            };
            text = &text[used..];
        }
    }

    pub fn finish(mut self) -> (BaseBuffer, ResidueStreams<Vec<u8>>) {
        self.close_exception();
        (self.bases, self.streams)
    }

    fn follow_spelling(&mut self, letter: u8, base: u8) {
        let position = self.bases.len();
        if letter.is_ascii_lowercase() != self.alphabet.lower_case {
            self.alphabet.lower_case ^= true;
            write_distance(&mut self.streams.case, &mut self.last_case_change, position);
        }
        if base == 3 && letter.eq_ignore_ascii_case(&b'U') != self.alphabet.uracil {
            self.alphabet.uracil ^= true;
            write_distance(
                &mut self.streams.uracil,
                &mut self.last_uracil_change,
                position,
            );
        }
    }

    fn add_exception(&mut self, symbol: Option<u8>, text: &[u8]) -> usize {
        let position = self.bases.len();
        match &mut self.open {
            Some(open) if open.position == position && open.symbol == symbol => {
                open.length += text.len()
            }
            _ => {
                self.close_exception();
                self.open = Some(OpenException {
                    position,
                    length: text.len(),
                    symbol,
                });
                self.streams.symbols.extend(symbol);
            }
        }
        if symbol.is_none() {
            self.streams.symbols.extend_from_slice(text);
        }
        text.len()
    }

    fn close_exception(&mut self) {
        if let Some(open) = self.open.take() {
            write_distance(
                &mut self.streams.gaps,
                &mut self.last_exception,
                open.position,
            );
            varint::write(
                &mut self.streams.runs,
                (open.length as u64) << 1 | u64::from(open.symbol.is_none()),
            );
        }
    }
}

/// Appends the distance from `last` to `position`.
fn write_distance(distances: &mut Vec<u8>, last: &mut usize, position: usize) {
    varint::write(distances, (position - *last) as u64);
    *last = position;
}

/// Whether `byte` is an IUPAC code, a mask or a gap. These occur among bases, often in runs.
fn is_sequence_code(byte: u8) -> bool {
    b"NRYKMSWBDHVX-.*?".contains(&byte.to_ascii_uppercase())
}

fn literal_length(text: &[u8]) -> usize {
    let mut end = 1;
    for (index, &byte) in text.iter().enumerate() {
        if base_of(byte).is_none() && !matches!(byte, b'N' | b'n' | b'-') {
            end = index + 1;
        } else if index + 1 - end == BASES_ENDING_A_LITERAL {
            break;
        }
    }
    end
}
