//! Payloads that begin with the size of the stream that they decode to.

use dnacomp_runtime::{Error, Result};

use crate::varint::{self, Reader};

/// `coded`, preceded by `size`: the length of the stream that it decodes to.
pub fn with_size(size: usize, coded: &[u8]) -> Vec<u8> {
    let mut payload = Vec::with_capacity(coded.len() + 5);
    varint::write(&mut payload, size as u64);
    payload.extend_from_slice(coded);
    payload
}

/// Splits `payload` into the size that it declares, which must be at most `limit`, and the coded
/// bytes.
pub fn declared_size(payload: &[u8], limit: usize) -> Result<(usize, &[u8])> {
    let mut reader = Reader::new(payload);
    match reader.length()? {
        size if size <= limit => Ok((size, reader.rest())),
        _ => Err(Error::Corrupt("a stream is too large for its block")),
    }
}
