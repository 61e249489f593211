//! The fast path for runs of equally long lines, which are the bulk of most files.

use dnacomp_runtime::simd::Kernel;
use dnacomp_runtime::vector::{U32x8, on_best_path, outlined};

/// Lines must have at least this many letters, which fill one vector.
pub const MIN_WIDTH: usize = 32;

/// In each of four bytes, a bit that is set in every letter, and in no blank, line ending or `>`.
const LETTER_BITS: u32 = 0x4040_4040;

/// Copies lines of `width` letters from `text` to `out`, without their `ending`, until a line is
/// different or `out` is full. Returns the number of lines copied.
pub fn unwrap(text: &[u8], width: usize, ending: &[u8], out: &mut [u8]) -> usize {
    on_best_path!(outlined!(unwrap_with::<AVX2>(text, width, ending, out)))
}

/// Writes as many full lines of `residues` as fit in `out`, and returns their number.
pub fn wrap(residues: &[u8], width: usize, ending: &[u8], out: &mut [u8]) -> usize {
    on_best_path!(outlined!(wrap_with::<AVX2>(residues, width, ending, out)))
}

#[inline(always)]
fn unwrap_with<const AVX2: bool>(
    text: &[u8],
    width: usize,
    ending: &[u8],
    out: &mut [u8],
) -> usize {
    Kernel::UnwrapLines.record_run::<AVX2>();
    let mut count = 0;
    for (line, place) in text
        .chunks_exact(width + ending.len())
        .zip(out.chunks_exact_mut(width))
    {
        let ends_alike = match *ending {
            [byte] => line[width] == byte,
            _ => line[width..].iter().eq(ending),
        };
        let common = copy_line::<AVX2>(&line[..width], place);
        if !((!common & LETTER_BITS).is_all_zero() && ends_alike) {
            break;
        }
        count += 1;
    }
    count
}

#[inline(always)]
fn wrap_with<const AVX2: bool>(
    residues: &[u8],
    width: usize,
    ending: &[u8],
    out: &mut [u8],
) -> usize {
    Kernel::WrapLines.record_run::<AVX2>();
    let lines = residues
        .chunks_exact(width)
        .zip(out.chunks_exact_mut(width + ending.len()));
    let count = lines.len();
    for (letters, line) in lines {
        copy_line::<AVX2>(letters, &mut line[..width]);
        match *ending {
            [byte] => line[width] = byte,
            _ => line[width..].copy_from_slice(ending),
        }
    }
    count
}

/// Copies a line of at least [`MIN_WIDTH`] bytes. Returns the bits that all its vectors have in
/// common.
#[inline(always)]
fn copy_line<const AVX2: bool>(from: &[u8], to: &mut [u8]) -> U32x8<AVX2> {
    // The last vector overlaps the one before, so there is no ragged end.
    let last = from.len() - MIN_WIDTH;
    let mut common = copy_vector(from, to, 0) & copy_vector(from, to, last);
    let mut start = MIN_WIDTH;
    while start < last {
        common = common & copy_vector(from, to, start);
        start += MIN_WIDTH;
    }
    common
}

#[inline(always)]
fn copy_vector<const AVX2: bool>(from: &[u8], to: &mut [u8], start: usize) -> U32x8<AVX2> {
    let piece = *from[start..].first_chunk().expect("a whole vector");
    to[start..][..MIN_WIDTH].copy_from_slice(&piece);
    U32x8::from_le_bytes(piece)
}
