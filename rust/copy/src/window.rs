//! The bases that a match may copy: the reference, then the chain of those coded so far.
//!
//! Positions count through both. The reference is borrowed, since it can take a gigabyte, and is
//! filled up with A to a whole byte.

use dnacomp_runtime::growing::Growing;
use dnacomp_runtime::{Result, simd};
use dnacomp_seq::{Bases, mismatches, reverse_complement_word};

use crate::matches::Diagonal;

/// The bases in a 64-bit word.
pub const WORD_BASES: usize = 32;
/// Eight words of bases. Long stretches are compared and copied in these units, which compile to
/// vector instructions.
pub type Run = [u64; RUN_WORDS];
const RUN_WORDS: usize = 8;
pub const RUN_BASES: usize = RUN_WORDS * WORD_BASES;
/// Whole words are read and written, so packed bases are followed by this many spare bytes.
pub const SPARE_BYTES: usize = 32;
/// The limit on a window's size. A script's numbers must be below 2⁴⁸, and a shift between two
/// positions takes one more bit for its sign.
pub const MAX_WINDOW_BASES: usize = 1 << 44;

/// The mask of the first `count` bases of a word, 1 to 32.
#[inline(always)]
pub fn first_bases(count: usize) -> u64 {
    u64::MAX >> (64 - 2 * count)
}

#[derive(Clone, Copy)]
pub struct Window<'a> {
    reference: &'a [u8],
    chain: &'a [u8],
}

impl<'a> Window<'a> {
    #[inline(always)]
    pub fn new(reference: &'a [u8], chain: &'a [u8]) -> Self {
        Self { reference, chain }
    }

    /// The 32 bases from `position`, the first lowest, with A for any outside the window.
    #[inline(always)]
    pub fn word(self, position: i64) -> u64 {
        let (bytes, index) = self.locate(position);
        let pair = match bytes.get(index..).and_then(<[u8]>::first_chunk) {
            Some(pair) => *pair,
            None => self.bytes_at_an_edge(position >> 2),
        };
        (u128::from_le_bytes(pair) >> ((position & 3) * 2)) as u64
    }

    #[inline(always)]
    pub fn base(self, position: usize) -> u8 {
        self.half_word(position as i64) as u8 & 3
    }

    /// The 16 bases from `position`.
    #[inline(always)]
    pub fn half_word(self, position: i64) -> u32 {
        let (bytes, index) = self.locate(position);
        let word = match bytes.get(index..).and_then(<[u8]>::first_chunk) {
            Some(word) => u64::from_le_bytes(*word),
            None => u128::from_le_bytes(self.bytes_at_an_edge(position >> 2)) as u64,
        };
        (word >> ((position & 3) * 2)) as u32
    }

    /// The sources on `diagonal` of the 32 bases from `position`, reverse complemented if the
    /// diagonal is reverse.
    #[inline(always)]
    pub fn source_word(self, position: usize, diagonal: Diagonal) -> u64 {
        let word = self.word(diagonal.lowest_source(position, WORD_BASES));
        if diagonal.is_reverse() {
            reverse_complement_word(word)
        } else {
            word
        }
    }

    /// The exclusive or of the 32 bases from `position` and their sources.
    #[inline(always)]
    pub fn residuals(self, position: usize, diagonal: Diagonal) -> u64 {
        self.word(position as i64) ^ self.source_word(position, diagonal)
    }

    /// The [`RUN_BASES`] bases from `position`.
    #[inline(always)]
    pub fn run(self, position: i64) -> Run {
        let (bytes, index) = self.locate(position);
        let Some(bytes) = bytes
            .get(index..)
            .and_then(|rest| rest.get(..8 * RUN_WORDS + 1))
        else {
            return self.run_at_an_edge(position);
        };
        let load = |at: usize| u64::from_le_bytes(*bytes[at..].first_chunk().expect("checked"));
        let shift = (position & 3) * 2;
        // Each word is put together from two loads one byte apart. The bits that both loads supply
        // are equal, so an OR joins them.
        std::array::from_fn(|word| load(8 * word) >> shift | load(8 * word + 1) << (8 - shift))
    }

