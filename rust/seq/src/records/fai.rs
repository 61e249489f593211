//! The `.fai` file of `samtools faidx`: for each record, where its sequence begins and how it wraps.

use std::collections::HashSet;

use memchr::memchr_iter;

use crate::letters::count_visible;

/// Why samtools would write no index.
type Refusal = &'static str;

#[derive(Debug, Default)]
struct Record {
    name: Vec<u8>,
    offset: u64,
    length: u64,
    /// Of the record's first line: its visible characters, and its bytes with the line ending.
    width: Option<(u64, u64)>,
    /// A short or blank line has come, so no more sequence may.
    has_ended: bool,
}

/// The line that is being read, perhaps across several pieces.
#[derive(Debug, Default)]
struct Line {
    first_byte: Option<u8>,
    bytes: u64,
    visible: u64,
    /// Of a name line: all the text so far.
    title: Vec<u8>,
}

#[derive(Debug, Default)]
pub struct FastaIndexer {
    index: Vec<u8>,
    names: HashSet<Vec<u8>>,
    position: u64,
    record: Option<Record>,
    line: Line,
}

impl FastaIndexer {
    /// Takes the next piece of the file, which may be cut anywhere.
    pub fn push(&mut self, text: &[u8]) -> Result<(), Refusal> {
        let mut start = 0;
        for end in memchr_iter(b'\n', text) {
            self.extend_line(&text[start..end]);
            self.end_line()?;
            start = end + 1;
        }
        self.extend_line(&text[start..]);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<u8>, Refusal> {
        if self.line.bytes > 0 {
            self.end_line()?;
        }
        if self.record.as_ref().is_none_or(|last| last.width.is_none()) {
            return Err("it does not end in a record with sequence");
        }
        self.end_record();
        Ok(self.index)
    }

    fn extend_line(&mut self, text: &[u8]) {
        let line = &mut self.line;
        line.first_byte = line.first_byte.or(text.first().copied());
        line.bytes += text.len() as u64;
        if line.first_byte == Some(b'>') {
            line.title.extend_from_slice(text);
        } else {
            line.visible += count_visible(text) as u64;
        }
    }

    fn end_line(&mut self) -> Result<(), Refusal> {
        let line = std::mem::take(&mut self.line);
        let bytes = line.bytes + 1;
        self.position += bytes;
        match (line.first_byte, &mut self.record) {
            (Some(b'>'), _) => {
                self.end_record();
                let is_blank = |byte: &u8| byte.is_ascii_whitespace() || *byte == 0x0b;
                let mut words = line.title[1..].split(is_blank);
                self.record = Some(Record {
                    name: words.find(|word| !word.is_empty()).unwrap_or(b"").to_vec(),
                    offset: self.position,
                    ..Record::default()
                });
            }
            (None, Some(record)) => record.has_ended = true,
            (Some(_), Some(record)) if !record.has_ended => {
                let (_, width) = *record.width.get_or_insert((line.visible, bytes));
                if bytes > width {
                    return Err("the lines of a record differ in length");
                }
                record.length += line.visible;
                record.has_ended = bytes < width;
            }
            (None, None) => {}
            (Some(b'\r'), _) if line.bytes == 1 => {}
            (_, Some(_)) => return Err("the lines of a record differ in length"),
            (_, None) => return Err("it does not begin with a name line"),
        }
        Ok(())
    }

    /// As in samtools, a record is left out if it has no line of sequence or repeats a name.
    fn end_record(&mut self) {
        if let Some(record) = self.record.take()
            && let Some((visible, bytes)) = record.width
            && self.names.insert(record.name.clone())
        {
            let fields = format!(
                "\t{}\t{}\t{visible}\t{bytes}\n",
                record.length, record.offset
            );
            self.index.extend(record.name);
            self.index.extend(fields.as_bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_anywhere_gives_the_same_index() {
        let text = b">a one\r\nACG\r\nT\r\n\r\n>a\nA\n> b\nAC\nGT";
        for cut in 0..text.len() {
            let mut indexer = FastaIndexer::default();
            indexer.push(&text[..cut]).unwrap();
            indexer.push(&text[cut..]).unwrap();
            assert_eq!(
                indexer.finish().unwrap(),
                b"a\t4\t8\t3\t5\nb\t4\t27\t2\t3\n"
            );
        }
    }
}
