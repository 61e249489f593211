//! Chooses each row's parent: the recent row whose edges differ from its own in the fewest columns.

use dnacomp_runtime::{Monitor, Result, memory, simd};

use super::Row;

const MAX_ROWS_BACK: usize = 1024;
const MAX_SIGNATURE_WORDS: usize = 1024;

/// Chooses a parent for each row. `lengths` has the rows' lengths, and `values` the numbers of the
/// `gaps` and `runs` streams in turn.
pub fn choose(lengths: &[u32], values: &[u32], monitor: &Monitor) -> Result<Vec<Row>> {
    // A row's signature has one hashed bit for each column in which the row has an edge. Its size
    // is about the number of edges in a row.
    let words = (values.len() / lengths.len() / 64).clamp(4, MAX_SIGNATURE_WORDS);
    let words = words.next_power_of_two();
    let mut signatures: Vec<u64> = memory::zeroed_vec(words * lengths.len())?;
    let (mut row, mut column) = (0, 0);
    for (index, value) in values.iter().enumerate() {
        column += value >> (index % 2);
        while row + 1 < lengths.len() && column >= lengths[row] {
            (column, row) = (column - lengths[row], row + 1);
        }
        let bit = column.wrapping_mul(0x9e37_79b1) as usize >> (26 - words.ilog2());
        signatures[row * words + bit / 64] ^= 1 << (bit % 64);
    }
    let choose_one = |(row, &length): (usize, &u32)| {
        monitor.check()?;
        let (earlier, own) = signatures[..(row + 1) * words].split_at(row * words);
        let rows_back = simd::dispatch(
            #[inline(always)]
            || nearest(own, earlier),
        );
        Ok(Row { length, rows_back })
    };
    lengths.iter().enumerate().map(choose_one).collect()
}

#[inline(always)]
fn nearest(own: &[u64], earlier: &[u64]) -> u32 {
    let mut best = (u32::MAX, 0);
    for (rows_back, other) in (1u32..).zip(earlier.rchunks_exact(own.len()).take(MAX_ROWS_BACK)) {
        let pairs = own.iter().zip(other);
        let differences: u32 = pairs.map(|(a, b)| (a ^ b).count_ones()).sum();
        // The cost in bits: about six for each edge that differs, plus the bits of the distance to
        // the parent.
        best = best.min((6 * differences + rows_back.ilog2(), rows_back));
    }
    best.1
}
