//! Random access to a block's residues, for regions that need only a few of its bases.

use std::ops::Range;

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::Result;

use super::{Exceptions, ResidueStreams};
use crate::Bases;
use crate::letters::{Alphabet, unpack};

/// An exception, with its range among the residues and the number of bases before it.
#[derive(Debug)]
struct Located {
    residues: Range<usize>,
    bases_before: usize,
    /// The exception's range in [`ResidueMap::symbols`]: all its bytes, or the one byte that it
    /// repeats.
    symbols: Range<usize>,
}

#[derive(Debug)]
pub struct ResidueMap {
    bases: usize,
    exceptions: Vec<Located>,
    symbols: Vec<u8>,
    /// Two lists of base positions: where the case changes, and where T changes to U or back.
    changes: [Vec<usize>; 2],
}

impl ResidueMap {
    pub fn new(bases: usize, streams: &ResidueStreams<&[u8]>) -> Result<Self> {
        let (mut reader, mut exceptions) = (Exceptions::new(streams), Vec::new());
        let (mut skipped, mut used) = (0, 0);
        while let Some(exception) = reader.read()? {
            let bases_before = exception.position.min(bases);
            exceptions.push(Located {
                residues: bases_before + skipped..bases_before + skipped + exception.length,
                bases_before,
                symbols: used..used + exception.symbols.len(),
            });
            (skipped, used) = (skipped + exception.length, used + exception.symbols.len());
        }
        Ok(Self {
            bases,
            exceptions,
            symbols: streams.symbols.to_vec(),
            changes: [running_sums(streams.case)?, running_sums(streams.uracil)?],
        })
    }

    pub fn residues(&self) -> usize {
        let skipped = self
            .exceptions
            .last()
            .map(|last| last.residues.end - last.bases_before);
        self.bases + skipped.unwrap_or(0)
    }

    /// The approximate memory that the map takes.
    pub fn size_in_bytes(&self) -> usize {
        size_of_val(&self.exceptions[..]) + self.symbols.len() + size_of_val(&self.changes[0][..])
    }

    /// How many of the first `residues` residues are bases.
    pub fn bases_before(&self, residues: usize) -> usize {
        let begun = self
            .exceptions
            .partition_point(|each| each.residues.start < residues);
        match self.exceptions[..begun].last() {
            Some(last) => last.bases_before + residues.saturating_sub(last.residues.end),
            None => residues,
        }
    }

    /// Fills `out` with the residues from `start`. `bases` has either just the bases among those
    /// residues or, with fillers, one base for each residue.
    pub fn spell(&self, start: usize, bases: Bases<'_>, mut out: &mut [u8]) {
        let first_base = self.bases_before(start);
        let has_fillers = bases.len() == out.len();
        assert!(has_fillers || bases.len() == self.bases_before(start + out.len()) - first_base);
        let (mut position, mut base) = (start, first_base);
        let mut next = self
            .exceptions
            .partition_point(|each| each.residues.end <= start);
        let mut passed = self
            .changes
            .each_ref()
            .map(|all| all.partition_point(|&at| at <= base));
        while !out.is_empty() {
            let exception = self.exceptions.get(next);
            let count;
            if let Some(exception) = exception.filter(|each| each.residues.start <= position) {
                count = out.len().min(exception.residues.end - position);
                match &self.symbols[exception.symbols.clone()] {
                    [symbol] => out[..count].fill(*symbol),
                    all => out[..count]
                        .copy_from_slice(&all[position - exception.residues.start..][..count]),
                }
                next += 1;
            } else {
                let mut end = exception.map_or(usize::MAX, |each| each.bases_before);
                for (passed, all) in passed.iter_mut().zip(&self.changes) {
                    *passed += all[*passed..].iter().take_while(|&&at| at <= base).count();
                    end = end.min(all.get(*passed).copied().unwrap_or(end));
                }
                count = out.len().min(end - base);
                let alphabet = Alphabet {
                    lower_case: passed[0] % 2 == 1,
                    uracil: passed[1] % 2 == 1,
                };
                let first = if has_fillers {
                    position - start
                } else {
                    base - first_base
                };
                unpack(bases, first, alphabet, &mut out[..count]);
                base += count;
            }
            position += count;
            out = &mut out[count..];
        }
    }
}

fn running_sums(stream: &[u8]) -> Result<Vec<usize>> {
    let (mut reader, mut sums, mut sum) = (Reader::new(stream), Vec::new(), 0);
    while !reader.is_empty() {
        sum += reader.length()?;
        sums.push(sum);
    }
    Ok(sums)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::BaseBuffer;
    use crate::residues::ResidueSplitter;

    #[test]
    fn any_range_is_spelled_as_it_was() {
        let text = b"NNACgtuUTnnRYacgtACGTACGT=xyz=ACGTACGTAC--Tn";
        let mut splitter = ResidueSplitter::default();
        splitter.push(text);
        let (bases, streams) = splitter.finish();
        let (bases, streams) = (bases.as_bases(), streams.into_array());
        let streams = ResidueStreams::from_array(streams.each_ref().map(Vec::as_slice));
        let map = ResidueMap::new(bases.len(), &streams).unwrap();
        assert_eq!(map.residues(), text.len());
        for end in 0..=text.len() {
            for start in 0..=end {
                let wanted = map.bases_before(start)..map.bases_before(end);
                let part: BaseBuffer = wanted.map(|index| bases.get(index)).collect();
                let mut out = vec![0; end - start];
                map.spell(start, part.as_bases(), &mut out);
                assert_eq!(out, text[start..end]);
            }
        }
    }
}
