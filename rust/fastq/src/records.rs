//! Finds the records of interleaved files without parsing them: each has four lines.

use dnacomp_entropy::varint::Reader;
use memchr::memchr_iter;

use crate::{Streams, digits, step};

const LINES_PER_RECORD: usize = 4;
/// `@`, `+` and four line feeds.
const FRAMING_BYTES: usize = 6;

/// The sizes of a block's records, summed by their number modulo `period`, and their count.
///
/// This needs neither bases nor qualities. `None` unless the block's `size` bytes are all records
/// of four lines that end in LF.
pub fn measure(
    streams: &Streams<&[u8]>,
    size: usize,
    period: usize,
) -> Option<(Vec<usize>, usize)> {
    if !streams.endings.is_empty() {
        return None;
    }
    let (mut names, mut notes) = (line_lengths(streams.names), line_lengths(streams.notes));
    let (mut lengths, mut sums) = (Reader::new(streams.lengths), vec![0; period]);
    for (&flags, turn) in streams.steps.iter().zip((0..period).cycle()) {
        let length = lengths.length().ok()?;
        if flags >= step::RAGGED || length == 0 {
            return None;
        }
        let mut title = names.next()?;
        if flags & step::NAMED_LENGTH != 0 {
            title += digits(length, &mut [0; 20]).len();
        }
        sums[turn] += FRAMING_BYTES + title + 2 * length;
        if flags & step::NAME_AGAIN != 0 {
            sums[turn] += title;
        }
        if flags & step::NOTE != 0 {
            sums[turn] += notes.next()?;
        }
    }
    (sums.iter().sum::<usize>() == size).then_some((sums, streams.steps.len()))
}

/// The records of those files that are `kept`. `line` numbers the text's first line, and moves on.
pub fn select(text: &[u8], line: &mut usize, kept: &[bool]) -> Vec<u8> {
    let is_kept = |line: usize| kept[line / LINES_PER_RECORD % kept.len()];
    let (mut selected, mut start) = (Vec::with_capacity(text.len()), 0);
    for end in memchr_iter(b'\n', text) {
        *line += 1;
        if line.is_multiple_of(LINES_PER_RECORD) {
            if is_kept(*line - 1) {
                selected.extend_from_slice(&text[start..=end]);
            }
            start = end + 1;
        }
    }
    if is_kept(*line) {
        selected.extend_from_slice(&text[start..]);
    }
    selected
}

fn line_lengths(text: &[u8]) -> impl Iterator<Item = usize> {
    let mut start = 0;
    memchr_iter(b'\n', text).map(move |end| end - std::mem::replace(&mut start, end + 1))
}

#[cfg(test)]
mod tests {
    use dnacomp_runtime::Monitor;

    use super::*;

    const RECORDS: [&str; 3] = [
        "@a length=3\nACN\n+a length=3\nIII\n",
        "@bb\nA\n+note\n@\n",
        "@c\nAC\n+\n+I\n",
    ];

    fn measured(text: &str) -> Option<(Vec<usize>, usize)> {
        let (_, streams) = crate::split(text.as_bytes(), &Monitor::default()).unwrap();
        let streams = streams.into_array();
        let streams = Streams::from_array(streams.each_ref().map(Vec::as_slice));
        measure(&streams, text.len(), 2)
    }

    #[test]
    fn only_plain_records_are_measured() {
        let ([a, b, c], text) = (RECORDS.map(str::len), RECORDS.concat());
        assert_eq!(measured(&text), Some((vec![a + c, b], 3)));
        assert_eq!(measured(text.trim_end()), None);
        assert_eq!(measured(&text.replace('\n', "\r\n")), None);
        assert_eq!(measured(&format!("stray\n{text}")), None);
    }

    #[test]
    fn a_selection_goes_on_across_any_cut() {
        let text = RECORDS.concat();
        for cut in 0..text.len() {
            let (mut line, (head, tail)) = (0, text.as_bytes().split_at(cut));
            let parts = [head, tail].map(|part| select(part, &mut line, &[true, false]));
            assert_eq!(parts.concat(), [RECORDS[0], RECORDS[2]].concat().as_bytes());
        }
    }
}
