//! The gaps of a multiple alignment, coded by column.
//!
//! To the FASTA split a gap is an exception, so an alignment fills the `gaps` and `runs` streams
//! with much the same numbers for every row. Here those two streams are one list of *edges*: the
//! residue positions at which an exception begins or ends. Each row names an earlier one as its
//! *parent*, and [`model`] expects its edges in the parent's columns. The bases of an alignment
//! may get [`fillers`].

pub mod fillers;
mod model;
mod parents;

use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_entropy::varint::{self, Reader};
use dnacomp_runtime::{Error, Monitor, Result};

use crate::fasta::Streams;
use crate::fasta::layout::{self, Step};
use model::{Model, Row};

/// If the average row has fewer edges, coding a parent for each row costs more than it saves.
const MIN_EDGES_PER_ROW: usize = 16;

/// Codes the `gaps` and `runs` streams as one payload. `None` unless the block looks like an
/// alignment.
pub fn encode(streams: &Streams<&[u8]>, monitor: &Monitor) -> Result<Option<Vec<u8>>> {
    let lengths = row_lengths(streams)?;
    let equal_rows = lengths.windows(2).filter(|pair| pair[0] == pair[1]).count();
    let (gaps, runs) = (streams.residues.gaps, streams.residues.runs);
    if 2 * equal_rows < lengths.len().max(1) || 2 * gaps.len() < MIN_EDGES_PER_ROW * lengths.len() {
        return Ok(None);
    }
    let (mut gaps, mut runs, mut values) = (Reader::new(gaps), Reader::new(runs), Vec::new());
    while !gaps.is_empty() {
        values.extend([gaps.number()? as u32, runs.number()? as u32]);
    }
    let mut rows = parents::choose(&lengths, &values, monitor)?.into_iter();
    let mut model = Model::new(Encoder::default(), usize::MAX)?;
    for &value in &values {
        model.code(value, &mut rows, monitor)?;
    }
    let mut payload = Vec::new();
    varint::write(&mut payload, values.len() as u64 / 2);
    payload.extend(model.into_coder().finish());
    Ok(Some(payload))
}

/// Decodes the `gaps` and `runs` streams of a block of `block_size` bytes.
pub fn decode(payload: &[u8], block_size: usize, monitor: &Monitor) -> Result<[Vec<u8>; 2]> {
    let mut input = Reader::new(payload);
    let exceptions = input.length()?;
    if exceptions > block_size {
        return Err(Error::Corrupt("a block has more gaps than bytes"));
    }
    let mut model = Model::new(Decoder::new(input.rest()), block_size)?;
    let (mut streams, mut unknown) = (<[Vec<u8>; 2]>::default(), std::iter::empty());
    for _ in 0..exceptions {
        for stream in &mut streams {
            varint::write(stream, model.code(0, &mut unknown, monitor)?.into());
        }
    }
    Ok(streams)
}

/// The number of residues in each row: in the text before the first record, and in each record.
/// Empty rows are left out.
fn row_lengths(streams: &Streams<&[u8]>) -> Result<Vec<u32>> {
    let mut lengths = vec![0];
    for step in layout::steps(streams.steps, streams.lengths) {
        match step? {
            Step::Record(residues) => lengths.push(residues as u32),
            Step::Wrap(residues) => *lengths.last_mut().expect("never empty") += residues as u32,
            _ => {}
        }
    }
    lengths.retain(|&length| length > 0);
    Ok(lengths)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::fasta;

    /// Each row is an earlier one with a few stretches turned into gaps or bases.
    fn alignment(rng: &mut Rng, rows: usize, columns: usize, symbols: &[u8]) -> Vec<u8> {
        let mut all = vec![Vec::from_iter((0..columns).map(|_| b"A-"[rng.usize(..2)]))];
        for _ in 1..rows {
            let mut row = all[rng.usize(..all.len())].clone();
            for _ in 0..3 {
                let start = rng.usize(..columns);
                let end = columns.min(start + rng.usize(1..5));
                row[start..end].fill(symbols[rng.usize(..symbols.len())]);
            }
            all.push(row);
        }
        let record = |row: &Vec<u8>| [b">r\n", &row[..], b"\n"].concat();
        all.iter().flat_map(record).collect()
    }

    fn coded_size(text: &[u8]) -> Option<usize> {
        let monitor = Monitor::default();
        let streams = fasta::split(text, &monitor).unwrap().1.into_array();
        let streams = Streams::from_array(streams.each_ref().map(Vec::as_slice));
        let payload = encode(&streams, &monitor).unwrap()?;
        let decoded = decode(&payload, text.len(), &monitor).unwrap();
        assert_eq!(decoded, [streams.residues.gaps, streams.residues.runs]);
        Some(payload.len())
    }

    #[test]
    fn a_row_costs_about_what_sets_it_apart() {
        let text = alignment(&mut Rng::with_seed(1), 300, 1000, b"A-");
        assert!(coded_size(&text).unwrap() < 300 * 12);
    }

    #[test]
    fn other_exceptions_and_a_cut_first_row_round_trip() {
        let mut rng = Rng::with_seed(2);
        for _ in 0..30 {
            let text = alignment(&mut rng, 20, 200, b"A-N.~c");
            assert!(coded_size(&text[rng.usize(..200)..]).is_some());
        }
    }

    #[test]
    fn sequences_without_gaps_are_declined() {
        assert_eq!(coded_size(&b">r\nACGTNACGT\n".repeat(50)), None);
        assert_eq!(coded_size(b"A"), None);
    }

    #[test]
    fn any_payload_ends_without_a_panic() {
        let mut rng = Rng::with_seed(3);
        let refused = (0..300).filter(|_| {
            let payload = Vec::from_iter((0..rng.usize(1..80)).map(|_| rng.u8(..)));
            decode(&payload, 100_000, &Monitor::default()).is_err()
        });
        assert!(refused.count() > 200);
    }
}
