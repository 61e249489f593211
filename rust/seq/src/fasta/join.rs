//! From bases and side streams back to text, by running the steps of the layout.

use dnacomp_runtime::{Error, Result};

use super::endings::EndingReader;
use super::layout::{Step, steps};
use super::lines;
use super::{BYTE_ORDER_MARK, STAGE_BYTES, Streams};
use crate::Bases;
use crate::residues::{BaseCounter, ResidueJoiner};

const TOO_LONG: Error = Error::Corrupt("a block's lines exceed its size");
const TOO_SHORT: Error = Error::Corrupt("a block's lines fall short of its size");

/// Restores the text that [`split`](super::split) was given. `out` has that text's length.
pub fn join(bases: Bases<'_>, streams: &Streams<&[u8]>, out: &mut [u8]) -> Result<()> {
    let mut residues = ResidueJoiner::new(bases, &streams.residues)?;
    if streams.steps.is_empty() {
        if residues.fill(out)? != out.len() {
            return Err(TOO_SHORT);
        }
        return residues.finish();
    }
    let mut lines = LineWriter {
        stage: vec![0; STAGE_BYTES.min(out.len())],
        staged: 0..0,
        out,
        residues,
        endings: EndingReader::new(streams.endings),
        ended: false,
    };
    let mut names = streams.names;
    let mut width = usize::MAX;
    for step in steps(streams.steps, streams.lengths) {
        match step? {
            Step::Record(count) => {
                let length =
                    memchr::memchr(b'\n', names).ok_or(Error::Corrupt("a name is missing"))?;
                lines.write(b">")?;
                lines.write(&names[..length])?;
                lines.end_line()?;
                names = &names[length + 1..];
                lines.wrap(count, width)?;
            }
            Step::Wrap(count) => lines.wrap(count, width)?,
            Step::Width(new_width) => width = new_width,
            Step::Blank(count) => (0..count).try_for_each(|_| lines.end_line())?,
            Step::ByteOrderMark => lines.write(BYTE_ORDER_MARK)?,
        }
    }
    if !lines.out.is_empty() {
        return Err(TOO_SHORT);
    }
    lines.residues.finish()
}

/// For each record of a block, how many bases come before it.
pub fn record_starts(streams: &Streams<&[u8]>) -> Result<Vec<u32>> {
    let mut counter = BaseCounter::new(&streams.residues)?;
    let mut starts = Vec::new();
    let mut residues = 0;
    for step in steps(streams.steps, streams.lengths) {
        match step? {
            Step::Record(count) => {
                starts.push(u32::try_from(counter.bases_before(residues)?).map_err(|_| TOO_LONG)?);
                residues += count;
            }
            Step::Wrap(count) => residues += count,
            _ => {}
        }
    }
    Ok(starts)
}

struct LineWriter<'a> {
    /// The part of the output that is still to be written.
    out: &'a mut [u8],
    residues: ResidueJoiner<'a>,
    endings: EndingReader<'a>,
    stage: Vec<u8>,
    staged: std::ops::Range<usize>,
    /// Whether a line has reached the end of the block without a line ending. Only the last line
    /// may do so.
    ended: bool,
}

impl LineWriter<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.out
            .split_off_mut(..bytes.len())
            .ok_or(TOO_LONG)?
            .copy_from_slice(bytes);
        Ok(())
    }

    #[inline]
    fn end_line(&mut self) -> Result<()> {
        if self.out.is_empty() && !std::mem::replace(&mut self.ended, true) {
            return Ok(());
        }
        match self.endings.read()? {
            &[byte] => self.write(&[byte]),
            ending => self.write(ending),
        }
    }

    fn wrap(&mut self, mut count: usize, width: usize) -> Result<()> {
        while count > 0 {
            let length = count.min(width);
            self.write_residues(length)?;
            self.end_line()?;
            count -= length;
            if count >= width && width >= lines::MIN_WIDTH {
                count -= self.write_staged_lines(count, width);
            }
        }
        Ok(())
    }

    /// Writes full lines straight from the staging buffer, up to `most` residues, and returns the
    /// number of residues written.
    #[inline]
    fn write_staged_lines(&mut self, most: usize, width: usize) -> usize {
        let (ending, run) = self.endings.run();
        let staged = &self.stage[self.staged.clone()];
        let residues = &staged[..staged.len().min(most).min(run.saturating_mul(width))];
        let count = lines::wrap(residues, width, ending, self.out);
        self.out = &mut std::mem::take(&mut self.out)[count * (width + ending.len())..];
        self.endings.skip(count);
        self.staged.start += count * width;
        count * width
    }

    #[inline]
    fn write_residues(&mut self, count: usize) -> Result<()> {
        let mut line = self.out.split_off_mut(..count).ok_or(TOO_LONG)?;
        while line.len() > self.staged.len() {
            let (head, rest) = line.split_at_mut(self.staged.len());
            head.copy_from_slice(&self.stage[self.staged.clone()]);
            line = rest;
            self.staged = 0..self.residues.fill(&mut self.stage)?;
            if self.staged.is_empty() {
                return Err(Error::Corrupt(
                    "a block has fewer residues than its lines hold",
                ));
            }
        }
        line.copy_from_slice(&self.stage[self.staged.start..][..line.len()]);
        self.staged.start += line.len();
        Ok(())
    }
}
