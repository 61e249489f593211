//! The arithmetic of splits: where to cut a histogram, and how many bits the cut saves.

use dnacomp_runtime::vector::{F32x8, U32x8};

/// Cuts that differ by few samples gain about the same, so only this many cuts are tried for each
/// doubling of the smaller side.
const CUTS_PER_DOUBLING: u32 = 4;

/// The row after which a cut saves the most bits, and how many.
#[inline(always)]
pub fn best_cut<const AVX2: bool>(rows: &[u32], totals: &[u32]) -> (usize, f32) {
    let (whole, count) = (entropy_bits::<AVX2>(totals), totals.iter().sum::<u32>());
    let totals = totals.as_chunks::<8>().0;
    let (mut low, mut low_count) = ([U32x8::<AVX2>::zero(); 32], 0);
    let (mut best, mut tried_count) = ((0, 0.0), 0);
    for (index, row) in rows
        .as_chunks::<8>()
        .0
        .chunks_exact(totals.len())
        .enumerate()
    {
        let mut added = U32x8::<AVX2>::zero();
        for (low, &counts) in low.iter_mut().zip(row) {
            (*low, added) = (*low + U32x8::new(counts), added + U32x8::new(counts));
        }
        low_count += added.iter().sum::<u32>();
        if low_count == count {
            break;
        }
        // Cuts near the ends isolate rare values, and are all tried.
        if low_count - tried_count <= low_count.min(count - low_count) / CUTS_PER_DOUBLING {
            continue;
        }
        tried_count = low_count;
        let mut sum =
            F32x8::zero() - x_log_x(U32x8::new([low_count, count - low_count, 0, 0, 0, 0, 0, 0]));
        for (&low, &totals) in low.iter().zip(totals) {
            sum += x_log_x(low) + x_log_x(U32x8::new(totals) - low);
        }
        let saved = whole + sum.sum();
        if saved > best.1 {
            best = (index, saved);
        }
    }
    best
}

/// Appends the bits that a cut after each row saves.
#[inline(always)]
pub fn all_cuts<const AVX2: bool>(rows: &[u32], totals: &[u32], savings: &mut Vec<f32>) {
    let (mut low, mut high) = (vec![0; totals.len()], totals.to_vec());
    let (whole, mut saved) = (entropy_bits::<AVX2>(totals), 0.0);
    for row in rows.chunks_exact(totals.len()) {
        if row.iter().sum::<u32>() > 0 {
            for ((low, high), count) in low.iter_mut().zip(&mut high).zip(row) {
                (*low, *high) = (*low + count, *high - count);
            }
            saved = whole - entropy_bits::<AVX2>(&low) - entropy_bits::<AVX2>(&high);
        }
        savings.push(saved);
    }
}

/// The size of symbols with these counts under their own frequencies.
#[inline(always)]
pub fn entropy_bits<const AVX2: bool>(counts: &[u32]) -> f32 {
    let mut sum = x_log_x::<AVX2>(U32x8::new([counts.iter().sum(), 0, 0, 0, 0, 0, 0, 0]));
    for &counts in counts.as_chunks().0 {
        sum = sum - x_log_x(U32x8::new(counts));
    }
    sum.sum()
}

/// `x log₂ x`, and 0 for 0. Gains are small differences of these, so six digits are right.
#[inline(always)]
fn x_log_x<const AVX2: bool>(counts: U32x8<AVX2>) -> F32x8<AVX2> {
    const SQRT_HALF: u32 = std::f32::consts::FRAC_1_SQRT_2.to_bits();
    const SCALE: f32 = 2.0 * std::f32::consts::LOG2_E;
    let x = counts.to_float();
    // x = mantissa × 2^exponent, with the mantissa between √½ and √2.
    let shifted = x.to_bits() - SQRT_HALF;
    let mantissa = F32x8::from_bits((shifted & 0x7f_ffff) + SQRT_HALF);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let series = ((square * (SCALE / 5.0) + SCALE / 3.0) * square + SCALE) * ratio;
    x * ((shifted >> 23).to_float() + series)
}
