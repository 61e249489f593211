//! Merges the files round by round, and finds the next round when they fall out of step.

use std::collections::HashMap;

use dnacomp_entropy::varint;
use memchr::{memchr, memchr_iter, memchr3};

use super::Form;

/// Each decision looks at exactly this much of each file, or at all that is left of it. So the
/// result does not depend on the pieces in which the files arrive.
const WINDOW_BYTES: usize = 256 << 10;

/// How many records of each file the search for the next round looks at, in successive tries.
const SEARCH_DEPTHS: [usize; 4] = [4, 32, 256, usize::MAX];

/// Searches are rationed, which bounds the script: this many, and one more for each
/// `BYTES_PER_SEARCH` of text. Beyond that, whole windows are left unpaired.
const FREE_SEARCHES: u64 = 4096;
const BYTES_PER_SEARCH: u64 = 16 << 10;

#[derive(Debug, Clone, Default)]
struct File {
    buffer: Vec<u8>,
    used: usize,
    has_ended: bool,
}

impl File {
    fn window(&self) -> &[u8] {
        let rest = &self.buffer[self.used..];
        &rest[..rest.len().min(WINDOW_BYTES)]
    }
}

#[derive(Debug)]
pub struct Interleaver {
    files: Vec<File>,
    form: Form,
    script: Vec<u8>,
    /// Since the last step of the script.
    rounds: u64,
    searches: u64,
    text_bytes: u64,
    /// The latest prefix, such as `SRR1.`, that was seen to be followed by serial numbers.
    serial_prefix: Vec<u8>,
}

impl Interleaver {
    pub fn new(file_count: usize, form: Form) -> Self {
        Self {
            form,
            files: vec![File::default(); file_count],
            script: Vec::new(),
            rounds: 0,
            searches: 0,
            text_bytes: 0,
            serial_prefix: Vec::new(),
        }
    }

    /// The file of which [`push`](Self::push) needs more, or `None` when all is done.
    pub fn wanted(&self) -> Option<usize> {
        (self.files.iter()).position(|file| !file.has_ended && file.window().len() < WINDOW_BYTES)
    }

    /// Takes the next piece of a file, or an empty one at its end, and adds to the text in `out`.
    pub fn push(&mut self, file: usize, piece: &[u8], out: &mut Vec<u8>) {
        let file = &mut self.files[file];
        file.buffer.drain(..std::mem::take(&mut file.used));
        file.buffer.extend_from_slice(piece);
        file.has_ended = piece.is_empty();

        let mut sizes = Vec::new();
        while self.wanted().is_none() && self.files.iter().any(|file| !file.window().is_empty()) {
            if self.measure_round(&mut sizes) {
                self.rounds += 1;
            } else {
                sizes = self.unpaired_sizes();
                self.end_step(&sizes);
            }
            for (file, &size) in self.files.iter_mut().zip(&sizes) {
                out.extend_from_slice(&file.window()[..size]);
                file.used += size;
                self.text_bytes += size as u64;
            }
        }
    }

    /// The script, once no file is wanted.
    pub fn finish(&mut self) -> Vec<u8> {
        if self.rounds > 0 {
            self.end_step(&vec![0; self.files.len()]);
        }
        std::mem::take(&mut self.script)
    }

    /// Whether the next records make a round. If so, `sizes` has their sizes.
    fn measure_round(&mut self, sizes: &mut Vec<usize>) -> bool {
        sizes.clear();
        let mut first = None;
        self.files.iter().all(|file| {
            Record::at(file.window(), 0, self.form).is_some_and(|record| {
                sizes.push(record.end);
                if let Some(prefix) = record.serial_prefix(file.window()) {
                    self.serial_prefix = prefix.to_vec();
                }
                let first = first.get_or_insert(record);
                first.name(&self.serial_prefix) == record.name(&self.serial_prefix)
            })
        })
    }

    /// How much of each file comes before the next round, or as far as the windows show.
    fn unpaired_sizes(&mut self) -> Vec<usize> {
        let windows: Vec<_> = self.files.iter().map(File::window).collect();
        if self.searches < FREE_SEARCHES + self.text_bytes / BYTES_PER_SEARCH {
            self.searches += 1;
            let mut rounds = SEARCH_DEPTHS
                .iter()
                .map(|&depth| find_round(&windows, self.form, depth, &self.serial_prefix));
            if let Some(starts) = rounds.find_map(|found| found) {
                return starts;
            }
        }
        let whole_records = |window: &&[u8]| match records(window, self.form).last() {
            Some(record) if window.len() == WINDOW_BYTES => record.end,
            _ => window.len(),
        };
        windows.iter().map(whole_records).collect()
    }

