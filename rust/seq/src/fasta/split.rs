//! From text to bases and side streams, a line at a time.

use dnacomp_runtime::{Monitor, Result};

use super::endings::EndingWriter;
use super::layout::LayoutWriter;
use super::lines;
use super::{BYTE_ORDER_MARK, STAGE_BYTES, Streams};
use crate::BaseBuffer;
use crate::residues::ResidueSplitter;

/// Splits `text` into its bases and the streams that [`join`](super::join) needs to restore it.
pub fn split(text: &[u8], monitor: &Monitor) -> Result<(BaseBuffer, Streams<Vec<u8>>)> {
    let mut splitter = Splitter {
        names: Vec::new(),
        layout: LayoutWriter::new(),
        endings: EndingWriter::new(),
        residues: ResidueSplitter::with_capacity(text.len())?,
        stage: vec![0; STAGE_BYTES.min(text.len())],
        staged: 0,
        monitor,
    };
    let mut start = 0;
    if text.starts_with(BYTE_ORDER_MARK) {
        splitter.layout.byte_order_mark();
        start = BYTE_ORDER_MARK.len();
    }
    let mut last_width = 0;
    let separator = blank_line_separator(text);
    while let Some(width) = memchr::memchr2(b'\n', b'\r', &text[start..]) {
        let rest = &text[start + width..];
        let terminator = match separator {
            Some(separator) if rest.starts_with(separator) => separator.len(),
            _ => 1 + usize::from(rest.starts_with(b"\r\n")),
        };
        let line = &text[start..][..width + terminator];
        splitter.line(line, width)?;
        start += line.len();
        if std::mem::replace(&mut last_width, width) == width {
            start += splitter.regular_lines(&text[start..], width)?;
        }
    }
    match &text[start..] {
        [] => {}
        [b'>', name @ ..] => splitter.name(name),
        // A block that is a single line of residues, without a line ending, needs no layout.
        residues if start == 0 => splitter.stage_residues(residues)?,
        residues => splitter.residue_line(residues)?,
    }
    Ok(splitter.finish())
}

/// If the file is double-spaced, returns the run of line breaks between its first lines. Treating
/// that run as one line ending keeps the layout regular.
fn blank_line_separator(text: &[u8]) -> Option<&[u8]> {
    let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let start = text[..text.len().min(1024)].trim_ascii_start();
    let runs = start.split(|byte| !is_break(byte));
    let mut runs = runs.filter(|run| !run.is_empty());
    let first = runs.next()?;
    let is_wide = first.len() > 1 && first != b"\r\n";
    (is_wide && runs.take(2).all(|run| run == first)).then_some(first)
}

struct Splitter<'a> {
    names: Vec<u8>,
    layout: LayoutWriter,
    endings: EndingWriter<'a>,
    residues: ResidueSplitter,
    stage: Vec<u8>,
    staged: usize,
    monitor: &'a Monitor,
}

impl<'a> Splitter<'a> {
    /// Splits one line, whose LF, CRLF or CR begins at `length`.
    #[inline]
    fn line(&mut self, line: &'a [u8], mut length: usize) -> Result<()> {
        if line[0] == b'>' {
            // Trailing blanks are part of a name, unless they are also part of the current line
            // ending.
            if line.ends_with(self.endings.current()) {
                length = length.min(line.len() - self.endings.current().len());
            }
            self.name(&line[1..length]);
        } else {
            while let [.., b' ' | b'\t'] = line[..length] {
                length -= 1;
            }
            self.residue_line(&line[..length])?;
        }
        self.endings.push(&line[length..]);
        Ok(())
    }

    fn name(&mut self, name: &[u8]) {
        self.layout.name_line();
        self.names.extend_from_slice(name);
        self.names.push(b'\n');
    }

    #[inline]
    fn residue_line(&mut self, residues: &[u8]) -> Result<()> {
        self.layout.residue_lines(residues.len(), 1);
        self.stage_residues(residues)
    }

    /// The fast path: consumes lines from the start of `text` while they have exactly `width`
    /// letters and the current line ending. Returns the bytes consumed.
    fn regular_lines(&mut self, text: &[u8], width: usize) -> Result<usize> {
        let ending = self.endings.current();
        // A lone CR could be the first half of a CRLF.
        if !(lines::MIN_WIDTH..=self.stage.len()).contains(&width) || !ending.ends_with(b"\n") {
            return Ok(0);
        }
        let mut count = 0;
        loop {
            let rest = &text[count * (width + ending.len())..];
            let taken = lines::unwrap(rest, width, ending, &mut self.stage[self.staged..]);
            self.staged += taken * width;
            count += taken;
            if self.staged + width <= self.stage.len() {
                break;
            }
            self.flush()?;
        }
        self.layout.residue_lines(width, count);
        self.endings.repeat(count);
        Ok(count * (width + ending.len()))
    }

    #[inline]
    fn stage_residues(&mut self, residues: &[u8]) -> Result<()> {
        for piece in residues.chunks(STAGE_BYTES) {
            if self.staged + piece.len() > self.stage.len() {
                self.flush()?;
            }
            self.stage[self.staged..][..piece.len()].copy_from_slice(piece);
            self.staged += piece.len();
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let staged = std::mem::take(&mut self.staged);
        self.residues.push(&self.stage[..staged]);
        self.monitor.check()
    }

    fn finish(mut self) -> (BaseBuffer, Streams<Vec<u8>>) {
        self.residues.push(&self.stage[..self.staged]);
        let (bases, residues) = self.residues.finish();
        let (steps, lengths) = self.layout.finish();
        (
            bases,
            Streams {
                names: self.names,
                steps,
                lengths,
                endings: self.endings.finish(),
                residues,
            },
        )
    }
}
