//! Finds lines and records.

use memchr::{memchr, memchr2};

#[derive(Debug, Clone, Copy, Default)]
pub struct Line<'a> {
    pub text: &'a [u8],
    /// All the white space up to the next line's text, so also trailing blanks and empty lines.
    pub ending: &'a [u8],
}

#[inline(always)]
pub fn take_line<'a>(rest: &mut &'a [u8]) -> Line<'a> {
    let mut end = memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
    let mut next = end;
    while let [.., b' ' | b'\t'] = rest[..end] {
        end -= 1;
    }
    while let [b'\n' | b'\r' | b' ' | b'\t', ..] = rest[next..] {
        next += 1;
    }
    let line = Line {
        text: &rest[..end],
        ending: &rest[end..next],
    };
    *rest = &rest[next..];
    line
}

/// An empty read has neither sequence lines nor quality lines.
#[derive(Debug, Default)]
pub struct Record<'a> {
    pub name: Line<'a>,
    pub sequence: Vec<Line<'a>>,
    pub plus: Line<'a>,
    pub qualities: Vec<Line<'a>>,
    pub length: usize,
}

impl<'a> Record<'a> {
    /// Parses the record at the start of `text` into `self`, and returns the text after the record.
    /// Returns `None` if `text` does not begin with a whole record.
    #[inline]
    pub fn parse(&mut self, text: &'a [u8]) -> Option<&'a [u8]> {
        // No read has more lines; the limit bounds the memory that listing them takes.
        const MOST_LINES: usize = 1 << 22;
        let mut rest = text.strip_prefix(b"@")?;
        self.name = take_line(&mut rest);
        self.sequence.clear();
        self.length = 0;
        while *rest.first()? != b'+' {
            if rest[0] == b'@' || self.sequence.len() == MOST_LINES {
                return None;
            }
            let line = take_line(&mut rest);
            self.length += line.text.len();
            self.sequence.push(line);
        }
        rest = &rest[1..];
        self.plus = take_line(&mut rest);
        self.qualities.clear();
        let mut missing = self.length;
        // Qualities may begin with `@` or `+`, so only their count says where they end.
        while missing > 0 {
            if rest.is_empty() || self.qualities.len() == MOST_LINES {
                return None;
            }
            let line = take_line(&mut rest);
            missing = missing.checked_sub(line.text.len())?;
            self.qualities.push(line);
        }
        Some(rest)
    }
}

/// Whether `text` looks like FASTQ: a record begins soon after one of four evenly spread offsets.
pub fn holds_records(text: &[u8]) -> bool {
    const PLACES: usize = 4;
    const REACH: usize = 32 << 10;
    const ATTEMPTS: usize = 32;
    let mut record = Record::default();
    let mut found_after = |place: usize| {
        let (mut start, end) = (place, text.len().min(place + REACH));
        for _ in 0..ATTEMPTS {
            start += memchr(b'@', &text[start..end])?;
            let starts_line = matches!(text[..start], [] | [.., b'\n' | b'\r' | 0xbf]);
            if starts_line && record.parse(&text[start..]).is_some() && record.length > 0 {
                return Some(());
            }
            start = memchr2(b'\n', b'\r', &text[start..end]).map(|found| start + found)?;
        }
        None
    };
    (0..PLACES).any(|place| found_after(text.len() / PLACES * place).is_some())
}
