//! Codes any bytes with the tree coder of qualities, which then predicts a byte from the last four.
//! This coding suits text made of numbers, in which zstd finds only short matches.

use dnacomp_entropy::sized::{declared_size, with_size};
use dnacomp_entropy::varint;
use dnacomp_runtime::{Monitor, Result, memory};

use crate::qualities::{Reads, tree};

/// The payload, or `None` for an empty stream.
pub fn encode(text: &[u8], monitor: &Monitor) -> Result<Option<Vec<u8>>> {
    if text.is_empty() {
        return Ok(None);
    }
    let coded = as_one_read(text.len(), |reads| tree::encode(text, reads, 1, monitor))?;
    Ok(Some(with_size(text.len(), &coded)))
}

/// Restores a stream of at most `limit` bytes.
pub fn decode(payload: &[u8], limit: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let (size, coded) = declared_size(payload, limit)?;
    let mut text = memory::zeroed_vec(size)?;
    as_one_read(size, |reads| {
        tree::decode(coded, reads, &mut text, 1, monitor)
    })?;
    Ok(text)
}

fn as_one_read<T>(length: usize, code: impl FnOnce(Reads<'_>) -> Result<T>) -> Result<T> {
    let (mut lengths, residues) = (Vec::new(), memory::zeroed_vec(length)?);
    varint::write(&mut lengths, length as u64);
    code(Reads {
        lengths: &lengths,
        residues: &residues,
    })
}
