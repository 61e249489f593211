//! FASTA as `samtools faidx` sees it, read from a block of text that may begin anywhere.
//!
//! A record's name is the first word of its `>` line, and its sequence is every visible ASCII
//! character up to the next such line. `outline` lists a block's records for the index, `Locator`
//! cuts regions out of a decoded block, and `flaws` finds where that rule would misread the text.

mod flaws;
mod table;

use std::ops::Range;

use memchr::{memchr, memchr2, memrchr2};

pub use self::flaws::{Flaw, FlawKind};
pub use self::table::RecordTable;
use crate::fasta::BYTE_ORDER_MARK;
use crate::letters::count_visible;

/// Where in a line a block begins. The numbers are those of the index.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineState {
    LineStart = 0,
    InSequence = 1,
    InName = 2,
}

impl LineState {
    pub fn from_number(number: u8) -> Option<Self> {
        let states = [Self::LineStart, Self::InSequence, Self::InName];
        states.get(usize::from(number)).copied()
    }

    /// The state at the end of `text`, given that `text` begins in this state.
    pub fn after(self, text: &[u8]) -> Self {
        let (state, line) = match memrchr2(b'\n', b'\r', text) {
            Some(end) => (Self::LineStart, &text[end + 1..]),
            None => (self, text),
        };
        match (state, line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line)) {
            (Self::LineStart, [b'>', ..]) => Self::InName,
            (Self::LineStart, [_, ..]) => Self::InSequence,
            _ => state,
        }
    }
}

/// The records of a block.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// The number of sequence characters before the first `>` line, and then in each record.
    pub lengths: Vec<usize>,
    /// Each name line up to the end of its first word, then a line feed. A block that begins
    /// inside a name line has the rest of that line first, and so one name more.
    pub names: Vec<u8>,
    pub flaws: Vec<Flaw>,
}

pub fn outline(text: &[u8], state: LineState) -> Outline {
    let mut outline = Outline::default();
    let mut position = 0;
    for (name, sequence) in records(text, state) {
        if let Some(name) = name {
            let line = &text[name.clone()];
            let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t' | 0x0b | 0x0c);
            let indent = line.iter().take_while(is_blank).count();
            let word = line[indent..].iter().take_while(|byte| !is_blank(byte));
            // If the line runs on into the next block, the blank after the word is kept too, so
            // that the rest of the line is not joined to the name.
            let kept = indent + word.count() + usize::from(name.end == text.len());
            outline.names.extend(&line[..kept.min(line.len())]);
            outline.names.push(b'\n');
        }
        let lines = &text[sequence];
        for (before, kind) in flaws::find(lines, state == LineState::LineStart) {
            outline.flaws.push(Flaw {
                record: outline.lengths.len(),
                position: position + before,
                kind,
            });
        }
        let length = count_visible(lines);
        outline.lengths.push(length);
        position += length;
    }
    outline
}

/// Finds characters of sequence in a block by their number, counted across its records.
#[derive(Debug)]
pub struct Locator {
    /// Short byte ranges of the text between name lines, each with the number of sequence
    /// characters up to its end.
    pieces: Vec<(Range<usize>, usize)>,
}

impl Locator {
    pub fn new(text: &[u8], state: LineState) -> Self {
        const PIECE_BYTES: usize = 2048;
        let mut pieces = Vec::new();
        let mut total = 0;
        for (_, sequence) in records(text, state) {
            for start in sequence.clone().step_by(PIECE_BYTES) {
                let piece = start..sequence.end.min(start + PIECE_BYTES);
                total += count_visible(&text[piece.clone()]);
                pieces.push((piece, total));
            }
        }
        Self { pieces }
    }

    pub fn total(&self) -> usize {
        self.pieces.last().map_or(0, |&(_, total)| total)
    }

