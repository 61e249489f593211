//! A *cell* is a base with the weight of the evidence for it: 4 × weight + base.
//!
//! Cells are voted on as in Boyer and Moore, "MJRTY: a fast majority vote algorithm": agreement
//! adds weight and dissent takes it away, so one byte holds the consensus of any number of reads.
//! A cell of 0 says nothing. Runs of cells are padded with these, so loops go by whole vectors.

use dnacomp_seq::BaseBuffer;

pub const PADDING: usize = 32;
/// The weight of a base, by the class of its quality.
pub const WEIGHTS: [u8; 4] = [1, 2, 5, SURE];
/// The weight of a base of the best quality class. No mismatch counts for more.
pub const SURE: u8 = 6;

#[inline(always)]
fn vectors(cells: &[u8], len: usize) -> &[[u8; PADDING]] {
    &cells.as_chunks().0[..len.div_ceil(PADDING)]
}

/// The total weight of the mismatches between the first `len` cells of two runs. One of the runs
/// must end there, so that its padding hides the cells beyond.
#[inline(always)]
pub fn conflict(one: &[u8], other: &[u8], len: usize) -> usize {
    let mut total = 0;
    for (one, other) in vectors(one, len).iter().zip(vectors(other, len)) {
        let weights: [u8; PADDING] = std::array::from_fn(|index| {
            let (one, other) = (one[index], other[index]);
            let weight = one.min(other).min(4 * SURE) >> 2;
            if (one ^ other) & 3 == 0 { 0 } else { weight }
        });
        total += usize::from(weights.into_iter().fold(0, u8::wrapping_add));
    }
    total
}

/// Adds the `len` cells of `votes` to the consensus.
#[inline(always)]
pub fn vote(consensus: &mut [u8], votes: &[u8], len: usize) {
    for (cells, votes) in consensus
        .as_chunks_mut::<PADDING>()
        .0
        .iter_mut()
        .zip(vectors(votes, len))
    {
        *cells = std::array::from_fn(|index| {
            let (cell, vote) = (cells[index], votes[index]);
            let agreed = (cell | 3).saturating_add(vote & !3) & (cell | !3);
            let disputed = if cell | 3 >= vote {
                cell.wrapping_sub(vote & !3)
            } else {
                vote.wrapping_sub(cell & !3)
            };
            if (cell ^ vote) & 3 == 0 {
                agreed
            } else {
                disputed
            }
        });
    }
}

/// Fills `out` with the reverse complement of `cells`, and padding.
#[inline(always)]
pub fn reverse_complement(cells: &[u8], out: &mut Vec<u8>) {
    out.clear();
    let (head, eights) = cells.as_rchunks::<8>();
    out.resize(cells.len() + PADDING, 0);
    let (slots, _) = out.as_chunks_mut::<8>();
    for (slot, &eight) in slots.iter_mut().zip(eights.iter().rev()) {
        *slot = (u64::from_be_bytes(eight) ^ 0x0303_0303_0303_0303).to_le_bytes();
    }
    for (slot, cell) in out[8 * eights.len()..].iter_mut().zip(head.iter().rev()) {
        *slot = cell ^ 3;
    }
}

/// Appends the bases of the first `len` cells of a padded run.
#[inline(always)]
pub fn pack(cells: &[u8], len: usize, out: &mut BaseBuffer) {
    for (index, vector) in vectors(cells, len).iter().enumerate() {
        let fours = vector.as_chunks::<4>().0;
        let bytes = std::array::from_fn(|four| {
            ((u32::from_le_bytes(fours[four]) & 0x0303_0303).wrapping_mul(0x0104_1040) >> 24) as u8
        });
        out.push_word(
            u64::from_le_bytes(bytes),
            (len - PADDING * index).min(PADDING),
        );
    }
}
