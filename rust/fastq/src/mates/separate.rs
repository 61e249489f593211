//! Deals interleaved text back to its files, as the script says.

use std::collections::VecDeque;
use std::sync::Arc;

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Error, Result};
use memchr::memchr_iter;

use super::Form;

/// A clone goes on from the same place in the text, and shares the script.
#[derive(Debug, Clone)]
pub struct Separator {
    file_count: usize,
    form: Form,
    script: Arc<[u8]>,
    script_used: usize,
    /// What is left of the current step: first lines of rounds, then unpaired bytes of files.
    lines: u64,
    unpaired: VecDeque<(usize, usize)>,
}

impl Separator {
    pub fn new(file_count: usize, form: Form, script: Vec<u8>) -> Self {
        Self {
            file_count,
            form,
            script: script.into(),
            script_used: 0,
            lines: 0,
            unpaired: VecDeque::new(),
        }
    }

    /// Each file's share of the next piece of text, which may be cut anywhere.
    pub fn push(&mut self, mut text: &[u8]) -> Result<Vec<Vec<u8>>> {
        let mut shares = vec![Vec::new(); self.file_count];
        for share in &mut shares {
            share.reserve(text.len() / 2 + text.len() / 16);
        }
        while !text.is_empty() {
            let (file, size) = if self.lines > 0 {
                self.take_lines(text)
            } else if let Some((file, size)) = self.unpaired.pop_front() {
                if size > text.len() {
                    self.unpaired.push_front((file, size - text.len()));
                }
                (file, size.min(text.len()))
            } else {
                self.next_step()?;
                continue;
            };
            shares[file].extend_from_slice(&text[..size]);
            text = &text[size..];
        }
        Ok(shares)
    }

    /// Whose record `text` begins with or continues, and how many bytes of that it holds.
    fn take_lines(&mut self, text: &[u8]) -> (usize, usize) {
        let lines_per_record = self.form as u64;
        let later_records = (self.lines - 1) / lines_per_record;
        let file = self.file_count - 1 - (later_records % self.file_count as u64) as usize;
        for end in memchr_iter(b'\n', text) {
            self.lines -= 1;
            if self.lines.is_multiple_of(lines_per_record) {
                return (file, end + 1);
            }
        }
        (file, text.len())
    }

    /// Passes over `count` records unseen, and returns the file of the first. `None`, and no change,
    /// unless a record begins here and all belong to the rounds of the current step.
    pub fn skip(&mut self, count: u64) -> Result<Option<usize>> {
        if self.script_used == 0 {
            self.next_step()?;
        }
        let lines_per_record = self.form as u64;
        let records = self.lines / lines_per_record;
        if !self.lines.is_multiple_of(lines_per_record) || records < count {
            return Ok(None);
        }
        self.lines -= count * lines_per_record;
        let in_this_round = (records % self.file_count as u64) as usize;
        Ok(Some((self.file_count - in_this_round) % self.file_count))
    }

    fn next_step(&mut self) -> Result<()> {
        const MISMATCH: Error = Error::Corrupt("its mates do not match their script");
        let mut reader = Reader::new(&self.script[self.script_used..]);
        let rounds = reader.number().map_err(|_| MISMATCH)?;
        let lines_per_round = (self.form as usize * self.file_count) as u64;
        self.lines = rounds.checked_mul(lines_per_round).ok_or(MISMATCH)?;
        for file in 0..self.file_count {
            let size = reader.length().map_err(|_| MISMATCH)?;
            self.unpaired.push_back((file, size));
        }
        self.script_used = self.script.len() - reader.rest().len();
        Ok(())
    }
}
