//! The state of each field, and how a change to the field is decoded.

use std::ops::Range;

use dnacomp_entropy::binary::bit_length;
use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::{Counters, context};
use dnacomp_entropy::range::Decoder;
use dnacomp_runtime::Result;

use crate::decimal::MAX_DIGITS;
use crate::output::DAMAGED;

pub const MAX_FIELDS: usize = 512;
/// A field's dictionary holds the first words that the field had, up to this many.
pub const MAX_WORDS: usize = 4096;

/// How a field differs from the same field of the previous name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// The field returns to the token that it had before its last change.
    Revert,
    Plus,
    Minus,
    Number,
    /// The field repeats the first field that changed in this name.
    Copy,
    KnownWord,
    NewWord,
    Uuid,
}

impl Change {
    const ALL: [Self; 8] = [
        Self::Revert,
        Self::Plus,
        Self::Minus,
        Self::Number,
        Self::Copy,
        Self::KnownWord,
        Self::NewWord,
        Self::Uuid,
    ];
}

/// The kinds of context that each field has. Kinds 0 to 7 are for the number that follows each
/// [`Change`].
mod kind {
    pub const CHANGE: usize = 8;
    pub const WIDTH: usize = 9;
    /// The bytes of new words have this kind and those after it: one for each position in the word
    /// and each byte that the field's previous token has at that position.
    pub const BYTE: usize = 10;
}

/// A field's text, as a range in the names so far, and the latest number that the field held.
#[derive(Debug, Clone, Copy, Default)]
pub struct Token {
    pub start: usize,
    pub end: usize,
    pub value: u64,
}

pub struct Field {
    /// Fields are numbered from 1 as they are added.
    pub id: usize,
    /// The stretch of the template that the field replaces.
    pub place: Range<usize>,
    pub token: Token,
    /// The token before the field's last change.
    pub older: Token,
    /// The field's numbers are padded with zeros to this many digits.
    pub width: usize,
    /// One bit for each of the last three names, the latest lowest: whether the field changed.
    history: usize,
    last_change: usize,
    change_slot: usize,
}

impl Field {
    #[inline(always)]
    pub fn replace(&mut self, token: Token) {
        self.older = std::mem::replace(&mut self.token, token);
    }
}

pub struct Model<'a> {
    counters: Counters<Decoder<'a>>,
    /// 1 plus the [`Change`] of the field to the left, or 0 if that field is unchanged or missing.
    left_change: usize,
    names: usize,
}

impl<'a> Model<'a> {
    /// The table of counters grows with the `size` of the stream.
    pub fn new(coder: Decoder<'a>, size: usize) -> Result<Self> {
        Ok(Self {
            counters: Counters::new(coder, bit_length(size as u64).clamp(16, 20))?,
            left_change: 0,
            names: 0,
        })
    }

    #[inline(always)]
    pub fn start_name(&mut self) -> Result<()> {
        (self.names, self.left_change) = (self.names + 1, 0);
        self.counters.coder.checkpoint(self.names)
    }

    /// Decodes whether another field is added. These decisions come before a name's fields.
    #[inline(always)]
    pub fn adds_field(&mut self) -> bool {
        self.counters.bit(context(0, 0), false)
    }

    /// Decodes where a field is added, and adds it. The template is `template_length` long.
    pub fn add_field(&mut self, fields: &mut Vec<Field>, template_length: usize) -> Result<()> {
        let [index, start, end] = [(); 3].map(|()| self.counters.number(context(0, 1), 0) as usize);
        let (before, after) = fields.split_at_checked(index).ok_or(DAMAGED)?;
        let earliest = before.last().map_or(0, |field| field.place.end);
        let latest = after
            .first()
            .map_or(template_length, |field| field.place.start);
        if ![earliest, start, end, latest].is_sorted() || fields.len() == MAX_FIELDS {
            return Err(DAMAGED);
        }
        let (id, token) = (
            fields.len() + 1,
            Token {
                start,
                end,
                value: 0,
            },
        );
        let field = Field {
            id,
            place: start..end,
            token,
            older: token,
            width: 1,
            history: 0,
            last_change: 0,
            change_slot: context(id, kind::CHANGE),
        };
        fields.insert(index, field);
        Ok(())
    }

    #[inline(always)]
    pub fn change(&mut self, field: &mut Field) -> Option<Change> {
        let slot = field.change_slot
            + (self.left_change << 9 | field.last_change << 6 | field.history << 3);
        let changes = self.counters.bit(slot, false);
        (field.history, self.left_change) = ((field.history << 1 | usize::from(changes)) & 7, 0);
        changes.then(
            #[inline(always)]
            || {
                field.last_change = self.counters.bits(slot, 3, 0) as usize;
                self.left_change = 1 + field.last_change;
                Change::ALL[field.last_change]
            },
        )
    }

    /// Decodes the number that follows `change`: a difference less 1, a value, the number of a
    /// known word, or the length of a new word.
    #[inline(always)]
    pub fn number(&mut self, field: &Field, change: Change) -> u64 {
        self.counters.number(context(field.id, change as usize), 0)
    }

    /// Decodes and sets the field's width, which comes before each [`Change::Number`].
    #[inline(always)]
    pub fn width(&mut self, field: &mut Field) -> Result<()> {
        let slot = context(field.id, kind::WIDTH);
        if self.counters.bit(slot, false) {
            field.width = self.counters.bits(slot, 5, 0) as usize;
        }
        (field.width <= MAX_DIGITS).then_some(()).ok_or(DAMAGED)
    }

    /// Decodes the byte at `place` in a new word. `above` is the byte at that place in the field's
    /// previous token, or 0.
    #[inline(always)]
    pub fn byte(&mut self, field: &Field, place: usize, above: u8) -> u8 {
        let slot = context(
            field.id,
            kind::BYTE + 256 * place.min(15) + usize::from(above),
        );
        // Barcodes and molecular identifiers are the commonest words, so bases get a short cut.
        const BASES: &[u8; 4] = b"ACTG";
        match self.counters.bit(slot, false) {
            true => BASES[self.counters.bits(slot + 256, 2, 0) as usize],
            false => self.counters.bits(slot, 8, 0) as u8,
        }
    }

    /// Decodes a random UUID, whose digits are not worth modelling.
    pub fn uuid(&mut self) -> [u8; 36] {
        const DIGITS: &[u8; 16] = b"0123456789abcdef";
        let mut uuid = *crate::names::tokens::UUID;
        // Four digits at a time, without the version digit and the two variant bits, which are fixed.
        for start in [0, 4, 9, 14, 19, 24, 28, 32] {
            let (bits, fixed) = match uuid[start] {
                b'4' => (12, 0x4000),
                b'v' => (14, 0x8000),
                _ => (16, 0),
            };
            let group = fixed | self.counters.coder.plain_bits(0, bits) as usize;
            uuid[start..start + 4]
                .copy_from_slice(&[12, 8, 4, 0].map(|shift| DIGITS[group >> shift & 0xf]));
        }
        uuid
    }
}
