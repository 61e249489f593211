//! The layout of a block's lines, as a list of steps. A regularly wrapped record is one step.

use dnacomp_entropy::varint::{self, Reader};
use dnacomp_runtime::{Error, Result};

/// A narrower line width is set after this many lines of that width in a row. Fewer are coded as
/// single short lines.
const MIN_LINES_FOR_NEW_WIDTH: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// A name line, then this many residues wrapped at the current width.
    Record(usize),
    /// This many residues wrapped at the current width.
    Wrap(usize),
    /// Sets the width, which starts unlimited.
    Width(usize),
    /// This many empty lines.
    Blank(usize),
    /// A UTF-8 byte-order mark; its number is zero.
    ByteOrderMark,
}

/// Reads the steps of a block in order.
pub fn steps<'a>(kinds: &'a [u8], lengths: &'a [u8]) -> impl Iterator<Item = Result<Step>> + 'a {
    let mut lengths = Reader::new(lengths);
    kinds
        .iter()
        .map(move |kind| match (kind, lengths.length()?) {
            (0, residues) => Ok(Step::Record(residues)),
            (1, residues) => Ok(Step::Wrap(residues)),
            (2, width @ 1..) => Ok(Step::Width(width)),
            (3, lines) => Ok(Step::Blank(lines)),
            (4, 0) => Ok(Step::ByteOrderMark),
            _ => Err(Error::Corrupt("unknown layout step")),
        })
}

/// The lines that one [`Step::Record`] or [`Step::Wrap`] describes.
#[derive(Debug, Clone, Copy)]
struct LineGroup {
    named: bool,
    residues: usize,
}

#[derive(Debug)]
pub(super) struct LayoutWriter {
    kinds: Vec<u8>,
    lengths: Vec<u8>,
    width: usize,
    /// The group of lines that has not been written yet, since further full lines would continue
    /// it.
    open: Option<LineGroup>,
    /// The current run of equally long lines, which has not been written yet.
    run_width: usize,
    run_lines: usize,
}

impl LayoutWriter {
    pub fn new() -> Self {
        Self {
            kinds: Vec::new(),
            lengths: Vec::new(),
            width: usize::MAX,
            open: None,
            run_width: 0,
            run_lines: 0,
        }
    }

    #[inline]
    pub fn residue_lines(&mut self, length: usize, count: usize) {
        if length != self.run_width && count > 0 {
            self.close_run();
            self.run_width = length;
        }
        self.run_lines += count;
    }

    pub fn name_line(&mut self) {
        self.close_run();
        self.close_group();
        self.open = Some(LineGroup {
            named: true,
            residues: 0,
        });
    }

    pub fn byte_order_mark(&mut self) {
        self.write(Step::ByteOrderMark);
    }

    /// The steps' kinds and their numbers.
    pub fn finish(mut self) -> (Vec<u8>, Vec<u8>) {
        self.close_run();
        self.close_group();
        (self.kinds, self.lengths)
    }

    fn close_run(&mut self) {
        let (length, lines) = (self.run_width, std::mem::take(&mut self.run_lines));
        if lines == 0 {
            return;
        }
        if length == 0 {
            self.close_group();
            return self.write(Step::Blank(lines));
        }
        let starts_record = self.open.is_some_and(|open| open.residues == 0);
        // A record has only one short last line, so two equal lines at its start already show its
        // width.
        let enough = if starts_record {
            2
        } else {
            MIN_LINES_FOR_NEW_WIDTH
        };
        if length > self.width || (length < self.width && lines >= enough) {
            if !starts_record {
                self.close_group();
            }
            self.width = length;
            self.write(Step::Width(length));
        }
        if length == self.width {
            return self.extend_group(length * lines);
        }
        for _ in 0..lines {
            self.extend_group(length);
            self.close_group();
        }
    }

    fn extend_group(&mut self, residues: usize) {
        self.open
            .get_or_insert(LineGroup {
                named: false,
                residues: 0,
            })
            .residues += residues;
    }

    fn close_group(&mut self) {
        match self.open.take() {
            Some(LineGroup {
                named: true,
                residues,
            }) => self.write(Step::Record(residues)),
            Some(LineGroup {
                named: false,
                residues,
            }) => self.write(Step::Wrap(residues)),
            None => {}
        }
    }

    fn write(&mut self, step: Step) {
        let (kind, number) = match step {
            Step::Record(residues) => (0, residues),
            Step::Wrap(residues) => (1, residues),
            Step::Width(width) => (2, width),
            Step::Blank(lines) => (3, lines),
            Step::ByteOrderMark => (4, 0),
        };
        self.kinds.push(kind);
        varint::write(&mut self.lengths, number as u64);
    }
}
