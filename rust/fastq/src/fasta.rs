//! Reads that come as FASTA. They are split as any FASTA is, and only their bases are coded as reads.

use dnacomp_entropy::varint;
use dnacomp_runtime::Result;
use dnacomp_seq::fasta::layout::{Step, steps};

/// How many records are looked at. Fewer are not a run of reads.
const SAMPLED_RECORDS: usize = 100;
/// Longer records of one length are more likely the rows of an alignment than reads.
const LONGEST_UNTRIMMED_READ: usize = 310;

/// Whether `text` begins with many records of two lines that came from a sequencer: nearly all have
/// a sequencer's kind of name, or the length of the first or the second record, as mates do.
pub fn holds_reads(text: &[u8]) -> bool {
    let mut start = 0;
    let mut lines = memchr::memchr_iter(b'\n', text)
        .map(|end| text[std::mem::replace(&mut start, end + 1)..end].trim_ascii_end());
    let (mut usual_lengths, mut like_reads) = ([0; 2], 0);
    for number in 0..SAMPLED_RECORDS {
        let (Some([b'>', name @ ..]), Some(letters)) = (lines.next(), lines.next()) else {
            return false;
        };
        if !letters.iter().all(|letter| b"ACGTN".contains(letter)) {
            return false;
        }
        if number < usual_lengths.len() {
            usual_lengths[number] = letters.len().min(LONGEST_UNTRIMMED_READ);
        }
        like_reads += usize::from(usual_lengths.contains(&letters.len()) || names_a_read(name));
    }
    10 * like_reads >= 9 * SAMPLED_RECORDS
}

/// Whether a name is in the style of Illumina, PacBio, Oxford Nanopore or the read archives.
fn names_a_read(name: &[u8]) -> bool {
    let word = name
        .split(u8::is_ascii_whitespace)
        .next()
        .unwrap_or_default();
    let count = |separator: u8| word.iter().filter(|&&byte| byte == separator).count();
    count(b':') >= 4
        || matches!(word, [b'm', b'0'..=b'9', ..] if count(b'/') >= 2)
        || word.get(8) == Some(&b'-') && count(b'-') == 4
        || is_spot_of_a_run(word)
}

/// `SRR123.4` or `SRR123.4.1`, but not a contig that is named after its run, as `SRR123_contig_4`.
fn is_spot_of_a_run(word: &[u8]) -> bool {
    let [b'S' | b'E' | b'D', b'R', b'R', numbers @ ..] = word else {
        return false;
    };
    let is_number = |part: &[u8]| !part.is_empty() && part.iter().all(u8::is_ascii_digit);
    numbers.contains(&b'.') && numbers.split(|byte| b"./".contains(byte)).all(is_number)
}

/// A varint for each step of a FASTA block that has residues: how many. Each such step is a read.
pub fn read_lengths(kinds: &[u8], numbers: &[u8]) -> Result<Vec<u8>> {
    let mut lengths = Vec::new();
    for step in steps(kinds, numbers) {
        if let Step::Record(residues) | Step::Wrap(residues) = step? {
            varint::write(&mut lengths, residues as u64);
        }
    }
    Ok(lengths)
}

#[cfg(test)]
mod tests {
    use super::holds_reads;

    #[test]
    fn reads_are_told_from_contigs_by_their_names_or_their_equal_lengths() {
        let holds = |prefix: &str, length: fn(usize) -> usize| {
            let record = |number| format!(">{prefix}{number}\n{}\n", "A".repeat(length(number)));
            holds_reads(String::from_iter((1..=100).map(record)).as_bytes())
        };
        assert!(holds("ERR123.", |number| 400 + number));
        assert!(holds("M1:7:FC:1:1101:5:", |number| 30 + number));
        assert!(holds("r", |_| 150));
        assert!(!holds("ERR123_contig_", |number| 400 + number));
        assert!(!holds("row", |_| 1500));
    }
}
