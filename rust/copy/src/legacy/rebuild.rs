//! From a script and its two streams to a block's bases, 28 at a time.

use dnacomp_runtime::{Error, Monitor, Result, memory, simd};
use dnacomp_seq::{BaseBuffer, Bases, reverse_complement_word};

use super::script::{Copy, Script};

/// The number of bases that one eight-byte load gives from any position.
const PIECE: usize = 28;
/// The sources of this many copies are prefetched before the first is applied.
const BATCH: usize = 32;

pub fn rebuild(
    mut script: Script<'_>,
    literals: Bases<'_>,
    differences: Bases<'_>,
    count: usize,
    monitor: &Monitor,
) -> Result<Vec<u8>> {
    let mut out = Writer::new(count)?;
    let (mut literals_used, mut differences_used) = (0, 0);
    while script.remaining > 0 {
        let before = out.len;
        simd::dispatch(
            #[inline(always)]
            || {
                let mut batch = [Copy::default(); BATCH];
                let batch = &mut batch[..BATCH.min(script.remaining)];
                for copy in batch.iter_mut() {
                    *copy = script.read()?;
                    simd::prefetch(&out.bytes, (copy.start - copy.distance) as usize / 4);
                }
                for copy in &*batch {
                    monitor.check()?;
                    let gap = copy.start as usize - out.len;
                    out.extend(literals.as_bytes(), literals_used, gap);
                    literals_used += gap;
                    out.copy(*copy, differences.as_bytes(), differences_used);
                    differences_used += copy.length as usize * usize::from(!copy.is_exact);
                }
                Ok(())
            },
        )?;
        monitor.advance(out.len - before)?;
    }
    let rest = count - out.len;
    if (literals_used + rest, differences_used) != (literals.len(), differences.len()) {
        return Err(Error::Corrupt("a block's copies do not match its streams"));
    }
    out.extend(literals.as_bytes(), literals_used, rest);
    Ok(out.finish().into_bytes())
}

/// At least [`PIECE`] bases from `position`, with zeros past the end.
#[inline(always)]
fn read(bytes: &[u8], position: usize) -> u64 {
    let start = position / 4;
    let word = match bytes.get(start..start + 8).and_then(<[u8]>::first_chunk) {
        Some(word) => u64::from_le_bytes(*word),
        None => read_last(bytes, start),
    };
    word >> (position % 4 * 2)
}

#[cold]
#[inline(never)]
fn read_last(bytes: &[u8], start: usize) -> u64 {
    let rest = bytes.get(start..).unwrap_or_default();
    rest.iter()
        .rfold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// The source bases for `count` bases of a copy, after its first `done` bases.
#[inline(always)]
fn source_piece(bytes: &[u8], copy: &Copy, done: usize, count: usize) -> u64 {
    let first = (copy.start - copy.distance) as usize;
    if copy.is_reverse {
        reverse_complement_word(read(bytes, first + 1 - done - count)) >> (64 - 2 * count)
    } else {
        read(bytes, first + done)
    }
}

/// Packed bases that are readable as soon as they are written.
struct Writer {
    bytes: Vec<u8>,
    len: usize,
}

impl Writer {
    fn new(capacity: usize) -> Result<Self> {
        Ok(Self {
            bytes: memory::zeroed_vec(capacity / 4 + 8)?,
            len: 0,
        })
    }

    /// Appends `count` bases in pieces of at most `most`. `piece` takes the bytes written so far,
    /// the number of bases appended and the number wanted, and returns those bases.
    #[inline(always)]
    fn append(&mut self, count: usize, most: usize, piece: impl Fn(&[u8], usize, usize) -> u64) {
        let (bytes, start) = (&mut self.bytes[..], self.len);
        let mut partial = u64::from(bytes[start / 4]);
        let mut done = 0;
        while done < count {
            let (position, wanted) = (start + done, most.min(count - done));
            let fresh = piece(bytes, done, wanted) & ((1 << (2 * wanted)) - 1);
            let word = fresh << (position % 4 * 2) | partial;
            bytes[position / 4..position / 4 + 8].copy_from_slice(&word.to_le_bytes());
            partial = word >> ((position % 4 + wanted) / 4 * 8);
            done += wanted;
        }
        self.len += count;
    }

    #[inline(always)]
    fn extend(&mut self, bytes: &[u8], start: usize, count: usize) {
        self.append(
            count,
            PIECE,
            #[inline(always)]
            |_, done, _| read(bytes, start + done),
        );
    }

    #[inline(always)]
    fn copy(&mut self, copy: Copy, differences: &[u8], start: usize) {
        // A forward copy may overlap its source, so a piece must be no longer than the distance.
        let most = if copy.is_reverse {
            PIECE
        } else {
            PIECE.min(copy.distance as usize)
        };
        self.append(
            copy.length as usize,
            most,
            #[inline(always)]
            |bytes, done, count| {
                let difference = if copy.is_exact {
                    0
                } else {
                    read(differences, start + done)
                };
                source_piece(bytes, &copy, done, count) ^ difference
            },
        );
    }

    fn finish(self) -> BaseBuffer {
        BaseBuffer::from_bytes(self.bytes, self.len)
    }
}
