//! Writes each name as pieces of the template with its fields between them.

use std::ops::Range;

use dnacomp_entropy::range::Decoder;
use dnacomp_entropy::sized::declared_size;
use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Monitor, Result};

use super::model::{Change, Field, MAX_FIELDS, MAX_WORDS, Model, Token};
use crate::decimal;
use crate::output::{DAMAGED, Output};

/// Restores a stream of at most `limit` bytes.
pub fn decode(payload: &[u8], limit: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let (size, rest) = declared_size(payload, limit)?;
    let mut reader = Reader::new(rest);
    let template = reader.counted_bytes()?;
    let mut model = Model::new(Decoder::new(reader.rest()), size)?;
    let mut out = Output::new(size)?;
    out.extend(template.len())?.copy_from_slice(template);
    out.extend(1)?[0] = b'\n';
    let (mut fields, mut words) = (Vec::new(), vec![Vec::new(); MAX_FIELDS + 1]);
    while out.length < size {
        monitor.check()?;
        model.start_name()?;
        while model.adds_field() {
            model.add_field(&mut fields, template.len())?;
        }
        let (mut copied, mut first_changed) = (0, None);
        for field in &mut fields {
            out.repeat(copied..field.place.start)?;
            copied = field.place.end;
            let Some(change) = model.change(field) else {
                out.repeat(field.token.start..field.token.end)?;
                continue;
            };
            let start = out.length;
            let value = write_field(
                &mut model,
                field,
                change,
                first_changed,
                &mut words[field.id],
                &mut out,
            )?;
            field.replace(Token {
                start,
                end: out.length,
                value,
            });
            first_changed.get_or_insert(field.token);
        }
        out.repeat(copied..template.len() + 1)?;
    }
    out.finish()
}

/// Decodes and writes a field that has changed, and returns the field's new numeric value.
#[inline(always)]
fn write_field(
    model: &mut Model<'_>,
    field: &mut Field,
    change: Change,
    first_changed: Option<Token>,
    words: &mut Vec<Range<usize>>,
    out: &mut Output,
) -> Result<u64> {
    let old = field.token;
    let value = match change {
        Change::Plus => old
            .value
            .wrapping_add(model.number(field, change))
            .wrapping_add(1),
        Change::Minus => old
            .value
            .wrapping_sub(model.number(field, change))
            .wrapping_sub(1),
        Change::Number => {
            model.width(field)?;
            model.number(field, change)
        }
        Change::Revert | Change::Copy => {
            let source = if change == Change::Copy {
                first_changed.ok_or(DAMAGED)?
            } else {
                field.older
            };
            out.repeat(source.start..source.end)?;
            return Ok(source.value);
        }
        Change::KnownWord => {
            let number = model.number(field, change) as usize;
            out.repeat(words.get(number).ok_or(DAMAGED)?.clone())?;
            return Ok(old.value);
        }
        Change::NewWord => {
            let start = out.length;
            out.extend(model.number(field, change) as usize)?;
            for (index, above) in (start..out.length).zip(old.start..) {
                let above = if above < old.end { out.text[above] } else { 0 };
                out.text[index] = model.byte(field, index - start, above);
            }
            if words.len() < MAX_WORDS {
                words.push(start..out.length);
            }
            return Ok(old.value);
        }
        Change::Uuid => {
            out.extend(36)?.copy_from_slice(&model.uuid());
            return Ok(old.value);
        }
    };
    decimal::spell(
        value,
        out.extend(field.width.max(decimal::digit_count(value)))?,
    );
    Ok(value)
}