    #[cold]
    #[inline(never)]
    fn run_at_an_edge(self, position: i64) -> Run {
        std::array::from_fn(|word| self.word(position + (word * WORD_BASES) as i64))
    }

    /// As [`source_word`](Self::source_word), for the [`RUN_BASES`] bases from `position`.
    #[inline(always)]
    pub fn source_run(self, position: usize, diagonal: Diagonal) -> Run {
        let run = self.run(diagonal.lowest_source(position, RUN_BASES));
        if diagonal.is_reverse() {
            std::array::from_fn(|word| reverse_complement_word(run[RUN_WORDS - 1 - word]))
        } else {
            run
        }
    }

    /// As [`next_mismatch`](Self::next_mismatch), but faster if the mismatch is far away.
    #[inline(always)]
    pub fn distant_mismatch(self, mut position: usize, limit: usize, diagonal: Diagonal) -> usize {
        while position + RUN_BASES <= limit {
            let (own, source) = (
                self.run(position as i64),
                self.source_run(position, diagonal),
            );
            if (0..RUN_WORDS).fold(0, |any, word| any | own[word] ^ source[word]) != 0 {
                break;
            }
            position += RUN_BASES;
        }
        self.next_mismatch(position, limit, diagonal)
    }

    /// The first position from `position` that differs from its source, or `limit`.
    #[inline(always)]
    pub fn next_mismatch(self, mut position: usize, limit: usize, diagonal: Diagonal) -> usize {
        while position < limit {
            let residuals = self.residuals(position, diagonal);
            if residuals != 0 {
                return limit.min(position + residuals.trailing_zeros() as usize / 2);
            }
            position += WORD_BASES;
        }
        limit
    }

    /// Goes back from `end` while the bases equal their sources, and returns the first such
    /// position, or `floor`.
    #[inline(always)]
    pub fn run_start(self, mut end: usize, floor: usize, diagonal: Diagonal) -> usize {
        while end > floor {
            let count = WORD_BASES.min(end - floor);
            let residuals = self.residuals(end - count, diagonal) & first_bases(count);
            if residuals != 0 {
                return end - count + residuals.ilog2() as usize / 2 + 1;
            }
            end -= count;
        }
        floor
    }

    /// The shift of `diagonal`, by 16 at most, that best matches the 32 bases from `position`.
    #[inline(always)]
    pub fn best_shift(self, position: usize, diagonal: Diagonal) -> i64 {
        let wanted = self.word(position as i64);
        let [low, high] =
            [-16, 16].map(|shift| self.source_word(position, diagonal.shifted(shift)));
        let sources = u128::from(low) | u128::from(high) << 64;
        // The score is in the high bits and the shift in the low five, so one minimum finds both.
        let mut least = u32::MAX;
        for shift in 0..32u32 {
            let count = mismatches((sources >> (2 * shift)) as u64 ^ wanted).count_ones();
            least = least.min((2 * count + (shift.abs_diff(16) + 1).ilog2()) << 5 | shift);
        }
        i64::from(least & 31) - 16
    }

    #[inline(always)]
    pub fn prefetch(self, position: i64) {
        let (bytes, index) = self.locate(position);
        simd::prefetch(bytes, index);
    }

    #[inline(always)]
    fn locate(self, position: i64) -> (&'a [u8], usize) {
        let index = (position >> 2) as usize;
        match index.checked_sub(self.reference.len()) {
            Some(index) => (self.chain, index),
            None => (self.reference, index),
        }
    }

    #[cold]
    #[inline(never)]
    fn bytes_at_an_edge(self, first: i64) -> [u8; 16] {
        std::array::from_fn(|step| {
            let (bytes, index) = self.locate(4 * (first + step as i64));
            bytes.get(index).copied().unwrap_or(0)
        })
    }
}

/// Packed bases that grow at the end, and are readable as soon as they are written.
#[derive(Default)]
pub struct Chain {
    bytes: Growing<u8>,
    len: usize,
}

impl Chain {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn window<'a>(&'a self, reference: &'a [u8]) -> Window<'a> {
        Window::new(reference, &self.bytes)
    }

