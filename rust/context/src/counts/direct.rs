//! The paper's table: one row for every context.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;

use super::{Counts, HIGHEST_UNHASHED_ORDER, Shape, Word, prefetch};
use crate::lidstone::Row;

pub struct Direct {
    shape: Shape,
    rows: Table<Row>,
}

impl Direct {
    pub fn new(shape: Shape) -> Result<Self> {
        let rows = Table::zeroed(usize::try_from(shape.contexts()).unwrap_or(usize::MAX))?;
        Ok(Self { shape, rows })
    }

    pub fn memory(shape: Shape) -> u64 {
        shape.contexts() * size_of::<Row>() as u64
    }

    #[inline(always)]
    fn increment(&mut self, state: usize, word: Word) {
        let count = &mut self.rows[self.shape.context(state, word) as usize][word as usize & 3];
        *count += u32::from(*count < self.shape.highest_count());
    }
}

impl Counts for Direct {
    #[inline(always)]
    fn row(&self, state: usize, word: Word) -> Row {
        self.rows[self.shape.context(state, word) as usize]
    }

    #[inline(always)]
    fn update(&mut self, state: usize, word: Word) {
        self.increment(state, word);
        if self.shape.inverted_repeats {
            self.increment(state, self.shape.inverted(word));
        }
    }

    #[inline(always)]
    fn prefetch(&self, state: usize, word: Word) {
        let shape = self.shape;
        if shape.order > HIGHEST_UNHASHED_ORDER {
            prefetch(&self.rows, shape.context(state, word) as usize);
            if shape.inverted_repeats {
                prefetch(
                    &self.rows,
                    shape.context(state, shape.inverted(word)) as usize,
                );
            }
        }
    }
}
