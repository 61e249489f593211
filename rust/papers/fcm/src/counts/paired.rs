//! A counter for every word of a high order, laid out so that a base costs one cache miss.
//!
//! The 16 words with the same middle share a cache line: a 4 × 4 square, with a row for each first
//! base and a column for each last base. With inverted repeats, a middle and its reverse complement
//! share their square, and one of the two reads it transposed.

use std::hint::select_unpredictable;

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::simd::prefetch;

use super::{Counts, MAX_COUNT, Shape, Word};
use crate::lidstone::Row;

type Square = [u32; 16];

pub struct Paired {
    shape: Shape,
    squares: Table<Square>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Place {
    square: usize,
    first: u8,
    last: u8,
    by_columns: bool,
    /// Whether the middle is its own reverse complement. The word's reverse complement then has a
    /// counter in the same square, which is incremented too.
    palindrome: bool,
}

/// The counter, within a square, of a word with these end bases.
#[inline(always)]
fn cell(first: u8, last: u8, by_columns: bool) -> usize {
    usize::from(select_unpredictable(by_columns, !(last << 2 | first), first << 2 | last) & 15)
}

/// Whether only half of the squares are stored. If the middle has a central base, one strand has A
/// or C there and the other T or G, so squares are needed only for A and C.
fn is_halved(shape: Shape) -> bool {
    shape.inverted_repeats && shape.order.is_multiple_of(2)
}

fn squares_for(shape: Shape) -> u64 {
    shape.contexts() / if is_halved(shape) { 8 } else { 4 }
}

impl Paired {
    pub fn new(shape: Shape) -> Result<Self> {
        let squares = Table::zeroed(squares_for(shape) as usize)?;
        Ok(Self { shape, squares })
    }

    pub fn memory(shape: Shape) -> u64 {
        squares_for(shape) * size_of::<Square>() as u64
    }
}

impl Counts for Paired {
    type Place = Place;

    #[inline(always)]
    fn place(&self, word: Word) -> Place {
        let (forward, inverted) = self.shape.middles(word);
        let palindrome = self.shape.inverted_repeats && forward == inverted;
        let (square, by_columns) = if is_halved(self.shape) {
            let central_bit = 1 << (self.shape.order - 1);
            let by_columns = forward & central_bit != 0;
            let middle = select_unpredictable(by_columns, inverted, forward);
            ((middle + (middle & (central_bit - 1))) / 2, by_columns)
        } else {
            (forward.min(inverted), inverted < forward)
        };
        Place {
            square: square as usize,
            first: word.earlier(self.shape.order),
            last: word.base(),
            by_columns,
            palindrome,
        }
    }

    #[inline(always)]
    fn row(&mut self, place: Place) -> Row {
        let square = &self.squares[place.square];
        [0, 1, 2, 3].map(|last| square[cell(place.first, last, place.by_columns)])
    }

    #[inline(always)]
    fn update(&mut self, place: Place) {
        let square = &mut self.squares[place.square];
        let mut increment = |by_columns| {
            let count = &mut square[cell(place.first, place.last, by_columns)];
            *count += u32::from(*count < MAX_COUNT);
        };
        increment(place.by_columns);
        if place.palindrome {
            increment(true);
        }
    }

    #[inline(always)]
    fn prefetch(&self, place: Place) {
        prefetch(&self.squares, place.square);
    }
}
