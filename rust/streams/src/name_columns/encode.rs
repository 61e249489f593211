//! Finds the fields as names depart from the template, and chooses how to code each change.

use std::collections::HashMap;
use std::ops::Range;

use dnacomp_entropy::binary::bit_length;
use dnacomp_entropy::queues::{Queues, Writer, column};
use dnacomp_entropy::sized::with_size;
use dnacomp_entropy::varint;
use dnacomp_runtime::{Monitor, Result};

use super::field::{
    COLUMNS, Change, Column, Field, LARGE_ELEMENT, MAX_FIELDS, MAX_WORDS, Token, column_context,
    max_symbols,
};
use super::spelling;
use super::template::{match_fields, slot_starts};
use crate::decimal::digit_count;
use crate::names::tokens::{UUID, starts_with_uuid, value_of};

/// The template is stored as it is, so a longer first name is coded against an empty template.
const MAX_TEMPLATE_BYTES: usize = 1024;

/// The payload, or `None` if `text` does not end in a line feed or has too many fields to pay.
pub fn encode(text: &[u8], monitor: &Monitor) -> Result<Option<Vec<u8>>> {
    let size = text.len();
    match memchr::memchr(b'\n', text) {
        _ if !text.ends_with(b"\n") => Ok(None),
        Some(1..MAX_TEMPLATE_BYTES) => encode_after_template(text, size, monitor),
        // An empty template is not one of the names.
        _ => encode_after_template(&[b"\n", text].concat(), size, monitor),
    }
}

/// The first line of `text` is the template. The stream has `size` bytes.
fn encode_after_template(text: &[u8], size: usize, monitor: &Monitor) -> Result<Option<Vec<u8>>> {
    let mut line_ends = memchr::memchr_iter(b'\n', text);
    let template_length = line_ends.next().unwrap_or_default();
    let template = slot_starts(text, 0..template_length);
    let (mut fields, mut slots, mut tokens) = (Vec::new(), Vec::new(), Vec::new());
    let (mut queues, mut choosers, mut additions) = (Writer::default(), Vec::new(), Vec::new());
    let mut start = template_length + 1;
    for (number, end) in (1..).zip(line_ends) {
        monitor.check()?;
        let name = std::mem::replace(&mut start, end + 1)..end;
        if match_fields(
            text,
            template_length,
            name.clone(),
            &fields,
            &slots,
            &mut tokens,
        )
        .is_none()
        {
            let name = slot_starts(text, name);
            for slot in 0..MAX_FIELDS {
                let place = template[slot]..template[slot + 1];
                if text[place.clone()] != text[name[slot]..name[slot + 1]]
                    && let Err(index) = slots.binary_search(&slot)
                {
                    for each in [number, index, place.start, place.end] {
                        varint::write(&mut additions, each as u64);
                    }
                    fields.insert(index, Field::new(fields.len(), place));
                    slots.insert(index, slot);
                    choosers.push(Chooser::default());
                }
            }
            tokens = Vec::from_iter(slots.iter().map(|&slot| name[slot]..name[slot + 1]));
        }
        let (mut left, mut first_changed) = (Change::Same, None);
        for (field, token) in fields.iter_mut().zip(&tokens) {
            let mut change = Change::Same;
            if !spells(text, field.token, &text[token.clone()]) {
                let chooser = &mut choosers[field.number];
                change = chooser.code(&mut queues, field, text, token.clone(), first_changed);
                first_changed.get_or_insert(field.token);
            }
            field.change(&mut queues, std::mem::replace(&mut left, change), change);
        }
        if queues.symbol_count() > max_symbols(size) {
            return Ok(None);
        }
    }
    // A decoder reads the columns first, so their plain bits come before those of UUIDs.
    let mut all = Writer::default();
    for (number, chooser) in choosers.iter().enumerate() {
        for (index, numbers) in chooser.columns.iter().enumerate() {
            monitor.check()?;
            column::write(&mut all, column_context(number, index), numbers)?;
        }
    }
    all.append(&queues, 0);
    if all.symbol_count() > max_symbols(size) {
        return Ok(None);
    }
    let mut payload = with_size(size, &[]);
    varint::write_counted(&mut payload, &text[..template_length]);
    varint::write(&mut payload, fields.len() as u64);
    payload.extend(additions);
    payload.extend(all.finish()?);
    Ok(Some(payload))
}

