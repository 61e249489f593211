//! A *mark* is one byte with all that is known about a quality before any is decoded.
//!
//! | Bits | Hold |
//! | --- | --- |
//! | 0, 1 | The code of the residue two places ahead |
//! | 2 | Whether a read starts here |
//! | 3, 4 | Which mate the read is |
//! | 5 | Whether the residue is a no-call |

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Result, simd};

use crate::qualities::LENGTHS_MISMATCH;

pub const READ_START: u8 = 1 << 2;

/// The two bits of a letter that tell A, C, G and T or U apart, in either case.
#[inline(always)]
pub fn base_code(residue: u8) -> u8 {
    residue >> 1 & 3
}

/// Replaces each residue in `bytes` by its mark. The same mate recurs every `period` reads: 3 or 4.
pub fn replace_residues(bytes: &mut [u8], lengths: &[u8], period: usize) -> Result<()> {
    // Even reads get the low values, so that one threshold separates the mates of pairs.
    let mut mates = [0, 2 << 3, 1 << 3, 3 << 3][..period].iter().cycle();
    let (mut lengths, mut start) = (Reader::new(lengths), 0);
    simd::dispatch(
        #[inline(always)]
        || {
            while !lengths.is_empty() {
                let (length, mate) = (lengths.length()?, mates.next().unwrap_or(&0));
                if length > bytes.len() - start {
                    return Err(LENGTHS_MISMATCH);
                }
                mark_read(&mut bytes[start..], length, *mate);
                start += length;
            }
            (start == bytes.len()).then_some(()).ok_or(LENGTHS_MISMATCH)
        },
    )
}

/// Marks the first `length` residues of `bytes`, and leaves the later residues as they are.
#[inline(always)]
fn mark_read(bytes: &mut [u8], length: usize, mate: u8) {
    const WIDTH: usize = 32;
    let mark = |residue: u8, ahead: u8| {
        let is_no_call = (residue | 0x20 == b'n') | (residue == b'.');
        u8::from(is_no_call) << 5 | mate | base_code(ahead)
    };
    let marks_from = |bytes: &[u8], start: usize| {
        let (window, mut marks) = (&bytes[start..start + WIDTH + 2], [0; WIDTH]);
        for index in 0..WIDTH {
            marks[index] = mark(window[index], window[index + 2]);
        }
        marks
    };
    if length >= WIDTH && length + 2 <= bytes.len() {
        // The last vector overlaps the others, so it is computed before any residue is replaced.
        let last = marks_from(bytes, length - WIDTH);
        for start in (0..length - WIDTH).step_by(WIDTH) {
            let marks = marks_from(bytes, start);
            bytes[start..start + WIDTH].copy_from_slice(&marks);
        }
        bytes[length - WIDTH..length].copy_from_slice(&last);
    } else {
        for index in 0..length {
            bytes[index] = mark(bytes[index], bytes.get(index + 2).map_or(0, |&ahead| ahead));
        }
    }
    if length > 0 {
        bytes[0] |= READ_START;
    }
}
