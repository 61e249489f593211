//! The names and bounds of all records of an archive. Millions of reads must not each take an object.

use std::ops::Range;

use dnacomp_runtime::{Error, Result, memory, simd};
use twox_hash::XxHash3_64;

use super::LineState;

/// Names are hashed this many at a time, so that the cache misses of their slots overlap.
const HASHED_TOGETHER: usize = 64;
const CONTRADICTION: Error = Error::Corrupt("its index contradicts itself");

#[derive(Debug, Clone, Copy)]
struct Mark {
    record: usize,
    line_start: usize,
    start: u64,
}

/// Characters of sequence are numbered through all the outlines that have been added.
#[derive(Debug, Default)]
pub struct RecordTable {
    /// What follows each `>`, up to the end of its first word at least.
    lines: Vec<u8>,
    /// For each record: how many bytes of `lines` and how many characters come before it, counted
    /// from its mark.
    offsets: Vec<(u16, u16)>,
    /// A new mark is set wherever an offset would not fit, so short records take four bytes each.
    marks: Vec<Mark>,
    /// For each file that has ended: the number of records and of characters up to its end.
    file_ends: Vec<(usize, u64)>,
    characters: u64,
    /// An open-addressed hash table. A slot is 0, or a tag from the hash above 1 + a record's number.
    slots: Vec<u32>,
    duplicates: Vec<usize>,
}

impl RecordTable {
    /// Adds the [`super::Outline`] of a block that begins in `state`.
    pub fn add(&mut self, lengths: &[usize], names: &[u8], state: LineState) -> Result<()> {
        if i32::try_from(self.len() + lengths.len()).is_err() {
            return Err(Error::OutOfMemory(self.lines.len() + names.len()));
        }
        let mut lines = names.split(|&byte| byte == b'\n');
        if state == LineState::InName {
            if self.offsets.is_empty() {
                return Err(CONTRADICTION);
            }
            self.lines.extend(lines.next().unwrap_or_default());
        }
        for (number, &length) in lengths.iter().enumerate() {
            if number > 0 {
                self.begin_record();
                self.lines.extend(lines.next().ok_or(CONTRADICTION)?);
            }
            self.characters = (self.characters.checked_add(length as u64)).ok_or(CONTRADICTION)?;
        }
        Ok(())
    }

    /// Ends the last record, so that text at the start of the next file is not added to it.
    pub fn end_file(&mut self) {
        self.file_ends.push((self.len(), self.characters));
    }

