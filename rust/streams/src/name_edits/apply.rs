use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Monitor, Result};

use super::{COLUMNS, DAMAGED, Number, edit, field_length};
use crate::decimal;
use crate::output::Output;

/// The `size` bytes of names that the columns describe.
pub fn names(columns: [Reader<'_>; COLUMNS], size: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let [mut edits, mut text, mut numbers @ ..] = columns;
    let mut out = Output::new(size)?;
    // What is left of the previous name, without its line feed.
    let mut before = 0..0;
    while out.length < size {
        monitor.check()?;
        let (start, mut first_number) = (out.length, None);
        loop {
            let code = edits.number()? as usize;
            let (kind, kept) = (code % (1 << edit::BITS), code >> edit::BITS);
            if kept > before.len() {
                return Err(DAMAGED);
            }
            out.repeat(before.start..before.start + kept)?;
            before.start += kept;
            match kind {
                edit::REST => break out.repeat(before)?,
                edit::END => break,
                edit::TEXT => {
                    let length = memchr::memchr(b'\n', text.rest()).ok_or(DAMAGED)?;
                    (out.extend(length)?).copy_from_slice(&text.bytes(length + 1)?[..length]);
                    before.start += field_length(&out.text[before.clone()]);
                }
                _ => {
                    let old = Number::at(&out.text[before.clone()]);
                    let value = match kind {
                        edit::DIFFERENCE => {
                            decimal::add_difference(old.value, read_number(&mut numbers[..2])?)
                        }
                        edit::NUMBER => read_number(&mut numbers[2..])?,
                        edit::AGAIN => first_number.ok_or(DAMAGED)?,
                        _ => return Err(DAMAGED),
                    };
                    first_number.get_or_insert(value);
                    out.length += decimal::spell_padded(value, old.width, out.room()?);
                    before.start += old.length;
                }
            }
        }
        before = start..out.length;
        out.extend(1)?[0] = b'\n';
    }
    out.finish()
}

#[inline(always)]
fn read_number(columns: &mut [Reader<'_>]) -> Result<u64> {
    let first = u64::from(columns[0].byte()?);
    match first {
        ..0x80 => Ok(first),
        _ => Ok(columns[1].number()? << 7 | first & 0x7f),
    }
}
