//! Codes the qualities of a run of reads, which shares nothing with other runs.

use dnacomp_entropy::coder::{CHECKPOINT_SPACING, Coder};
use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::vector::{on_best_path, outlined};
use dnacomp_runtime::{Monitor, Result};

use super::contexts::{Contexts, LIGHT, THOROUGH, row_count};
use super::rank_coder::RankCoder;
use super::softmax::Softmax;
use crate::qualities::{LENGTHS_MISMATCH, Reads};

/// Cuts `reads` into runs that each end as soon as they hold `min_residues`.
pub fn parts(mut reads: Reads<'_>, min_residues: usize) -> Result<Vec<Reads<'_>>> {
    let mut parts = Vec::new();
    while !reads.lengths.is_empty() {
        let (mut lengths, mut total) = (Reader::new(reads.lengths), 0);
        while total < min_residues && !lengths.is_empty() {
            total += lengths.length()?;
        }
        let (taken, rest) = (reads.lengths).split_at(reads.lengths.len() - lengths.rest().len());
        parts.push(Reads {
            lengths: taken,
            residues: reads.residues.split_off(..total).ok_or(LENGTHS_MISMATCH)?,
        });
        reads.lengths = rest;
    }
    reads
        .residues
        .is_empty()
        .then_some(parts)
        .ok_or(LENGTHS_MISMATCH)
}

/// One of the [`parts`], and how to model it.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub reads: Reads<'a>,
    pub ranks: usize,
    pub contexts: usize,
    pub monitor: &'a Monitor,
}

impl Part<'_> {
    pub fn code(self, coder: &mut impl RankCoder) -> Result<()> {
        match self.contexts {
            LIGHT => self.choose_width::<LIGHT>(coder),
            _ => self.choose_width::<THOROUGH>(coder),
        }
    }

    fn choose_width<const K: usize>(self, coder: &mut impl RankCoder) -> Result<()> {
        match self.ranks {
            ..=8 => self.choose_path::<1, K>(coder),
            9..=16 => self.choose_path::<2, K>(coder),
            17..=32 => self.choose_path::<4, K>(coder),
            33..=40 => self.choose_path::<5, K>(coder),
            41..=48 => self.choose_path::<6, K>(coder),
            _ => self.choose_path::<12, K>(coder),
        }
    }

    fn choose_path<const N: usize, const K: usize>(self, coder: &mut impl RankCoder) -> Result<()> {
        on_best_path!(outlined!(self.run::<AVX2, N, K>(coder)))
    }

    #[inline(always)]
    fn run<const AVX2: bool, const N: usize, const K: usize>(
        self,
        coder: &mut impl RankCoder,
    ) -> Result<()> {
        let mut model = Softmax::<N>::new(row_count(K), K, self.ranks)?;
        let mut lengths = Reader::new(self.reads.lengths);
        let (mut start, mut read) = (0, 0);
        while !lengths.is_empty() {
            let end = start + lengths.length()?;
            let mut contexts = Contexts::new(&self.reads.residues[start..end], read, self.ranks);
            let mut next = contexts.rows::<K>();
            for index in start..end {
                let rows = next;
                if let Some(rank) = coder.known_rank(index) {
                    contexts.advance(rank);
                    next = contexts.rows();
                    model.prefetch(&next);
                    model.code::<AVX2, K>(&rows, coder, index);
                } else {
                    contexts.advance(model.code::<AVX2, K>(&rows, coder, index));
                    next = contexts.rows();
                }
                if (index + 1).is_multiple_of(CHECKPOINT_SPACING) {
                    coder.range_coder().checkpoint(index + 1)?;
                    self.monitor.advance(CHECKPOINT_SPACING)?;
                }
            }
            (start, read) = (end, read + 1);
        }
        Ok(())
    }
}
