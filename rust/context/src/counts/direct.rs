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
    fn increment(&mut self, counter: u64) {
        let count = &mut self.rows.as_flattened_mut()[counter as usize];
        *count += u32::from(*count < self.shape.highest_count());
    }
}

impl Counts for Direct {
    #[inline(always)]
    fn row(&mut self, state: usize, word: Word) -> Row {
        self.rows[self.shape.forward(state, word) as usize / 4]
    }

    #[inline(always)]
    fn update(&mut self, state: usize, word: Word) {
        self.increment(self.shape.forward(state, word));
        if self.shape.inverted_repeats {
            self.increment(self.shape.inverted(state, word));
        }
    }

    #[inline(always)]
    fn prefetch(&self, state: usize, word: Word) {
        let shape = self.shape;
        if shape.order > HIGHEST_UNHASHED_ORDER {
            prefetch(&self.rows, shape.forward(state, word) as usize / 4);
            if shape.inverted_repeats {
                prefetch(&self.rows, shape.inverted(state, word) as usize / 4);
            }
        }
    }
}
