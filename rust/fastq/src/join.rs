//! Rebuilds the text of a block, one step at a time.

use std::ops::Range;

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Error, Result, memory};
use dnacomp_seq::Bases;
use dnacomp_seq::residues::{BaseCounter, ResidueJoiner};

use super::{FIRST_ENDINGS, Streams, digits, step};

const TOO_LONG: Error = Error::Corrupt("a block's reads exceed its size");
const MISMATCH: Error = Error::Corrupt("a block's reads do not match its streams");

/// Residues are spelled this many at a time, so that they are still in the cache when copied.
const STAGE_BYTES: usize = 16 << 10;

/// How many residues the reads have in all. More than `limit` count as damage.
pub fn residue_count(streams: &Streams<&[u8]>, limit: usize) -> Result<usize> {
    let (mut lengths, mut count) = (Reader::new(streams.lengths), 0);
    while !lengths.is_empty() {
        count += lengths.length()?;
        if count > limit {
            return Err(TOO_LONG);
        }
    }
    Ok(count)
}

/// Fills `out` with the letters of all reads, end to end.
pub fn write_residues(bases: Bases<'_>, streams: &Streams<&[u8]>, out: &mut [u8]) -> Result<()> {
    let mut joiner = ResidueJoiner::new(bases, &streams.residues)?;
    if joiner.fill(out)? != out.len() {
        return Err(MISMATCH);
    }
    joiner.finish()
}

/// The letters of all reads, end to end. More than `limit` letters count as damage.
pub fn residues(bases: Bases<'_>, streams: &Streams<&[u8]>, limit: usize) -> Result<Vec<u8>> {
    let mut residues = memory::zeroed_vec(residue_count(streams, limit)?)?;
    write_residues(bases, streams, &mut residues)?;
    Ok(residues)
}

/// Restores the text that [`split`](super::split) was given. `out` has that text's length.
pub fn join(bases: Bases<'_>, streams: &Streams<&[u8]>, out: &mut [u8]) -> Result<()> {
    let mut joiner = Joiner {
        out,
        names: streams.names,
        notes: streams.notes,
        lengths: Reader::new(streams.lengths),
        layout: Reader::new(streams.layout),
        stray: Reader::new(streams.stray),
        endings: Reader::new(streams.endings),
        known_endings: FIRST_ENDINGS.to_vec(),
        ending: FIRST_ENDINGS[0],
        residues: ResidueJoiner::new(bases, &streams.residues)?,
        stage: [0; STAGE_BYTES],
        staged: 0..0,
        qualities: Reader::new(streams.qualities),
        widths: [0; 2],
    };
    for &code in streams.steps {
        match code {
            step::STRAY => {
                let text = joiner.literal()?;
                joiner.write(text)?;
            }
            step::WIDTHS => joiner.widths = [joiner.layout.length()?, joiner.layout.length()?],
            ..step::STRAY => joiner.record(code)?,
            _ => return Err(Error::Corrupt("unknown layout step")),
        }
    }
    if !joiner.out.is_empty() || !joiner.staged.is_empty() || !joiner.qualities.is_empty() {
        return Err(MISMATCH);
    }
    joiner.residues.finish()
}

/// For each read of a block, how many bases come before it.
pub fn record_starts(streams: &Streams<&[u8]>) -> Result<Vec<u32>> {
    let mut counter = BaseCounter::new(&streams.residues)?;
    let mut lengths = Reader::new(streams.lengths);
    let mut starts = memory::vec_with_capacity(streams.lengths.len())?;
    let mut residues = 0;
    while !lengths.is_empty() {
        starts.push(u32::try_from(counter.bases_before(residues)?).map_err(|_| TOO_LONG)?);
        residues += lengths.length()?;
    }
    Ok(starts)
}

/// The two parts of a record that can span several lines.
#[derive(Clone, Copy)]
enum Section {
    Sequence,
    Qualities,
}

