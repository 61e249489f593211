//! Runs of equally long lines, the bulk of most files, moved in vector-sized pieces.

use dnacomp_runtime::simd;

/// Narrower lines do not fill a piece.
pub const NARROWEST: usize = PIECE;

const PIECE: usize = 32;
/// Set in every letter, and in no blank, line ending or `>`.
const LETTER_BIT: u8 = 0x40;

/// Copies lines of `width` letters from `text` to `out`, without their `ending`, until a line is
/// different or `out` is full. Returns how many.
pub fn unwrap(text: &[u8], width: usize, ending: &[u8], out: &mut [u8]) -> usize {
    simd::dispatch(
        #[inline(always)]
        move || {
            let (mut text, mut out, mut count) = (text, out, 0);
            while let Some(line) = text.split_off(..width + ending.len())
                && let Some(place) = out.split_off_mut(..width)
                && copy_line(&line[..width], place)
                && line[width..].iter().zip(ending).all(|(a, b)| a == b)
            {
                count += 1;
            }
            count
        },
    )
}

/// Writes as many full lines of `residues` as fit in `out`, and returns how many.
pub fn wrap(residues: &[u8], width: usize, ending: &[u8], out: &mut [u8]) -> usize {
    simd::dispatch(
        #[inline(always)]
        move || {
            let (mut residues, mut out, mut count) = (residues, out, 0);
            while let Some(letters) = residues.split_off(..width)
                && let Some(line) = out.split_off_mut(..width + ending.len())
            {
                copy_line(letters, &mut line[..width]);
                match *ending {
                    [byte] => line[width] = byte,
                    _ => line[width..].copy_from_slice(ending),
                }
                count += 1;
            }
            count
        },
    )
}

/// Returns whether all the bytes are letters.
#[inline(always)]
fn copy_line(from: &[u8], to: &mut [u8]) -> bool {
    let mut common = [u64::MAX; PIECE / 8];
    let mut copy_piece = |start: usize| {
        let piece = &from[start..][..PIECE];
        to[start..][..PIECE].copy_from_slice(piece);
        for (common, word) in common.iter_mut().zip(piece.as_chunks().0) {
            *common &= u64::from_le_bytes(*word);
        }
    };
    // The last piece overlaps the one before, so there is no ragged end.
    let last = from.len() - PIECE;
    copy_piece(0);
    copy_piece(last);
    let mut start = PIECE;
    while start < last {
        copy_piece(start);
        start += PIECE;
    }
    let all_letters = u64::from_le_bytes([LETTER_BIT; 8]);
    common.iter().fold(all_letters, |all, word| all & word) == all_letters
}
