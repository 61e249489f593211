//! Puts a base, a *filler*, under each gap of an alignment, and takes it out again.
//!
//! Without its gaps, a row shifts against its relatives at every indel, and each shift ends a
//! match. Filled up, all rows are equally long, and one match can run through a whole row.

use dnacomp_runtime::{Error, Result, memory};

use super::row_lengths;
use crate::fasta::Streams;
use crate::residues::Exceptions;
use crate::{BaseBuffer, Bases};

const MIN_ROWS: usize = 4;
/// The cell value of a residue that is not a base.
const GAP: u8 = 4;

/// Returns one base for each residue, and the number of columns. Each gap is filled with the
/// commonest base of its column. `None` unless most rows are equally long and have at least one gap
/// each on average.
pub fn fill(bases: Bases<'_>, streams: &Streams<&[u8]>) -> Result<Option<(BaseBuffer, usize)>> {
    if streams.residues.gaps.len() < MIN_ROWS {
        return Ok(None);
    }
    let lengths = row_lengths(streams)?;
    let width = lengths
        .get(lengths.len() / 2)
        .map_or(0, |&width| width as usize);
    let full_rows = lengths
        .iter()
        .filter(|&&length| length as usize == width)
        .count();
    if full_rows < MIN_ROWS.max(lengths.len() / 2) || streams.residues.gaps.len() < full_rows {
        return Ok(None);
    }
    let mut cells = spread(
        bases,
        streams,
        lengths.iter().map(|&length| length as usize).sum(),
    )?;
    let (mut rest, mut rows) = (&mut cells[..], Vec::with_capacity(lengths.len()));
    for &length in &lengths {
        rows.extend(rest.split_off_mut(..length as usize));
    }
    let commonest = commonest_bases(&rows, width)?;
    for (number, row) in rows.iter_mut().enumerate() {
        // A block may begin within a row, so a short first row is taken to be the end of one.
        let first_column = if number == 0 {
            width.saturating_sub(row.len())
        } else {
            0
        };
        for (cell, &filler) in row.iter_mut().zip(&commonest[first_column..]) {
            *cell = if *cell == GAP { filler } else { *cell };
        }
    }
    // A gap beyond the last column becomes an A.
    let pack = |four: &[u8]| four.iter().rfold(0, |byte, &cell| byte << 2 | cell & 3);
    let filled = BaseBuffer::from_bytes(cells.chunks(4).map(pack).collect(), cells.len());
    Ok(Some((filled, width)))
}

/// Removes the fillers from `filled`: the bases at the positions of exceptions.
pub fn remove(filled: Bases<'_>, streams: &Streams<&[u8]>) -> Result<BaseBuffer> {
    let mut bases = BaseBuffer::with_capacity(filled.len())?;
    let (mut exceptions, mut start) = (Exceptions::new(&streams.residues), 0);
    loop {
        let exception = exceptions.read()?;
        let end = exception.map_or(filled.len(), |next| start + next.position - bases.len());
        if end + exception.map_or(0, |next| next.length) > filled.len() {
            return Err(Error::Corrupt("a block has more gaps than fillers"));
        }
        for position in (start..end).step_by(32) {
            bases.push_word(filled.word(position), (end - position).min(32));
        }
        match exception {
            Some(passed) => start = end + passed.length,
            None => return Ok(bases),
        }
    }
}

/// A byte for each of the `residues`: its base, or [`GAP`].
fn spread(bases: Bases<'_>, streams: &Streams<&[u8]>, residues: usize) -> Result<Vec<u8>> {
    let mut cells = memory::vec_with_capacity(residues)?;
    let (mut exceptions, mut done) = (Exceptions::new(&streams.residues), 0);
    while let Some(exception) = exceptions.read()? {
        cells.extend((done..exception.position).map(|position| bases.get(position)));
        cells.resize(cells.len() + exception.length, GAP);
        done = exception.position;
    }
    cells.extend((done..bases.len()).map(|position| bases.get(position)));
    Ok(cells)
}

fn commonest_bases(rows: &[&mut [u8]], width: usize) -> Result<Vec<u8>> {
    let mut counts: Vec<u16> = memory::zeroed_vec(4 * width)?;
    for row in rows
        .iter()
        .filter(|row| row.len() == width)
        .take(u16::MAX.into())
    {
        for (base, counts) in (0..).zip(counts.chunks_exact_mut(width)) {
            for (count, &cell) in counts.iter_mut().zip(row.iter()) {
                *count += u16::from(cell == base);
            }
        }
    }
    let commonest = |column| (0..4).max_by_key(|&base| counts[usize::from(base) * width + column]);
    Ok((0..width).filter_map(commonest).collect())
}

#[cfg(test)]
mod tests {
    use dnacomp_runtime::Monitor;

    use super::*;
    use crate::fasta;

    /// The filled bases as letters, once it is checked that the fillers come out again.
    fn filled(text: &str) -> Option<String> {
        let (bases, streams) = fasta::split(text.as_bytes(), &Monitor::default()).unwrap();
        let streams = streams.into_array();
        let streams = Streams::from_array(streams.each_ref().map(Vec::as_slice));
        let (filled, _) = fill(bases.as_bases(), &streams).unwrap()?;
        let removed = remove(filled.as_bases(), &streams).unwrap();
        assert!(removed.as_bases().iter().eq(bases.as_bases().iter()));
        assert!(remove(Bases::new(&[0], 3).unwrap(), &streams).is_err());
        let letter = |base| char::from(b"ACGT"[usize::from(base)]);
        Some(filled.as_bases().iter().map(letter).collect())
    }

    #[test]
    fn a_gap_gets_the_commonest_base_of_its_column() {
        let text = "-T\n>a\nA-GT\n>b\nAC\n-T\n>c\nNCGT\n>d\n-CGA\n>longer\nA--T--\n";
        assert_eq!(filled(text).unwrap(), "GTACGTACGTACGTACGAACGTAA");
    }

    #[test]
    fn rows_of_many_lengths_or_without_gaps_are_declined() {
        assert_eq!(filled(&">r\nACGT\n".repeat(9)), None);
        assert_eq!(
            filled(">a\nA-\n>b\nA-C\n>c\nA-CG\n>d\nA-CGT\n>e\nA-CGTA\n"),
            None
        );
    }
}