    /// Makes room for `count` more bases and calls `write`, which must append exactly that many.
    pub fn append_with<T>(
        &mut self,
        count: usize,
        write: impl FnOnce(&mut Appender<'_>) -> Result<T>,
    ) -> Result<T> {
        self.bytes.grow((self.len + count) / 4 + SPARE_BYTES)?;
        let written = write(&mut Appender::new(&mut self.bytes, self.len))?;
        self.len += count;
        Ok(written)
    }

    pub fn extend(&mut self, parts: &[Bases<'_>]) -> Result<()> {
        self.append_with(parts.iter().map(Bases::len).sum(), |out| {
            for part in parts {
                simd::dispatch(
                    #[inline(always)]
                    || out.extend(Window::new(&[], part.as_bytes()), 0, part.len()),
                );
            }
            Ok(())
        })
    }

    /// Writes the `count` bases from `start` to `out`, which has just the bytes for them.
    pub fn read(&self, start: usize, count: usize, out: &mut [u8]) {
        let window = self.window(&[]);
        let (runs, rest) = out.as_chunks_mut::<{ RUN_BASES / 4 }>();
        let run = |number: usize| {
            window
                .run((start + number * RUN_BASES) as i64)
                .map(u64::to_le_bytes)
        };
        rest.copy_from_slice(&run(runs.len()).as_flattened()[..rest.len()]);
        for (number, bytes) in runs.iter_mut().enumerate() {
            bytes.copy_from_slice(run(number).as_flattened());
        }
        if let Some(last) = out.last_mut() {
            *last &= 0xff >> (2 * (count.wrapping_neg() % 4));
        }
    }
}

/// Writes bases a word at a time, into a buffer that ends with [`SPARE_BYTES`]. The bits past the
/// last base are arbitrary.
pub struct Appender<'a> {
    bytes: &'a mut [u8],
    len: usize,
}

impl<'a> Appender<'a> {
    pub fn new(bytes: &'a mut [u8], len: usize) -> Self {
        Self { bytes, len }
    }

    #[inline(always)]
    pub fn window<'b>(&'b self, reference: &'b [u8]) -> Window<'b> {
        Window::new(reference, self.bytes)
    }

    /// Appends `count` bases. `next` takes the buffer and the number of bases that this call has
    /// appended, and returns the next 32. Those appended bases are already in the buffer, so `next`
    /// may copy from them.
    #[inline(always)]
    pub fn append(&mut self, count: usize, next: impl Fn(&[u8], usize) -> u64) {
        let (mut index, held) = (self.len / 4, self.len % 4);
        let kept = u64::from(self.bytes[index]) & ((1 << (2 * held)) - 1);
        let first = next(self.bytes, 0) << (2 * held) | kept;
        self.bytes[index..index + 8].copy_from_slice(&first.to_le_bytes());
        let mut done = WORD_BASES - held;
        while done < count {
            index += 8;
            let word = next(self.bytes, done);
            self.bytes[index..index + 8].copy_from_slice(&word.to_le_bytes());
            done += WORD_BASES;
        }
        self.len += count;
    }

    /// As [`append`](Self::append), but [`RUN_BASES`] at a time. `count` must be at least twice
    /// that. Returns the number of bases appended, and leaves the remainder to the caller.
    #[inline(always)]
    pub fn append_runs(&mut self, count: usize, next: impl Fn(&[u8], usize) -> Run) -> usize {
        let mut done = self.len.wrapping_neg() % 4;
        self.append(
            done,
            #[inline(always)]
            |bytes, done| next(bytes, done)[0],
        );
        while done + RUN_BASES <= count {
            let run = next(self.bytes, done).map(u64::to_le_bytes);
            self.bytes[self.len / 4..][..RUN_BASES / 4].copy_from_slice(run.as_flattened());
            (self.len, done) = (self.len + RUN_BASES, done + RUN_BASES);
        }
        done
    }

    #[inline(always)]
    pub fn extend(&mut self, from: Window<'_>, mut start: usize, mut count: usize) {
        if count > 2 * RUN_BASES {
            let done = self.append_runs(
                count,
                #[inline(always)]
                |_, done| from.run((start + done) as i64),
            );
            (start, count) = (start + done, count - done);
        }
        self.append(
            count,
            #[inline(always)]
            |_, done| from.word((start + done) as i64),
        );
    }
}
