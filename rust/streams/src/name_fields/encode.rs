//! Finds the fields as names depart from the template, and chooses how to code each change.

use std::collections::HashMap;
use std::ops::Range;

use dnacomp_entropy::binary::bit_length;
use dnacomp_entropy::range::Encoder;
use dnacomp_entropy::sized::with_size;
use dnacomp_entropy::varint;
use dnacomp_runtime::{Monitor, Result};

use super::model::{Change, Field, MAX_FIELDS, MAX_WORDS, Model, Token};
use super::template::{column_starts, match_fields};
use crate::decimal::digit_count;
use crate::names::tokens::{UUID, starts_with_uuid, value_of};

/// The payload, or `None` if `text` does not end in a line feed.
pub fn encode(text: &[u8], monitor: &Monitor) -> Result<Option<Vec<u8>>> {
    let mut line_ends = memchr::memchr_iter(b'\n', text);
    let (Some(template_length), true) = (line_ends.next(), text.ends_with(b"\n")) else {
        return Ok(None);
    };
    let template = column_starts(text, 0..template_length);
    let mut model = Model::new(Encoder::default(), text.len())?;
    let (mut fields, mut columns, mut tokens) = (Vec::new(), Vec::new(), Vec::new());
    let mut choosers = Vec::from_iter((0..=MAX_FIELDS).map(|_| Chooser::default()));
    let mut start = template_length + 1;
    for end in line_ends {
        monitor.check()?;
        model.start_name()?;
        if match_fields(
            text,
            template_length,
            start..end,
            &fields,
            &columns,
            &mut tokens,
        )
        .is_none()
        {
            let name = column_starts(text, start..end);
            for column in 0..MAX_FIELDS {
                let place = template[column]..template[column + 1];
                if text[place.clone()] != text[name[column]..name[column + 1]]
                    && let Err(index) = columns.binary_search(&column)
                {
                    model.adds_field(true);
                    model.add_field(&mut fields, index, place, template_length)?;
                    columns.insert(index, column);
                }
            }
            tokens = Vec::from_iter(columns.iter().map(|&column| name[column]..name[column + 1]));
        }
        model.adds_field(false);
        let mut first_changed = None;
        for (field, token) in fields.iter_mut().zip(&tokens) {
            if spells(text, field.token, &text[token.clone()]) {
                model.change(field, None);
            } else {
                choosers[field.id].code(&mut model, field, text, token.clone(), first_changed)?;
                first_changed.get_or_insert(field.token);
            }
        }
        start = end + 1;
    }
    let mut payload = with_size(text.len(), &[]);
    varint::write_counted(&mut payload, &text[..template_length]);
    payload.extend(model.counters.coder.finish());
    Ok(Some(payload))
}

#[inline(always)]
fn spells(text: &[u8], known: Token, bytes: &[u8]) -> bool {
    let known = &text[known.start..known.end];
    known.len() == bytes.len() && known.iter().zip(bytes).all(|(left, right)| left == right)
}

/// What only the encoder knows about a field.
#[derive(Default)]
struct Chooser<'a> {
    words: HashMap<&'a [u8], usize>,
    /// Running averages of the bits saved by coding a difference instead of the number itself, in
    /// 256ths of a bit. The first is for numbers that fall, and the second for numbers that rise.
    savings: [i32; 2],
}

impl<'a> Chooser<'a> {
    #[inline(always)]
    fn code(
        &mut self,
        model: &mut Model<Encoder>,
        field: &mut Field,
        text: &'a [u8],
        Range { start, end }: Range<usize>,
        first_changed: Option<Token>,
    ) -> Result<()> {
        let bytes = &text[start..end];
        let number = value_of(bytes);
        // A number of several digits equals the field's older token mostly by chance, and so does a
        // short token that equals another field. Coding those as repeats would only add noise.
        let value = if (number.is_none() || bytes.len() == 1) && spells(text, field.older, bytes) {
            model.change(field, Some(Change::Revert));
            field.older.value
        } else if let Some(first) =
            first_changed.filter(|&first| bytes.len() > 3 && spells(text, first, bytes))
        {
            model.change(field, Some(Change::Copy));
            first.value
        } else if let Some(number) = number {
            self.code_number(model, field, number, bytes)?;
            number
        } else {
            self.code_word(model, field, text, bytes);
            field.token.value
        };
        field.replace(Token { start, end, value });
        Ok(())
    }

    #[inline(always)]
    fn code_number(
        &mut self,
        model: &mut Model<Encoder>,
        field: &mut Field,
        value: u64,
        digits: &[u8],
    ) -> Result<()> {
        let (rises, distance) = (value > field.token.value, value.abs_diff(field.token.value));
        let saving = &mut self.savings[usize::from(rises)];
        *saving += (256 * (bit_length(value) as i32 - bit_length(distance) as i32) - *saving) / 32;
        let fits_width = digits.len() == field.width.max(digit_count(value));
        let counts_mates = rises && distance == 1 && value <= 4;
        if fits_width && distance > 0 && (*saving > 256 * 5 / 2 || counts_mates) {
            let change = if rises { Change::Plus } else { Change::Minus };
            model.change(field, Some(change));
            model.number(field, change, distance - 1);
            return Ok(());
        }
        let width = match digits {
            _ if fits_width => field.width,
            [b'0', ..] => digits.len(),
            _ => 1,
        };
        model.change(field, Some(Change::Number));
        model.width(field, width)?;
        model.number(field, Change::Number, value);
        Ok(())
    }

    fn code_word(
        &mut self,
        model: &mut Model<Encoder>,
        field: &mut Field,
        text: &[u8],
        word: &'a [u8],
    ) {
        if word.len() == UUID.len() && starts_with_uuid(word) {
            model.change(field, Some(Change::Uuid));
            model.uuid(word);
        } else if let Some(&number) = self.words.get(word) {
            model.change(field, Some(Change::KnownWord));
            model.number(field, Change::KnownWord, number as u64);
        } else {
            model.change(field, Some(Change::NewWord));
            model.number(field, Change::NewWord, word.len() as u64);
            let above = text[field.token.start..field.token.end]
                .iter()
                .chain(std::iter::repeat(&0));
            for (place, (&byte, &above)) in word.iter().zip(above).enumerate() {
                model.byte(field, place, above, byte);
            }
            if self.words.len() < MAX_WORDS {
                self.words.insert(word, self.words.len());
            }
        }
    }
}