#[inline(always)]
fn spells(text: &[u8], known: Token, bytes: &[u8]) -> bool {
    let known = &text[known.start..known.end];
    known.len() == bytes.len() && known.iter().zip(bytes).all(|(left, right)| left == right)
}

/// What only the encoder keeps for a field.
#[derive(Default)]
struct Chooser<'a> {
    columns: [Vec<u64>; COLUMNS],
    words: HashMap<&'a [u8], usize>,
    /// Running averages of the bits saved by coding a difference instead of the number itself, in
    /// 256ths of a bit. The first is for numbers that fall, and the second for numbers that rise.
    savings: [i32; 2],
}

impl<'a> Chooser<'a> {
    /// Gives `field` its new token, and codes all but the change, which it returns.
    #[inline(always)]
    fn code(
        &mut self,
        queues: &mut Writer,
        field: &mut Field,
        text: &'a [u8],
        Range { start, end }: Range<usize>,
        first_changed: Option<Token>,
    ) -> Change {
        let bytes = &text[start..end];
        let number = value_of(bytes);
        // A number of several digits equals the field's older token mostly by chance, and so does a
        // short token that equals another field. Coding those as repeats would only add noise.
        let may_revert = number.is_none() || bytes.len() == 1;
        let (change, value) = if may_revert && spells(text, field.older, bytes) {
            (Change::Revert, field.older.value)
        } else if let Some(first) =
            first_changed.filter(|&first| bytes.len() > 3 && spells(text, first, bytes))
        {
            (Change::Copy, first.value)
        } else if let Some(number) = number {
            (self.code_number(field, number, bytes), number)
        } else {
            (self.code_text(queues, field, bytes), field.token.value)
        };
        field.replace(Token { start, end, value });
        change
    }

    #[inline(always)]
    fn push(&mut self, column: Column, number: u64) {
        self.columns[column as usize].push(number);
    }

    #[inline(always)]
    fn code_number(&mut self, field: &mut Field, value: u64, digits: &[u8]) -> Change {
        let (rises, distance) = (value > field.token.value, value.abs_diff(field.token.value));
        let saving = &mut self.savings[usize::from(rises)];
        *saving += (256 * (bit_length(value) as i32 - bit_length(distance) as i32) - *saving) / 32;
        let difference_pays = *saving > 256 * 5 / 2;
        let (change, column, number) = if digits.len() != field.width.max(digit_count(value)) {
            field.width = if digits[0] == b'0' { digits.len() } else { 1 };
            self.push(Column::Sizes, field.width as u64);
            (Change::PaddedNumber, Column::Numbers, value)
        } else if rises && distance == 1 && (difference_pays || value <= 4) {
            // The numbers of mates, up to 4, rise by one too.
            return Change::PlusOne;
        } else if difference_pays && rises {
            (Change::Plus, Column::Rises, distance)
        } else if difference_pays {
            (Change::Minus, Column::Falls, distance)
        } else {
            (Change::Number, Column::Numbers, value)
        };
        self.push(column, number);
        change
    }

    fn code_text(&mut self, queues: &mut Writer, field: &Field, word: &'a [u8]) -> Change {
        if let Some(packed) = spelling::pack_bases(word) {
            self.push(Column::Bases, packed);
            Change::Bases
        } else if word.len() == UUID.len() && starts_with_uuid(word) {
            spelling::uuid(queues, word);
            Change::Uuid
        } else if spelling::array_length(word) == Some(word.len()) {
            self.code_array(queues, field, word);
            Change::Array
        } else if let Some(&number) = self.words.get(word) {
            self.push(Column::Words, number as u64);
            Change::KnownWord
        } else {
            self.push(Column::Sizes, word.len() as u64);
            for (index, &byte) in word.iter().enumerate() {
                queues.symbol(field.byte_context(index), byte.into());
            }
            if self.words.len() < MAX_WORDS {
                self.words.insert(word, self.words.len());
            }
            Change::NewWord
        }
    }

    fn code_array(&mut self, queues: &mut Writer, field: &Field, array: &[u8]) {
        self.push(
            Column::Sizes,
            memchr::memchr_iter(b',', array).count() as u64,
        );
        let mut symbol = 0;
        for (value, _) in spelling::elements(array) {
            let context = field.element_context(symbol);
            symbol = queues.symbol(context, value.min(LARGE_ELEMENT) as usize);
            if value >= LARGE_ELEMENT {
                self.push(Column::Sizes, value - LARGE_ELEMENT);
            }
        }
    }
}
