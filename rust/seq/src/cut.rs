//! Quick looks at raw input: where to end a block, and whether it holds nucleotides.

use memchr::{memrchr, memrchr_iter};

use crate::letters::base_of;

/// How many bytes of `text` the next block takes. The block ends before a record that begins in the
/// last eighth of `text`, or else after a line that ends there, or else at the end. If `text`
/// begins with `@`, as FASTQ does, the start of a read is sought in the whole second half.
pub fn block_length(text: &[u8]) -> usize {
    let earliest = text.len() - text.len() / 8;
    let earliest_read = if text.starts_with(b"@") {
        text.len() / 2
    } else {
        earliest
    };
    if let Some(start) = last_read_start(&text[earliest_read..]) {
        return earliest_read + start;
    }
    let tail = &text[earliest..];
    let line_end = line_ends_before(b'>', tail)
        .next()
        .or_else(|| memrchr(b'\n', tail));
    line_end.map_or(text.len(), |found| earliest + found + 1)
}

/// The positions of the line feeds that are followed by `first`, from last to first.
fn line_ends_before(first: u8, text: &[u8]) -> impl Iterator<Item = usize> {
    memrchr_iter(first, text)
        .filter_map(|found| found.checked_sub(1).filter(|&end| text[end] == b'\n'))
}

/// The start of the last FASTQ read in `text`. A line of qualities may begin with `@`, `>` or `+`,
/// so a read is recognised by its shape: an `@` line, lines of letters, and a `+` line.
fn last_read_start(text: &[u8]) -> Option<usize> {
    line_ends_before(b'+', text).find_map(|plus| {
        let mut end = plus;
        loop {
            let start = memrchr(b'\n', &text[..end])? + 1;
            let line = text[start..end].trim_ascii_end();
            if line.starts_with(b"@") && end != plus {
                return Some(start);
            }
            let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || b"-.*=".contains(byte);
            if !line.iter().all(is_letter) {
                return None;
            }
            end = start - 1;
        }
    })
}

/// The share of `text` that lies in runs of eight or more nucleotide letters, from evenly spread
/// samples. Prose, protein and binary data score near zero.
pub fn nucleotide_share(text: &[u8]) -> f64 {
    const SAMPLES: usize = 64;
    const SAMPLE_BYTES: usize = 256;
    const MIN_RUN_LETTERS: usize = 8;
    let is_foreign =
        |&byte: &u8| base_of(byte).is_none() && !matches!(byte, b'N' | b'n' | b'-' | b'\n' | b'\r');
    let (mut inside, mut seen) = (0, 0);
    for stretch in text.chunks((text.len() / SAMPLES).max(SAMPLE_BYTES)) {
        let sample = &stretch[..stretch.len().min(SAMPLE_BYTES)];
        seen += sample.len();
        inside += sample
            .split(is_foreign)
            .map(<[u8]>::len)
            .filter(|&run| run >= MIN_RUN_LETTERS)
            .sum::<usize>();
    }
    inside as f64 / seen.max(1) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_end_before_a_record_or_after_a_line() {
        let body = "A".repeat(100);
        assert_eq!(block_length(format!("{body}\n>b\nAC\nA").as_bytes()), 101);
        assert_eq!(block_length(format!("{body}\nAC\nA").as_bytes()), 104);
        assert_eq!(block_length(format!(">a\n{body}").as_bytes()), 103);
    }

    #[test]
    fn blocks_end_before_a_read_whatever_its_qualities_begin_with() {
        for qualities in ["@III", ">III", "+III", "IIII"] {
            let read = format!("@r\nACGT\n+\n{qualities}\n");
            let text = read.repeat(20);
            for most in 100..text.len() {
                assert_eq!(block_length(&text.as_bytes()[..most]) % read.len(), 0);
            }
        }
    }

    #[test]
    fn only_nucleotides_score() {
        assert!(nucleotide_share(">x\nACGTNNacguACGT\n".repeat(999).as_bytes()) > 0.8);
        assert_eq!(
            nucleotide_share("MKVLAAGTWCATLLE".repeat(999).as_bytes()),
            0.0
        );
        assert_eq!(nucleotide_share(b""), 0.0);
    }
}
