//! Writes each name as pieces of the template with its fields between them.

use std::ops::Range;
use std::vec::IntoIter;

use dnacomp_entropy::queues::{self, Queues, column};
use dnacomp_entropy::sized::declared_size;
use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Monitor, Result, simd};

use super::field::{
    COLUMNS, CONTEXTS_PER_FIELD, Change, Column, Field, LARGE_ELEMENT, MAX_FIELDS, MAX_WORDS,
    Token, column_context, max_symbols,
};
use super::spelling;
use crate::decimal::{self, MAX_DIGITS};
use crate::output::{DAMAGED, Output};

/// A field, with what only the decoder keeps for it.
struct Source {
    field: Field,
    columns: [IntoIter<u64>; COLUMNS],
    words: Vec<Range<usize>>,
}

/// Restores a stream of at most `limit` bytes.
pub fn decode(payload: &[u8], limit: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let (size, rest) = declared_size(payload, limit)?;
    let mut reader = Reader::new(rest);
    let (template, field_count) = (reader.counted_bytes()?, reader.length()?);
    if field_count > MAX_FIELDS || template.len() >= size {
        return Err(DAMAGED);
    }
    let mut places = Vec::new();
    for _ in 0..field_count {
        let (name, index) = (reader.length()?, reader.length()?);
        places.push((name, index, reader.length()?..reader.length()?));
    }
    let contexts = field_count * CONTEXTS_PER_FIELD;
    let mut queues = queues::Reader::new(reader.rest(), contexts, max_symbols(size))?;
    // An empty template is written like any other, and then dropped.
    let dropped = usize::from(template.is_empty());
    let size = size + dropped;
    let mut out = Output::new(size)?;
    out.extend(template.len())?.copy_from_slice(template);
    out.extend(1)?[0] = b'\n';
    let (mut numbers_left, mut changes_left) = (queues.symbol_count(), queues.symbol_count());
    let mut additions = Vec::new();
    for (number, (name, index, place)) in places.into_iter().enumerate() {
        let source = Source::new(number, place, &mut queues, &mut numbers_left)?;
        additions.push((name, index, source));
    }
    let (mut additions, mut sources, mut name) = (additions.into_iter().peekable(), Vec::new(), 0);
    simd::dispatch(
        #[inline(always)]
        || {
            while out.length < size {
                monitor.check()?;
                name += 1;
                while let Some((_, index, source)) = additions.next_if(|next| next.0 == name) {
                    insert(&mut sources, index, source, template.len())?;
                }
                changes_left = changes_left.checked_sub(sources.len()).ok_or(DAMAGED)?;
                write_name(&mut sources, &mut queues, template.len(), &mut out)?;
            }
            queues.finish()
        },
    )?;
    let mut names = out.finish()?;
    names.drain(..dropped);
    Ok(names)
}

/// Fails unless the fields stay in order and within the template.
fn insert(sources: &mut Vec<Source>, index: usize, new: Source, template: usize) -> Result<()> {
    let (before, after) = sources.split_at_checked(index).ok_or(DAMAGED)?;
    let earliest = before.last().map_or(0, |source| source.field.place.end);
    let latest = (after.first()).map_or(template, |source| source.field.place.start);
    if ![earliest, new.field.place.start, new.field.place.end, latest].is_sorted() {
        return Err(DAMAGED);
    }
    sources.insert(index, new);
    Ok(())
}

#[inline(always)]
fn write_name(
    sources: &mut [Source],
    queues: &mut queues::Reader<'_>,
    template_length: usize,
    out: &mut Output,
) -> Result<()> {
    let (mut copied, mut left, mut first_changed) = (0, Change::Same, None);
    for source in sources {
        let field = &mut source.field;
        out.repeat(copied..field.place.start)?;
        copied = field.place.end;
        left = field.change(queues, left, Change::Same).ok_or(DAMAGED)?;
        if left == Change::Same {
            out.repeat(field.token.start..field.token.end)?;
            continue;
        }
        let start = out.length;
        let value = source.write(left, first_changed, queues, out)?;
        let end = out.length;
        source.field.replace(Token { start, end, value });
        first_changed.get_or_insert(source.field.token);
    }
    out.repeat(copied..template_length + 1)
}

impl Source {
    fn new(
        number: usize,
        place: Range<usize>,
        queues: &mut queues::Reader<'_>,
        numbers_left: &mut usize,
    ) -> Result<Self> {
        let mut columns: [IntoIter<u64>; COLUMNS] = Default::default();
        for (index, numbers) in columns.iter_mut().enumerate() {
            *numbers =
                column::read(queues, column_context(number, index), numbers_left)?.into_iter();
        }
        Ok(Self {
            field: Field::new(number, place),
            columns,
            words: Vec::new(),
        })
    }

    #[inline(always)]
    fn next(&mut self, column: Column) -> Result<u64> {
        self.columns[column as usize].next().ok_or(DAMAGED)
    }

    /// Writes the field's token after a `change`, and returns the field's numeric value.
    #[inline(always)]
    fn write(
        &mut self,
        change: Change,
        first_changed: Option<Token>,
        queues: &mut queues::Reader<'_>,
        out: &mut Output,
    ) -> Result<u64> {
        let old = self.field.token.value;
        let value = match change {
            Change::PlusOne => old.wrapping_add(1),
            Change::Plus => old.wrapping_add(self.next(Column::Rises)?),
            Change::Minus => old.wrapping_sub(self.next(Column::Falls)?),
            Change::Number => self.next(Column::Numbers)?,
            Change::PaddedNumber => {
                self.field.width = (self.next(Column::Sizes)? as usize).min(MAX_DIGITS);
                self.next(Column::Numbers)?
            }
            Change::Revert | Change::Copy => {
                let older = (change == Change::Revert).then_some(self.field.older);
                let token = older.or(first_changed).ok_or(DAMAGED)?;
                return out.repeat(token.start..token.end).map(|()| token.value);
            }
            Change::Bases => {
                let packed = self.next(Column::Bases)?;
                out.length += spelling::spell_bases(packed, out.room()?);
                return Ok(old);
            }
            _ => return self.write_text(change, queues, out).map(|()| old),
        };
        out.length += decimal::spell_padded(value, self.field.width, out.room()?);
        Ok(value)
    }

    #[inline(never)]
    fn write_text(
        &mut self,
        change: Change,
        queues: &mut queues::Reader<'_>,
        out: &mut Output,
    ) -> Result<()> {
        match change {
            Change::KnownWord => {
                let number = self.next(Column::Words)? as usize;
                out.repeat(self.words.get(number).ok_or(DAMAGED)?.clone())?;
            }
            Change::NewWord => {
                let (start, length) = (out.length, self.next(Column::Sizes)? as usize);
                for (index, byte) in out.extend(length)?.iter_mut().enumerate() {
                    *byte = queues.symbol(self.field.byte_context(index), 0) as u8;
                }
                if self.words.len() < MAX_WORDS {
                    self.words.push(start..out.length);
                }
            }
            Change::Array => {
                let mut symbol = 0;
                for _ in 0..self.next(Column::Sizes)? {
                    symbol = queues.symbol(self.field.element_context(symbol), 0);
                    let value = match symbol as u64 {
                        LARGE_ELEMENT => self.next(Column::Sizes)?.wrapping_add(LARGE_ELEMENT),
                        value => value,
                    };
                    out.extend(1)?[0] = b',';
                    out.length += decimal::spell_padded(value, 1, out.room()?);
                }
            }
            _ => (out.extend(36)?).copy_from_slice(&spelling::uuid(queues, &[0; 36])),
        }
        Ok(())
    }
}