    /// Indexes the names, once every file has ended.
    pub fn finish(&mut self) -> Result<()> {
        self.slots = memory::zeroed_vec((self.len() * 5 / 4 + 1).next_power_of_two())?;
        let mut is_reported = vec![false; self.len()];
        let mut hashes = Vec::with_capacity(HASHED_TOGETHER);
        let mut mark = 0;
        for first in (0..self.len()).step_by(HASHED_TOGETHER) {
            hashes.clear();
            for record in first..self.len().min(first + HASHED_TOGETHER) {
                mark += usize::from(self.has_mark(mark + 1, record));
                let hash = XxHash3_64::oneshot(self.name_after(mark, record));
                simd::prefetch(&self.slots, hash as usize & (self.slots.len() - 1));
                hashes.push(hash);
            }
            for (record, &hash) in (first..).zip(&hashes) {
                match self.probe(hash, record, None) {
                    Ok(earlier) if !is_reported[earlier] => {
                        is_reported[earlier] = true;
                        self.duplicates.push(earlier);
                    }
                    Ok(_) => {}
                    Err(free) => self.slots[free] = self.tag(hash) | (record as u32 + 1),
                }
            }
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    pub fn is_empty(&self) -> bool {
        self.offsets.is_empty()
    }

    pub fn characters(&self) -> u64 {
        self.characters
    }

    /// What the table takes once it is finished.
    pub fn size_in_bytes(&self) -> usize {
        self.lines.len() + 14 * self.len() + size_of_val(&self.marks[..])
    }

    /// The first record that has this name.
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        (!self.slots.is_empty()).then_some(())?;
        self.probe(XxHash3_64::oneshot(name), 0, Some(name)).ok()
    }

    /// The first word of the record's name line.
    pub fn name(&self, record: usize) -> &[u8] {
        self.name_after(self.mark_of(record), record)
    }

    pub fn span(&self, record: usize) -> Range<u64> {
        let end = match self.file_ends.get(self.file_of(record)) {
            Some(&(records, end)) if records == record + 1 => end,
            _ => self.place(self.mark_of(record + 1), record + 1).1,
        };
        self.place(self.mark_of(record), record).1..end
    }

    /// Counts the files from 0, in the order in which they ended.
    pub fn file_of(&self, record: usize) -> usize {
        (self.file_ends).partition_point(|&(records, _)| records <= record)
    }

    /// For each name that several records have, the first of them.
    pub fn duplicates(&self) -> &[usize] {
        &self.duplicates
    }

    /// The records whose name has a terminal escape or a byte that is not ASCII.
    pub fn with_odd_names(&self) -> Vec<usize> {
        let is_odd = |text: &[u8]| !text.is_ascii() || memchr::memchr(0x1b, text).is_some();
        let suspects = 0..if is_odd(&self.lines) { self.len() } else { 0 };
        suspects.filter(|&each| is_odd(self.name(each))).collect()
    }

    fn begin_record(&mut self) {
        let (record, line_start, start) = (self.len(), self.lines.len(), self.characters);
        let fitted = self.marks.last().and_then(|mark| {
            let line_offset = u16::try_from(line_start - mark.line_start).ok()?;
            Some((line_offset, u16::try_from(start - mark.start).ok()?))
        });
        if fitted.is_none() {
            self.marks.push(Mark {
                record,
                line_start,
                start,
            });
        }
        self.offsets.push(fitted.unwrap_or_default());
    }

    fn mark_of(&self, record: usize) -> usize {
        self.marks.partition_point(|mark| mark.record <= record) - 1
    }

    fn has_mark(&self, mark: usize, record: usize) -> bool {
        self.marks
            .get(mark)
            .is_some_and(|mark| mark.record == record)
    }

    /// Where a record's line and sequence begin; for the record after the last, where they would.
    fn place(&self, mark: usize, record: usize) -> (usize, u64) {
        let Mark {
            line_start, start, ..
        } = self.marks[mark];
        match self.offsets.get(record) {
            Some(&(line, characters)) => (
                line_start + usize::from(line),
                start + u64::from(characters),
            ),
            None => (self.lines.len(), self.characters),
        }
    }

    fn name_after(&self, mark: usize, record: usize) -> &[u8] {
        let next_mark = mark + usize::from(self.has_mark(mark + 1, record + 1));
        let line = &self.lines[self.place(mark, record).0..self.place(next_mark, record + 1).0];
        let is_blank = |byte: &u8| matches!(byte, b' ' | b'\t' | 0x0b | 0x0c);
        let word = &line[line.iter().take_while(|byte| is_blank(byte)).count()..];
        &word[..word.iter().position(is_blank).unwrap_or(word.len())]
    }

    /// The bits of a slot that record numbers leave free, filled from the top of the hash.
    fn tag(&self, hash: u64) -> u32 {
        (hash >> 32) as u32 & !(self.slots.len() - 1) as u32
    }

    /// The record named `name`, or else as `record` is; failing that, the free slot for the name.
    fn probe(
        &self,
        hash: u64,
        record: usize,
        name: Option<&[u8]>,
    ) -> std::result::Result<usize, usize> {
        let (mask, tag) = (self.slots.len() - 1, self.tag(hash));
        let mut slot = hash as usize & mask;
        while self.slots[slot] != 0 {
            let other = (self.slots[slot] as usize & mask) - 1;
            if self.slots[slot] & !(mask as u32) == tag
                && self.name(other) == name.unwrap_or_else(|| self.name(record))
            {
                return Ok(other);
            }
            slot = (slot + 1) & mask;
        }
        Err(slot)
    }
}

#[cfg(test)]
mod tests {
    use super::super::outline;
    use super::*;

    fn table_of(files: &[&[&[u8]]]) -> RecordTable {
        let mut table = RecordTable::default();
        for blocks in files {
            let mut state = LineState::LineStart;
            for block in *blocks {
                let found = outline(block, state);
                table.add(&found.lengths, &found.names, state).unwrap();
                state = state.after(block);
            }
            table.end_file();
        }
        table.finish().unwrap();
        table
    }

    #[test]
    fn a_record_ends_with_its_file_and_a_name_may_span_blocks() {
        let table = table_of(&[&[b">a\nAC\n> lo", b"ng x\nG"], &[b"title\n>a\nTTT\n"]]);
        let spans: Vec<_> = (0..table.len()).map(|each| table.span(each)).collect();
        assert_eq!(spans, [0..2, 2..3, 8..11]);
        let found = [&b"a"[..], b"long", b"lo"].map(|name| table.find(name));
        assert_eq!(found, [Some(0), Some(1), None]);
        assert_eq!((table.duplicates(), table.file_of(2)), (&[0][..], 1));
    }

    #[test]
    fn every_name_is_found_at_any_load() {
        for count in [0, 1, 3, 51, 102, 50_000] {
            let text: String = (0..count).map(|each| format!(">r{each}\nA\n")).collect();
            let table = table_of(&[&[text.as_bytes()]]);
            let found = |each| table.find(format!("r{each}").as_bytes());
            assert!((0..count).all(|each| found(each) == Some(each)));
            assert!((0..count).all(|each| table.span(each).start == each as u64));
            assert_eq!((found(count), table.duplicates()), (None, &[][..]));
        }
    }
}
