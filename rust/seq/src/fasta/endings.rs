//! Line endings: trailing blanks and then LF, CRLF or CR.
//!
//! The stream lists changes. Each is a count of lines since the last change, doubled, plus one if
//! a new ending follows (length, bytes). Otherwise the ending before the current one returns.

use dnacomp_entropy::varint::{self, Reader};
use dnacomp_runtime::{Error, Result};

const INITIAL_CURRENT: &[u8] = b"\n";
const INITIAL_PREVIOUS: &[u8] = b"\r\n";

pub struct EndingWriter<'a> {
    stream: Vec<u8>,
    current: &'a [u8],
    previous: &'a [u8],
    lines: u64,
}

impl<'a> EndingWriter<'a> {
    pub fn new() -> Self {
        Self {
            stream: Vec::new(),
            current: INITIAL_CURRENT,
            previous: INITIAL_PREVIOUS,
            lines: 0,
        }
    }

    pub fn current(&self) -> &'a [u8] {
        self.current
    }

    #[inline]
    pub fn push(&mut self, ending: &'a [u8]) {
        // Comparing byte by byte spares a call to `memcmp` on every line.
        if !ending.iter().eq(self.current) {
            self.change(ending);
        }
        self.lines += 1;
    }

    /// Counts more lines with the current ending.
    pub fn repeat(&mut self, lines: usize) {
        self.lines += lines as u64;
    }

    fn change(&mut self, ending: &'a [u8]) {
        let is_new = ending != self.previous;
        varint::write(&mut self.stream, self.lines << 1 | u64::from(is_new));
        if is_new {
            varint::write_counted(&mut self.stream, ending);
        }
        (self.previous, self.current, self.lines) = (self.current, ending, 0);
    }

    pub fn finish(self) -> Vec<u8> {
        self.stream
    }
}

pub struct EndingReader<'a> {
    stream: Reader<'a>,
    current: &'a [u8],
    upcoming: &'a [u8],
    lines_left: usize,
}

impl<'a> EndingReader<'a> {
    pub fn new(stream: &'a [u8]) -> Self {
        Self {
            stream: Reader::new(stream),
            current: INITIAL_PREVIOUS,
            upcoming: INITIAL_CURRENT,
            lines_left: 0,
        }
    }

    #[inline]
    pub fn read(&mut self) -> Result<&'a [u8]> {
        while self.lines_left == 0 {
            self.change()?;
        }
        self.lines_left -= 1;
        Ok(self.current)
    }

    /// The current ending, and how many more lines are known to have it.
    pub fn run(&self) -> (&'a [u8], usize) {
        (self.current, self.lines_left)
    }

    /// Skips `lines` lines, at most as many as [`run`](Self::run) gave.
    pub fn skip(&mut self, lines: usize) {
        self.lines_left -= lines;
    }

    fn change(&mut self) -> Result<()> {
        std::mem::swap(&mut self.current, &mut self.upcoming);
        if self.stream.is_empty() {
            self.lines_left = usize::MAX;
            return Ok(());
        }
        let change = self.stream.length()?;
        self.lines_left = change >> 1;
        if change & 1 == 1 {
            self.upcoming = self.stream.counted_bytes()?;
        }
        if self.upcoming.is_empty() {
            return Err(Error::Corrupt("a line ending is empty"));
        }
        Ok(())
    }
}
