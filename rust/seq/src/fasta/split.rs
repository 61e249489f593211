use dnacomp_runtime::{Monitor, Result};

use super::endings::EndingWriter;
use super::layout::LayoutWriter;
use super::{BYTE_ORDER_MARK, STAGE_SIZE, Streams};
use crate::BaseBuffer;
use crate::residues::ResidueSplitter;

/// Splits `text` into its bases and the streams that [`join`](super::join) needs to restore it.
pub fn split(text: &[u8], monitor: &Monitor) -> Result<(BaseBuffer, Streams<Vec<u8>>)> {
    let mut splitter = Splitter {
        names: Vec::new(),
        layout: LayoutWriter::new(),
        endings: EndingWriter::new(),
        residues: ResidueSplitter::with_capacity(text.len())?,
        stage: Vec::with_capacity(STAGE_SIZE.min(text.len())),
        monitor,
    };
    let mut start = 0;
    if text.starts_with(BYTE_ORDER_MARK) {
        splitter.layout.byte_order_mark();
        start = BYTE_ORDER_MARK.len();
    }
    for found in memchr::memchr2_iter(b'\n', b'\r', text) {
        if found >= start {
            let end = found
                + if text[found..].starts_with(b"\r\n") {
                    2
                } else {
                    1
                };
            splitter.line(&text[start..end], found - start)?;
            start = end;
        }
    }
    match &text[start..] {
        [] => {}
        [b'>', name @ ..] => splitter.name(name),
        // A block that is one unended line of residues needs no layout.
        residues if start == 0 => splitter.stage_residues(residues)?,
        residues => splitter.residue_line(residues)?,
    }
    Ok(splitter.finish())
}

struct Splitter<'a> {
    names: Vec<u8>,
    layout: LayoutWriter,
    endings: EndingWriter<'a>,
    residues: ResidueSplitter,
    stage: Vec<u8>,
    monitor: &'a Monitor,
}

impl<'a> Splitter<'a> {
    /// Takes a whole line, whose terminator begins at `length`.
    #[inline]
    fn line(&mut self, line: &'a [u8], mut length: usize) -> Result<()> {
        if line[0] == b'>' {
            // A name keeps its trailing blanks unless the lines around it have the same.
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
        self.layout.residue_line(residues.len());
        self.stage_residues(residues)
    }

    #[inline]
    fn stage_residues(&mut self, residues: &[u8]) -> Result<()> {
        if self.stage.len() + residues.len() <= STAGE_SIZE {
            self.stage.extend_from_slice(residues);
            return Ok(());
        }
        self.residues.push(&self.stage);
        self.stage.clear();
        for piece in residues.chunks(STAGE_SIZE) {
            self.monitor.check()?;
            if piece.len() == STAGE_SIZE {
                self.residues.push(piece);
            } else {
                self.stage.extend_from_slice(piece);
            }
        }
        Ok(())
    }

    fn finish(mut self) -> (BaseBuffer, Streams<Vec<u8>>) {
        self.residues.push(&self.stage);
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