struct Joiner<'a> {
    /// The part of the output that is still to be written.
    out: &'a mut [u8],
    names: &'a [u8],
    notes: &'a [u8],
    lengths: Reader<'a>,
    layout: Reader<'a>,
    stray: Reader<'a>,
    endings: Reader<'a>,
    known_endings: Vec<&'a [u8]>,
    ending: &'a [u8],
    residues: ResidueJoiner<'a>,
    stage: [u8; STAGE_BYTES],
    /// The range of `stage` that holds letters which are not yet in the output.
    staged: Range<usize>,
    qualities: Reader<'a>,
    /// The width at which the lines of each [`Section`] wrap, or 0 if they do not wrap.
    widths: [usize; 2],
}

impl<'a> Joiner<'a> {
    #[inline]
    fn record(&mut self, flags: u8) -> Result<()> {
        let length = self.lengths.length()?;
        let name = take_text(&mut self.names)?;
        let mut buffer = [0; 20];
        let suffix = match flags & step::NAMED_LENGTH {
            0 => &[],
            _ => digits(length, &mut buffer),
        };
        self.write(b"@")?;
        self.write(name)?;
        if !suffix.is_empty() {
            self.write(suffix)?;
        }
        self.end_line()?;
        self.write_lines(Section::Sequence, length, flags)?;
        self.write(b"+")?;
        if flags & step::NAME_AGAIN != 0 {
            self.write(name)?;
            self.write(suffix)?;
        }
        if flags & step::NOTE != 0 {
            let note = take_text(&mut self.notes)?;
            self.write(note)?;
        }
        self.end_line()?;
        self.write_lines(Section::Qualities, length, flags)
    }

    #[inline(always)]
    fn write_lines(&mut self, section: Section, mut count: usize, flags: u8) -> Result<()> {
        while count > 0 {
            let length = match self.widths[section as usize] {
                _ if flags & step::RAGGED != 0 => self.layout.length()?,
                0 => count,
                width => width.min(count),
            };
            count = count.checked_sub(length).ok_or(MISMATCH)?;
            match section {
                Section::Sequence => self.write_residues(length)?,
                Section::Qualities => {
                    let line = self.qualities.bytes(length)?;
                    self.write(line)?;
                }
            }
            self.end_line()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn write_residues(&mut self, mut count: usize) -> Result<()> {
        while count > 0 {
            if self.staged.is_empty() {
                self.staged = 0..self.residues.fill(&mut self.stage)?;
                if self.staged.is_empty() {
                    return Err(MISMATCH);
                }
            }
            let piece = &self.stage[self.staged.start..][..count.min(self.staged.len())];
            let room = self.out.split_off_mut(..piece.len()).ok_or(TOO_LONG)?;
            room.copy_from_slice(piece);
            self.staged.start += piece.len();
            count -= piece.len();
        }
        Ok(())
    }

    #[inline(always)]
    fn end_line(&mut self) -> Result<()> {
        if !self.endings.is_empty() {
            let number = self.endings.length()?;
            if number == self.known_endings.len() {
                let ending = self.literal()?;
                (self.known_endings.try_reserve(1))
                    .map_err(|_| Error::OutOfMemory(size_of_val(&self.known_endings[..])))?;
                self.known_endings.push(ending);
            }
            self.ending = self.known_endings.get(number).ok_or(MISMATCH)?;
        }
        match self.ending {
            _ if self.out.is_empty() => Ok(()),
            &[byte] => self.write(&[byte]),
            ending => self.write(ending),
        }
    }

    fn literal(&mut self) -> Result<&'a [u8]> {
        match self.layout.length()? {
            0 => Err(MISMATCH),
            length => self.stray.bytes(length),
        }
    }

    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let room = self.out.split_off_mut(..bytes.len()).ok_or(TOO_LONG)?;
        room.copy_from_slice(bytes);
        Ok(())
    }
}

#[inline]
fn take_text<'a>(lines: &mut &'a [u8]) -> Result<&'a [u8]> {
    let length = memchr::memchr(b'\n', lines).ok_or(Error::Corrupt("a name is missing"))?;
    let text = &lines[..length];
    *lines = &lines[length + 1..];
    Ok(text)
}
