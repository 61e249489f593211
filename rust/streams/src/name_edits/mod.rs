//! The quick coder of names: each is a few edits of the one before, sorted into columns for zstd.

mod apply;
mod find;

use dnacomp_entropy::sized::{declared_size, with_size};
use dnacomp_entropy::varint::{self, Reader};
use dnacomp_runtime::{Error, Monitor, Result, memory};
use zstd::bulk;

use crate::decimal::MAX_DIGITS;

/// The columns hold: the edits; new text; the first bytes of differences; their other bytes; the
/// first bytes of whole numbers; and their other bytes.
const COLUMNS: usize = 6;
const ZSTD_LEVEL: i32 = 1;
const DAMAGED: Error = Error::Corrupt("the edits of names do not apply");

/// The kinds of edit. Each edit first keeps some bytes of the previous name.
mod edit {
    pub const BITS: u32 = 3;

    /// Copies the rest of the previous name, and ends the name.
    pub const REST: usize = 0;
    pub const END: usize = 1;
    pub const TEXT: usize = 2;
    pub const DIFFERENCE: usize = 3;
    pub const NUMBER: usize = 4;
    /// Repeats the first number that an edit wrote in this name.
    pub const AGAIN: usize = 5;
}

/// The payload, or `None` if `text` does not end in a line feed.
pub fn encode(text: &[u8], monitor: &Monitor) -> Result<Option<Vec<u8>>> {
    if !text.ends_with(b"\n") {
        return Ok(None);
    }
    // With room for its output, zstd can fail only for want of memory.
    let failed = |_| Error::OutOfMemory(text.len());
    let mut compressor = bulk::Compressor::new(ZSTD_LEVEL).map_err(failed)?;
    let mut payload = with_size(text.len(), &[]);
    for column in find::columns(text, monitor)? {
        let compressed = compressor.compress(&column).map_err(failed)?;
        varint::write(&mut payload, column.len() as u64);
        let is_smaller = compressed.len() < column.len();
        let stored = if is_smaller { &compressed } else { &column };
        varint::write_counted(&mut payload, stored);
    }
    Ok(Some(payload))
}

/// Restores a stream of at most `limit` bytes.
pub fn decode(payload: &[u8], limit: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let (size, coded) = declared_size(payload, limit)?;
    let mut reader = Reader::new(coded);
    let mut columns: [Vec<u8>; COLUMNS] = Default::default();
    // An edit writes at least one byte, and takes at most ten.
    let mut room = size.saturating_mul(10);
    for column in &mut columns {
        let (length, stored) = (reader.length()?, reader.counted_bytes()?);
        room = room.checked_sub(length).ok_or(DAMAGED)?;
        *column = memory::vec_with_capacity(length)?;
        if stored.len() == length {
            column.extend_from_slice(stored);
        } else {
            zstd::zstd_safe::decompress(column, stored).map_err(|_| DAMAGED)?;
        }
    }
    apply::names(
        columns.each_ref().map(|column| Reader::new(column)),
        size,
        monitor,
    )
}

/// The digits with which a text begins, as far as a number can hold them.
#[derive(Debug, Clone, Copy)]
struct Number {
    value: u64,
    length: usize,
    /// A number that replaces this number is padded with zeros to this width.
    width: usize,
}

impl Number {
    #[inline(always)]
    fn at(text: &[u8]) -> Self {
        let (mut value, mut length) = (0, 0);
        while let Some(digit @ b'0'..=b'9') = text.get(length)
            && length < MAX_DIGITS
        {
            (value, length) = (value * 10 + u64::from(digit - b'0'), length + 1);
        }
        let width = if text.starts_with(b"0") { length } else { 1 };
        Self {
            value,
            length,
            width,
        }
    }
}

/// How much of `text` comes before its next space.
#[inline(always)]
fn field_length(text: &[u8]) -> usize {
    memchr::memchr(b' ', text).unwrap_or(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coded_size(text: &[u8]) -> usize {
        let monitor = Monitor::default();
        let payload = encode(text, &monitor).unwrap().unwrap();
        assert_eq!(decode(&payload, text.len(), &monitor).unwrap(), text);
        payload.len()
    }

    #[test]
    fn any_lines_round_trip() {
        let mut rng = fastrand::Rng::with_seed(1);
        for alphabet in [
            &b"0019\n"[..],
            b"00a \n",
            b"9999999999999999999999990\n",
            b"01a.: \n\xff",
        ] {
            for length in [0, 1, 2, 40, 30_000] {
                let mut text: Vec<u8> = (0..length)
                    .map(|_| *rng.choice(alphabet).unwrap())
                    .collect();
                text.push(b'\n');
                coded_size(&text);
            }
        }
        assert_eq!(encode(b"no line feed", &Monitor::default()), Ok(None));
    }

    #[test]
    fn counters_cost_next_to_nothing() {
        let names: String = (0..5000)
            .map(|n| format!("run7.{n} id{:06} x\n", 3 * n))
            .collect();
        assert!(coded_size(names.as_bytes()) < 200);
    }
}