    fn end_step(&mut self, unpaired_sizes: &[usize]) {
        varint::write(&mut self.script, std::mem::take(&mut self.rounds));
        for &size in unpaired_sizes {
            varint::write(&mut self.script, size as u64);
        }
    }
}

/// Where the first name that all windows have among their first `depth` records begins in each.
fn find_round(
    windows: &[&[u8]],
    form: Form,
    depth: usize,
    serial_prefix: &[u8],
) -> Option<Vec<usize>> {
    let mut starts_by_name = vec![HashMap::new(); windows.len()];
    for (starts, window) in starts_by_name.iter_mut().zip(windows) {
        for record in records(window, form).take(depth) {
            starts
                .entry(record.name(serial_prefix))
                .or_insert(record.start);
        }
    }
    records(windows[0], form).take(depth).find_map(|record| {
        (starts_by_name.iter())
            .map(|starts| starts.get(record.name(serial_prefix)).copied())
            .collect()
    })
}

/// The whole records in `text`. Lines between them are skipped.
fn records(text: &[u8], form: Form) -> impl Iterator<Item = Record<'_>> {
    let mut position = 0;
    std::iter::from_fn(move || {
        loop {
            if let Some(record) = Record::at(text, position, form) {
                position = record.end;
                return Some(record);
            }
            position += memchr(b'\n', &text[position..])? + 1;
        }
    })
}

#[derive(Clone, Copy)]
struct Record<'a> {
    start: usize,
    end: usize,
    /// The first word of the title.
    word: &'a [u8],
}

impl<'a> Record<'a> {
    fn at(text: &'a [u8], start: usize, form: Form) -> Option<Self> {
        let text = text[start..].strip_prefix(if form == Form::Fasta { b">" } else { b"@" })?;
        let mut ends = memchr_iter(b'\n', text);
        let (title, bases) = (ends.next()?, ends.next()?);
        let mut last = bases;
        if form == Form::Fastq {
            let (plus, qualities) = (ends.next()?, ends.next()?);
            let length = |line: &[u8]| line.strip_suffix(b"\r").unwrap_or(line).len();
            if text[bases + 1] != b'+'
                || length(&text[title + 1..bases]) != length(&text[plus + 1..qualities])
            {
                return None;
            }
            last = qualities;
        }
        let word = &text[..memchr3(b' ', b'\t', b'\r', &text[..title]).unwrap_or(title)];
        let end = start + 1 + last + 1;
        Some(Self { start, end, word })
    }

    /// The first word, without a mate's number such as `/1` or `.2`, and without a tag after it.
    fn name(&self, serial_prefix: &[u8]) -> &'a [u8] {
        match self.word {
            [prefix @ .., _] if prefix == serial_prefix => self.word,
            [name @ .., b'/' | b'.' | b'_', b'1'..=b'4'] => name,
            word => without_tagged_number(word),
        }
    }

    /// `SRR1.` for `SRR1.2`, if the next title in `text` has another number after that prefix. The
    /// last digit then numbers the read, and not its mate.
    fn serial_prefix(&self, text: &[u8]) -> Option<&'a [u8]> {
        let (&digit, prefix @ [.., b'.' | b'_']) = self.word.split_last()? else {
            return None;
        };
        let next = text[self.end..]
            .strip_prefix(&text[self.start..=self.start])?
            .strip_prefix(prefix)?;
        let number = next.split(u8::is_ascii_whitespace).next()?;
        let is_number = !number.is_empty() && number.iter().all(u8::is_ascii_digit);
        (matches!(digit, b'1'..=b'4') && is_number && number != [digit]).then_some(prefix)
    }
}

/// `read` for `read/1:umi_ACGT`, which a tool that appends a UMI makes of `read/1`.
fn without_tagged_number(word: &[u8]) -> &[u8] {
    memchr_iter(b'/', word)
        .find(|&at| matches!(word[at + 1..], [b'1'..=b'4', b':' | b'_' | b'#', ..]))
        .map_or(word, |at| &word[..at])
}
