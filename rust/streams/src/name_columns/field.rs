//! What encoder and decoder share: the state of a field, and the contexts of its symbols.

use std::ops::Range;

use dnacomp_entropy::queues::{Queues, column};

pub const MAX_FIELDS: usize = 512;
/// A field's dictionary holds the first new words that the field had, up to this many.
pub const MAX_WORDS: usize = 1 << 16;
/// An element of an array with this symbol has the rest of its value in [`Column::Sizes`].
pub const LARGE_ELEMENT: u64 = 255;

/// The most symbols that names of `size` bytes may take, which bounds a decoder's work.
pub fn max_symbols(size: usize) -> usize {
    2 * size + 1024
}

/// How a field differs from the same field of the previous name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Same,
    /// The field returns to the token that it had before its last change.
    Revert,
    /// The field repeats the first field that changed in this name.
    Copy,
    PlusOne,
    Plus,
    Minus,
    Number,
    /// A number, with a new width to which the field's numbers are padded.
    PaddedNumber,
    /// Up to 31 of the letters A, C, G and T, such as a barcode.
    Bases,
    KnownWord,
    NewWord,
    Uuid,
    /// Numbers that each follow a comma, as in the tags of SAM.
    Array,
}

impl Change {
    const ALL: [Self; 13] = [
        Self::Same,
        Self::Revert,
        Self::Copy,
        Self::PlusOne,
        Self::Plus,
        Self::Minus,
        Self::Number,
        Self::PaddedNumber,
        Self::Bases,
        Self::KnownWord,
        Self::NewWord,
        Self::Uuid,
        Self::Array,
    ];
}

/// The columns of numbers that each field has.
#[derive(Debug, Clone, Copy)]
pub enum Column {
    Rises,
    Falls,
    Numbers,
    Bases,
    Words,
    /// Widths, the lengths of words and arrays, and large elements of arrays.
    Sizes,
}

pub const COLUMNS: usize = 6;

// Where each kind of context begins among a field's contexts. Those of changes come first.
const FIRST_BYTE: usize = 2048;
const FIRST_ELEMENT: usize = FIRST_BYTE + 32;
const FIRST_COLUMN: usize = FIRST_ELEMENT + 32;
pub const CONTEXTS_PER_FIELD: usize = FIRST_COLUMN + COLUMNS * column::CONTEXTS;

/// The first context of a column of the field that was added as number `field`, from 0.
pub fn column_context(field: usize, column: usize) -> usize {
    field * CONTEXTS_PER_FIELD + FIRST_COLUMN + column * column::CONTEXTS
}

/// A field's text, as a range in the names so far, and the latest number that the field held.
#[derive(Debug, Clone, Copy, Default)]
pub struct Token {
    pub start: usize,
    pub end: usize,
    pub value: u64,
}

pub struct Field {
    /// Fields are numbered from 0 as they are added.
    pub number: usize,
    /// The stretch of the template that the field replaces.
    pub place: Range<usize>,
    pub token: Token,
    /// The token before the field's last change.
    pub older: Token,
    /// The field's numbers are padded with zeros to this many digits.
    pub width: usize,
    first_context: usize,
    /// 8 × the field's last change other than `Same`, plus a bit for whether the field changed in
    /// each of the last three names, the latest lowest.
    history: usize,
}

impl Field {
    pub fn new(number: usize, place: Range<usize>) -> Self {
        let token = Token {
            start: place.start,
            end: place.end,
            value: 0,
        };
        Self {
            number,
            place,
            token,
            older: token,
            width: 1,
            first_context: number * CONTEXTS_PER_FIELD,
            history: 0,
        }
    }

    #[inline(always)]
    pub fn replace(&mut self, token: Token) {
        self.older = std::mem::replace(&mut self.token, token);
    }

    /// Codes the field's change, given the change of the field to its `left`.
    #[inline(always)]
    pub fn change(
        &mut self,
        queues: &mut impl Queues,
        left: Change,
        change: Change,
    ) -> Option<Change> {
        let context = self.first_context + 128 * left as usize + self.history;
        let symbol = queues.symbol(context, change as usize);
        let recent = self.history << 1 & 7;
        self.history = match symbol {
            0 => self.history & !7 | recent,
            _ => symbol << 3 | recent | 1,
        };
        Change::ALL.get(symbol).copied()
    }

    /// The context of the byte at `index` in a new word.
    #[inline(always)]
    pub fn byte_context(&self, index: usize) -> usize {
        self.first_context + FIRST_BYTE + index.min(31)
    }

    /// The context of an array's element, given the symbol of the element `before`.
    #[inline(always)]
    pub fn element_context(&self, before: usize) -> usize {
        self.first_context + FIRST_ELEMENT + before.min(6 + before / 4).min(15 + before / 16)
    }
}
