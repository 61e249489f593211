//! The adaptive model of edges, written once for encoder and decoder.
//!
//! A *value* leads from one edge to the next, and is a number of the `gaps` or the `runs` stream in
//! turn. It is the value that reaches the parent's next edge, or one of the last few that were seen
//! in its column, or is spelled out.

use bytemuck::{Pod, Zeroable};
use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::Counters;
use dnacomp_runtime::{Error, Monitor, Result, memory};

const DAMAGED: Error = Error::Corrupt("the gaps of an alignment do not decode");
/// The size of the table of columns. Columns this far apart share an entry.
const COLUMNS: usize = 1 << 16;
const RECENT_VALUES: usize = 3;

// The table has 2^`SLOT_BITS` counters. The constants below give the first counter of each kind of
// decision; coding a number uses up to 2¹⁸ counters.
const SLOT_BITS: u32 = 20;
const GUESS_SLOTS: usize = 0;
const SAME_LENGTH_SLOT: usize = 1 << 14;
const ROW_SLOTS: usize = SAME_LENGTH_SLOT + 1;
const VALUE_SLOTS: [usize; 2] = [2 << 18, 3 << 18];

#[derive(Debug, Clone, Copy, Default)]
pub struct Row {
    pub length: u32,
    /// How many rows back this row's parent is; 0 if the row has no parent.
    pub rows_back: u32,
}

/// The history of the values that followed edges of one kind (starts or ends of exceptions) in one
/// column.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Column {
    /// The last few distinct values, the latest first. Each is stored plus one, so that 0 means
    /// none.
    recent: [u32; RECENT_VALUES],
    /// One bit for each of the column's last 32 values, the latest lowest: 1 if the parent's guess
    /// was wrong.
    misses: u32,
}

pub struct Model<C> {
    counters: Counters<C>,
    max_position: usize,
    /// Indexed by twice the column, plus 1 for the ends of exceptions.
    columns: Vec<Column>,
    /// The positions of all edges so far. Exceptions begin at even indexes and end at odd ones.
    edges: Vec<u32>,
    position: usize,
    row_starts: Vec<u32>,
    row_start: usize,
    row_length: usize,
    /// The distance in residues from the start of the parent row to the start of this row; 0
    /// without a parent.
    offset: usize,
    /// An index into `edges`, from which the search for the parent's next edge resumes.
    cursor: usize,
    /// As [`Column::misses`], but for the last 32 values in any column.
    misses: u32,
}

impl<C: Coder> Model<C> {
    pub fn new(coder: C, max_position: usize) -> Result<Self> {
        Ok(Self {
            counters: Counters::new(coder, SLOT_BITS)?,
            max_position,
            columns: memory::zeroed_vec(2 * COLUMNS)?,
            edges: Vec::new(),
            position: 0,
            row_starts: Vec::new(),
            row_start: 0,
            row_length: 0,
            offset: 0,
            cursor: 0,
            misses: 0,
        })
    }

    pub fn into_coder(self) -> C {
        self.counters.coder
    }

    /// Codes the lengths and parents of any rows that begin by now, and then the next value, which
    /// it returns. A decoder ignores `value` and `rows`.
    #[inline(always)]
    pub fn code(
        &mut self,
        value: u32,
        rows: &mut impl Iterator<Item = Row>,
        monitor: &Monitor,
    ) -> Result<u32> {
        while self.position >= self.row_start + self.row_length {
            monitor.check()?;
            self.begin_row(rows.next().unwrap_or_default())?;
        }
        let is_run = self.edges.len() % 2;
        let value = self.code_value(value, is_run)?;
        self.position += (value >> is_run) as usize;
        if self.position > self.max_position {
            return Err(DAMAGED);
        }
        self.edges.push(self.position as u32);
        self.counters.coder.checkpoint(self.edges.len())?;
        Ok(value)
    }

    fn begin_row(&mut self, row: Row) -> Result<()> {
        self.row_start += self.row_length;
        let is_same = row.length as usize == self.row_length;
        if !self.counters.bit(SAME_LENGTH_SLOT, is_same) {
            self.row_length = self.counters.number(ROW_SLOTS, row.length.into()) as usize;
        }
        let rows_back = self
            .counters
            .number(ROW_SLOTS + (1 << 18), row.rows_back.into());
        let parent = self.row_starts.len().checked_sub(rows_back as usize);
        let (Some(parent), 1..=0xffff_ffff) = (parent, self.row_length) else {
            return Err(DAMAGED);
        };
        self.row_starts.push(self.row_start as u32);
        let parent_start = self.row_starts[parent];
        self.offset = self.row_start - parent_start as usize;
        self.cursor = self.edges.partition_point(|&edge| edge < parent_start);
        self.counters.coder.checkpoint(self.row_starts.len())
    }

    /// Returns the parent's guess: the value that would reach the parent's next edge of this kind,
    /// plus one, or 0 if there is no such edge. Also returns whether the parent has an edge in the
    /// current column.
    #[inline(always)]
    fn parents_guess(&mut self, is_run: usize) -> (u32, bool) {
        let here = (self.position - self.offset) as u32;
        while self
            .edges
            .get(self.cursor)
            .is_some_and(|&edge| edge <= here)
        {
            self.cursor += 1;
        }
        let next = self.edges.get(self.cursor + (self.cursor + is_run) % 2);
        let is_in_step = self.cursor > 0 && self.edges[self.cursor - 1] == here;
        (
            next.map_or(0, |edge| ((edge - here) << is_run) + 1),
            is_in_step,
        )
    }

    #[inline(always)]
    fn code_value(&mut self, value: u32, is_run: usize) -> Result<u32> {
        let (guess, is_in_step) = self.parents_guess(is_run);
        let column = &mut self.columns[(self.position - self.row_start) % COLUMNS * 2 + is_run];
        let usual = (column.recent.iter()).position(|&recent| recent == guess);
        // The context, from the lowest bit: the kind of edge; whether the parent has an edge here;
        // two bits for the guess's rank among the column's recent values; three for how often
        // guesses were wrong in this column; three for whether the latest guesses were wrong.
        let context = is_run
            | usize::from(is_in_step) << 1
            | usual.unwrap_or(RECENT_VALUES) << 2
            | (column.misses.count_ones().min(7) as usize) << 4
            | (self.misses as usize & 3) << 7
            | usize::from(self.misses & 0xfffc != 0) << 9;
        let mut wanted = value + 1;
        let mut is_right = |rank: usize, candidate: u32| {
            let slot = GUESS_SLOTS + (rank << 10 | context);
            candidate != 0 && self.counters.bit(slot, candidate == wanted)
        };
        let is_miss = !is_right(0, guess);
        if !is_miss {
            wanted = guess;
        } else if let Some(rank) = (0..RECENT_VALUES)
            .find(|&rank| column.recent[rank] != guess && is_right(rank + 1, column.recent[rank]))
        {
            wanted = column.recent[rank];
        } else {
            let spelled = self.counters.number(VALUE_SLOTS[is_run], value.into());
            wanted = u32::try_from(spelled.saturating_add(1)).map_err(|_| DAMAGED)?;
        }
        if column.recent[0] != wanted {
            let [first, second, third] = column.recent;
            column.recent = [wanted, first, if second == wanted { third } else { second }];
        }
        column.misses = column.misses << 1 | u32::from(is_miss);
        self.misses = self.misses << 1 | u32::from(is_miss);
        Ok(wanted - 1)
    }
}
