//! A group's link to its range coder. Given probabilities, a channel returns the next bases: an
//! encoder codes the ones it holds, and a decoder reads them. So one loop serves both.

use dnacomp_entropy::range;
use dnacomp_runtime::vector::{LANES, U32x8};
use dnacomp_runtime::{Error, Result};
use dnacomp_seq::Bases;

use crate::model::Probs;

const FREQUENCY_BITS: u32 = 20;
const TOTAL: u32 = 1 << FREQUENCY_BITS;
const CHECK_BYTE: u32 = 0xa5;

/// The cumulative frequencies at which C, G and T begin. Every base has a frequency of at least 1.
#[inline(always)]
fn bounds<const AVX2: bool>(probs: Probs<AVX2>) -> [U32x8<AVX2>; 3] {
    const SCALE: f32 = (TOTAL - 8) as f32;
    let [a, c, g, _] = probs.0;
    [
        (a * SCALE).truncate() + 1,
        ((a + c) * SCALE).truncate() + 2,
        ((a + c + g) * SCALE).truncate() + 3,
    ]
}

pub trait Channel: Send {
    /// Encodes or decodes the base at `step` in each of the first `lanes` lanes, and returns those
    /// bases, with zero in the other lanes.
    fn code<const AVX2: bool>(
        &mut self,
        probs: Probs<AVX2>,
        step: u32,
        lanes: usize,
    ) -> U32x8<AVX2>;

    /// Codes a fixed check byte. A range decoder turns any input into bases, so without checkpoints
    /// a few forged bytes could keep it busy for a whole block.
    fn checkpoint(&mut self) -> Result<()>;
}

pub struct Encoding<'a> {
    bases: Bases<'a>,
    lane_starts: [usize; LANES],
    /// Each lane's current 16 bases, the first lowest.
    upcoming: [u32; LANES],
    pub encoder: range::Encoder,
    /// If set, nothing is encoded, and each lane's slice gets the cost of each base in bits. This
    /// is not a third [`Channel`], because the whole model is compiled once for each of those.
    pub meter: Option<Vec<&'a mut [f32]>>,
}

impl<'a> Encoding<'a> {
    /// `lane_starts` says where in `bases` each lane begins.
    pub fn new(bases: Bases<'a>, lane_starts: [usize; LANES]) -> Self {
        Self {
            bases,
            lane_starts,
            upcoming: [0; LANES],
            encoder: range::Encoder::default(),
            meter: None,
        }
    }
}

impl Channel for Encoding<'_> {
    fn checkpoint(&mut self) -> Result<()> {
        self.encoder.encode_bits(CHECK_BYTE, 8);
        Ok(())
    }

    #[inline(always)]
    fn code<const AVX2: bool>(
        &mut self,
        probs: Probs<AVX2>,
        step: u32,
        lanes: usize,
    ) -> U32x8<AVX2> {
        if step.is_multiple_of(16) {
            for (upcoming, first) in self.upcoming.iter_mut().zip(self.lane_starts) {
                *upcoming = self.bases.word(first + step as usize) as u32;
            }
        }
        let bases = U32x8::<AVX2>::new(self.upcoming) >> (step % 16 * 2)
            & 3
            & U32x8::lane_numbers().below(lanes as u32);
        let [c, g, t] = bounds(probs);
        let (odd, high) = ((bases & 1).is(1), bases.above(1));
        let starts = high.select(odd.select(t, g), odd & c);
        let sizes = high.select(odd.select(U32x8::splat(TOTAL), t), odd.select(g, c)) - starts;
        if let Some(meter) = &mut self.meter {
            record_bits(meter, step as usize, *sizes);
        } else if lanes == LANES {
            self.encoder
                .encode_all_scaled(&*starts, &*sizes, FREQUENCY_BITS);
        } else {
            self.encoder
                .encode_all_scaled(&starts[..lanes], &sizes[..lanes], FREQUENCY_BITS);
        }
        bases
    }
}

#[cold]
fn record_bits(meter: &mut [&mut [f32]], step: usize, sizes: [u32; LANES]) {
    for (lane, size) in meter.iter_mut().zip(sizes) {
        if let Some(bits) = lane.get_mut(step) {
            *bits = -(size as f32 / TOTAL as f32).log2();
        }
    }
}

pub struct Decoding<'a>(pub range::Decoder<'a>);

impl Channel for Decoding<'_> {
    fn checkpoint(&mut self) -> Result<()> {
        if self.0.decode_bits(8) != CHECK_BYTE {
            return Err(Error::Corrupt("a mix payload fails a checkpoint"));
        }
        Ok(())
    }

    #[inline(always)]
    fn code<const AVX2: bool>(
        &mut self,
        probs: Probs<AVX2>,
        _step: u32,
        lanes: usize,
    ) -> U32x8<AVX2> {
        let [c, g, t] = bounds(probs);
        // A local copy of the decoder stays in registers.
        let mut decoder = self.0.clone();
        let mut bases = 0;
        for lane in 0..lanes.min(LANES) {
            bases |= decoder.decode_scaled(&[0, c[lane], g[lane], t[lane], TOTAL], FREQUENCY_BITS)
                << (2 * lane);
        }
        self.0 = decoder;
        U32x8::splat(bases as u32) >> (U32x8::lane_numbers() << 1) & 3
    }
}
