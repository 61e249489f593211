//! Codes any bytes with the tree coder of qualities, which then predicts a byte from the last four.
//! This coding suits text made of numbers, in which zstd finds only short matches.

use dnacomp_entropy::sized::{declared_size, with_size};
use dnacomp_entropy::varint;
use dnacomp_runtime::{Monitor, Result, memory};

use crate::qualities::Reads;
use crate::qualities::tree::{self, Contexts};

/// The payload, or `None` for an empty stream.
pub fn encode(text: &[u8], monitor: &Monitor) -> Result<Option<Vec<u8>>> {
    if text.is_empty() {
        return Ok(None);
    }
    let (lengths, residues) = (&one_read(text.len()), &memory::zeroed_vec(text.len())?);
    let coded = tree::encode(
        text,
        Reads { lengths, residues },
        Contexts::Learned,
        1,
        monitor,
    )?;
    Ok(Some(with_size(text.len(), &coded)))
}

/// Restores a stream of at most `limit` bytes.
pub fn decode(payload: &[u8], limit: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let (size, coded) = declared_size(payload, limit)?;
    let mut text = memory::zeroed_vec(size)?;
    tree::decode(coded, &one_read(size), |_| Ok(()), &mut text, 1, monitor)?;
    Ok(text)
}

/// The stream of lengths that has one read.
fn one_read(length: usize) -> Vec<u8> {
    let mut lengths = Vec::new();
    varint::write(&mut lengths, length as u64);
    lengths
}
