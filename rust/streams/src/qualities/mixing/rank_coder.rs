//! Codes a quality as its rank, under the frequencies that the model predicts.

use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::range::{Decoder, Encoder};

use super::alphabet::Alphabet;

/// The frequencies of a prediction add up to at most two to this power.
pub const FREQUENCY_BITS: u32 = 20;

/// Either end of the range coder, with the qualities that it reads or writes.
pub trait RankCoder {
    fn range_coder(&mut self) -> &mut impl Coder;

    /// An encoder knows a rank before coding it, and so can look ahead.
    fn known_rank(&self, _index: usize) -> Option<usize> {
        None
    }

    /// Codes the quality at `index` and returns its rank. `ends` are the cumulative frequencies.
    fn code(&mut self, index: usize, ends: &[u32]) -> usize;
}

pub struct Encoding<'a> {
    pub encoder: Encoder,
    pub alphabet: &'a Alphabet,
    pub ranks: [u8; 256],
    pub qualities: &'a [u8],
}

impl RankCoder for Encoding<'_> {
    fn range_coder(&mut self) -> &mut impl Coder {
        &mut self.encoder
    }

    #[inline(always)]
    fn known_rank(&self, index: usize) -> Option<usize> {
        Some(self.ranks[usize::from(self.qualities[index])].into())
    }

    #[inline(always)]
    fn code(&mut self, index: usize, ends: &[u32]) -> usize {
        let quality = self.qualities[index];
        let rank = usize::from(self.ranks[usize::from(quality)]);
        let (start, size) = span(ends, rank);
        self.encoder.encode_scaled(start, size, FREQUENCY_BITS);
        if rank == self.alphabet.common.len() {
            let rare = &self.alphabet.rare;
            let place = rare.partition_point(|&other| other < quality);
            self.encoder.encode(place as u32, 1, rare.len() as u32);
        }
        rank
    }
}

pub struct Decoding<'a> {
    pub decoder: Decoder<'a>,
    pub alphabet: &'a Alphabet,
    pub qualities: &'a mut [u8],
}

impl RankCoder for Decoding<'_> {
    fn range_coder(&mut self) -> &mut impl Coder {
        &mut self.decoder
    }

    #[inline(always)]
    fn code(&mut self, index: usize, ends: &[u32]) -> usize {
        let target = self.decoder.target(1 << FREQUENCY_BITS);
        let passed: u32 = ends
            .iter()
            .map(|&end| u32::from(end as i32 <= target as i32))
            .sum();
        let rank = (passed as usize).min(self.alphabet.rank_count() - 1);
        let (start, size) = span(ends, rank);
        self.decoder.consume(start, size);
        self.qualities[index] = match self.alphabet.common.get(rank) {
            Some(&quality) => quality,
            None => {
                let rare = &self.alphabet.rare;
                rare[self.decoder.decode_uniform(rare.len() as u32) as usize]
            }
        };
        rank
    }
}

#[inline(always)]
fn span(ends: &[u32], rank: usize) -> (u32, u32) {
    let start = ends[rank.saturating_sub(1)] * u32::from(rank > 0);
    (start, ends[rank] - start)
}
