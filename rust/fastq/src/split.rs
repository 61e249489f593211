use std::collections::HashMap;

use dnacomp_entropy::varint;
use dnacomp_runtime::{Monitor, Result, memory};
use dnacomp_seq::BaseBuffer;
use dnacomp_seq::fasta::BYTE_ORDER_MARK;
use dnacomp_seq::residues::ResidueSplitter;

use super::parse::{Line, Record, take_line};
use super::{FIRST_ENDINGS, LENGTH_LABEL, Streams, digits, step};

/// Residues are gathered into pieces of this size, which keep the vector kernel busy.
const STAGE_SIZE: usize = 16 << 10;
const UNLIMITED: usize = 0;

/// Splits `text` into its bases and the streams that [`join`](super::join) needs to restore it.
pub fn split(text: &[u8], monitor: &Monitor) -> Result<(BaseBuffer, Streams<Vec<u8>>)> {
    let mut splitter = Splitter {
        streams: Streams {
            names: memory::vec_with_capacity(text.len() / 4)?,
            qualities: memory::vec_with_capacity(text.len() / 2)?,
            ..Streams::default()
        },
        residues: ResidueSplitter::with_capacity(text.len() / 2)?,
        stage: Vec::new(),
        widths: [UNLIMITED; 2],
        endings: HashMap::new(),
        ending: 0,
        unlisted_lines: 0,
    };
    let mut record = Record::default();
    let (mut rest, mut stray) = (text, text);
    while !rest.is_empty() {
        monitor.check()?;
        if let Some(after) = record.parse(rest) {
            splitter.stray(&stray[..stray.len() - rest.len()]);
            splitter.record(&record);
            (rest, stray) = (after, after);
        } else if let Some(after) = rest.strip_prefix(BYTE_ORDER_MARK) {
            rest = after;
        } else {
            take_line(&mut rest);
        }
    }
    splitter.stray(stray);
    splitter.residues.push(&splitter.stage);
    let (bases, residues) = splitter.residues.finish();
    Ok((
        bases,
        Streams {
            residues,
            ..splitter.streams
        },
    ))
}

struct Splitter<'a> {
    streams: Streams<Vec<u8>>,
    residues: ResidueSplitter,
    stage: Vec<u8>,
    /// The widths at which sequence lines and quality lines wrap.
    widths: [usize; 2],
    /// The number of each line ending other than LF and CRLF, which have the numbers 0 and 1.
    endings: HashMap<&'a [u8], usize>,
    ending: usize,
    /// How many lines have had the current ending. They are listed only if another ending follows.
    unlisted_lines: usize,
}

impl<'a> Splitter<'a> {
    #[inline]
    fn stray(&mut self, text: &[u8]) {
        if !text.is_empty() {
            self.streams.steps.push(step::STRAY);
            self.literal(text);
        }
    }

    fn literal(&mut self, text: &[u8]) {
        self.layout_number(text.len());
        self.streams.stray.extend_from_slice(text);
    }

    fn layout_number(&mut self, number: usize) {
        varint::write(&mut self.streams.layout, number as u64);
    }

    #[inline]
    fn record(&mut self, record: &Record<'a>) {
        let is_ragged = !self.follow_widths(record);
        let mut flags = if is_ragged { step::RAGGED } else { 0 };
        let mut name = record.name.text;
        if let Some(rest) = name.strip_suffix(digits(record.length, &mut [0; 20]))
            && rest.ends_with(LENGTH_LABEL)
        {
            flags |= step::NAMED_LENGTH;
            name = rest;
        }
        self.streams.names.extend_from_slice(name);
        self.streams.names.push(b'\n');
        match record.plus.text {
            [] => {}
            note if note == record.name.text => flags |= step::NAME_AGAIN,
            note => {
                flags |= step::NOTE;
                self.streams.notes.extend_from_slice(note);
                self.streams.notes.push(b'\n');
            }
        }
        self.streams.steps.push(flags);
        varint::write(&mut self.streams.lengths, record.length as u64);

        self.end_line(record.name.ending);
        for line in &record.sequence {
            self.stage.extend_from_slice(line.text);
            self.wrapped_line(line, is_ragged);
        }
        self.end_line(record.plus.ending);
        for line in &record.qualities {
            self.streams.qualities.extend_from_slice(line.text);
            self.wrapped_line(line, is_ragged);
        }
        if self.stage.len() >= STAGE_SIZE {
            self.residues.push(&self.stage);
            self.stage.clear();
        }
    }

    /// Returns whether the record's lines wrap at fixed widths, and if so makes those widths current.
    #[inline]
    fn follow_widths(&mut self, record: &Record<'_>) -> bool {
        let (Some(sequence), Some(qualities)) = (
            width_of(&record.sequence, self.widths[0]),
            width_of(&record.qualities, self.widths[1]),
        ) else {
            return false;
        };
        if self.widths != [sequence, qualities] {
            self.widths = [sequence, qualities];
            self.streams.steps.push(step::WIDTHS);
            self.layout_number(sequence);
            self.layout_number(qualities);
        }
        true
    }

    #[inline(always)]
    fn wrapped_line(&mut self, line: &Line<'a>, is_ragged: bool) {
        if is_ragged {
            self.layout_number(line.text.len());
        }
        self.end_line(line.ending);
    }

    #[inline(always)]
    fn end_line(&mut self, ending: &'a [u8]) {
        let number = match ending {
            b"\n" => 0,
            b"\r\n" => 1,
            // Only the block's last line can lack an ending, which the joiner tells from the size.
            [] => self.ending,
            _ => self.number_of(ending),
        };
        if number == self.ending {
            self.unlisted_lines += 1;
            return;
        }
        for _ in 0..std::mem::take(&mut self.unlisted_lines) {
            varint::write(&mut self.streams.endings, self.ending as u64);
        }
        varint::write(&mut self.streams.endings, number as u64);
        self.ending = number;
    }

    fn number_of(&mut self, ending: &'a [u8]) -> usize {
        let unused = FIRST_ENDINGS.len() + self.endings.len();
        let number = *self.endings.entry(ending).or_insert(unused);
        if number == unused {
            self.literal(ending);
        }
        number
    }
}

/// A width at which `lines` are wrapped, if there is one. `current` is preferred.
#[inline(always)]
fn width_of(lines: &[Line<'_>], current: usize) -> Option<usize> {
    match lines {
        [only] if only.text.len() > current => Some(UNLIMITED),
        [] | [_] => Some(current),
        [full @ .., last] => {
            let width = full[0].text.len();
            let is_regular = full.iter().all(|line| line.text.len() == width);
            (is_regular && last.text.len() <= width).then_some(width)
        }
    }
}