    /// The sequence characters with the numbers in `wanted`, as far as the text has them.
    pub fn extract(&self, text: &[u8], wanted: Range<usize>) -> Vec<u8> {
        let first = self.pieces.partition_point(|&(_, end)| end <= wanted.start);
        let before = first.checked_sub(1).map_or(0, |last| self.pieces[last].1);
        let mut found = Vec::new();
        for (piece, end) in &self.pieces[first..] {
            append_visible(&text[piece.clone()], &mut found);
            if *end >= wanted.end {
                break;
            }
        }
        found.truncate(wanted.end.saturating_sub(before));
        found.drain(..(wanted.start - before).min(found.len()));
        found
    }
}

/// Wraps `sequence` into lines of `width` with line feeds. The first line already has `used`
/// characters.
pub fn wrap(mut sequence: &[u8], width: usize, used: usize) -> Vec<u8> {
    let mut lines = Vec::with_capacity(sequence.len() + sequence.len() / width + 1);
    let mut room = width - used % width;
    while let Some(line) = sequence.split_off(..room) {
        lines.extend_from_slice(line);
        lines.push(b'\n');
        room = width;
    }
    lines.extend_from_slice(sequence);
    lines
}

/// The byte ranges of each record: its name line, without `>` and line ending, and its text up to
/// the next name line. The first record has no name unless the block begins inside one.
fn records(
    text: &[u8],
    state: LineState,
) -> impl Iterator<Item = (Option<Range<usize>>, Range<usize>)> {
    let mut next = Some((0, state == LineState::InName));
    std::iter::from_fn(move || {
        let (start, named) = next?;
        let name_length = || memchr2(b'\n', b'\r', &text[start..]).unwrap_or(text.len() - start);
        let name = named.then(|| start..start + name_length());
        let start = name.as_ref().map_or(start, |name| name.end);
        let marker = next_name_line(text, start, state);
        next = marker.map(|marker| (marker + 1, true));
        Some((name, start..marker.unwrap_or(text.len())))
    })
}

fn next_name_line(text: &[u8], mut from: usize, state: LineState) -> Option<usize> {
    loop {
        from += memchr(b'>', &text[from..])?;
        let before = &text[..from];
        match before.strip_suffix(BYTE_ORDER_MARK).unwrap_or(before) {
            [.., b'\n' | b'\r'] => return Some(from),
            [] if state == LineState::LineStart => return Some(from),
            _ => from += 1,
        }
    }
}

fn append_visible(text: &[u8], out: &mut Vec<u8>) {
    let (before, mut start) = (out.len(), 0);
    for end in memchr::memchr2_iter(b'\n', b'\r', text).chain([text.len()]) {
        out.extend_from_slice(&text[start..end]);
        start = end + 1;
    }
    if out.len() - before != count_visible(text) {
        out.truncate(before);
        out.extend(text.iter().filter(|byte| byte.is_ascii_graphic()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &[u8] = b"\xef\xbb\xbf>one two\r\nAC GT\r\n\nN>N\n> b\tc\n>\nacg";

    #[test]
    fn an_outline_has_first_words_and_visible_characters() {
        let Outline {
            lengths,
            names,
            flaws,
        } = outline(TEXT, LineState::LineStart);
        assert_eq!(
            flaws,
            [Flaw {
                record: 1,
                position: 5,
                kind: FlawKind::MisplacedName
            }]
        );
        assert_eq!(
            (lengths, &names[..]),
            (vec![0, 7, 0, 3], &b"one\n b\n\n"[..])
        );
    }

    #[test]
    fn a_cut_anywhere_leaves_the_sequence_as_it_is() {
        for cut in BYTE_ORDER_MARK.len()..=TEXT.len() {
            let (head, tail) = TEXT.split_at(cut);
            let blocks = [
                (head, LineState::LineStart),
                (tail, LineState::LineStart.after(head)),
            ];
            let found = blocks.map(|(text, state)| Locator::new(text, state).extract(text, 0..99));
            assert_eq!(found.concat(), b"ACGTN>Nacg");
        }
    }

    #[test]
    fn wrapping_continues_a_line() {
        assert_eq!(wrap(b"ACGTACG", 3, 5), b"A\nCGT\nACG\n");
    }
}
