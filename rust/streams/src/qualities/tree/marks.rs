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

use crate::qualities::{LENGTHS_MISMATCH, Reads};

pub const READ_START: u8 = 1 << 2;

/// The two bits of a letter that tell A, C, G and T or U apart, in either case.
#[inline(always)]
pub fn base_code(residue: u8) -> u8 {
    residue >> 1 & 3
}

/// Fills `marks`, one for each residue. The same mate recurs every `period` reads: 3 or 4.
pub fn write(reads: Reads<'_>, period: usize, marks: &mut [u8]) -> Result<()> {
    // Even reads get the low values, so that one threshold separates the mates of pairs.
    let mut mates = [0, 2 << 3, 1 << 3, 3 << 3][..period].iter().cycle();
    let (mut lengths, mut rest) = (Reader::new(reads.lengths), &mut marks[..]);
    let mut residues = reads.residues;
    simd::dispatch(
        #[inline(always)]
        || {
            while !lengths.is_empty() {
                let (length, mate) = (lengths.length()?, mates.next().unwrap_or(&0));
                if length > rest.len() {
                    return Err(LENGTHS_MISMATCH);
                }
                mark_read(residues, length, *mate, rest);
                (rest, residues) = (
                    &mut std::mem::take(&mut rest)[length..],
                    &residues[length..],
                );
            }
            rest.is_empty().then_some(()).ok_or(LENGTHS_MISMATCH)
        },
    )
}

/// Marks the first `length` residues, and perhaps some more, which later reads overwrite.
#[inline(always)]
fn mark_read(residues: &[u8], length: usize, mate: u8, marks: &mut [u8]) {
    let mark = |residue: u8, ahead: u8| {
        let is_no_call = (residue | 0x20 == b'n') | (residue == b'.');
        u8::from(is_no_call) << 5 | mate | base_code(ahead)
    };
    let whole_vectors = length.next_multiple_of(32);
    if whole_vectors + 2 <= residues.len() {
        let pairs = (residues.as_chunks::<32>().0.iter()).zip(residues[2..].as_chunks::<32>().0);
        for (marks, (here, ahead)) in marks[..whole_vectors]
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(pairs)
        {
            let mut vector = [0; 32];
            for index in 0..32 {
                vector[index] = mark(here[index], ahead[index]);
            }
            *marks = vector;
        }
    } else {
        for index in 0..length {
            marks[index] = mark(
                residues[index],
                residues.get(index + 2).map_or(0, |&ahead| ahead),
            );
        }
    }
    if length > 0 {
        marks[0] |= READ_START;
    }
}
