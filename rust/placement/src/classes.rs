//! Sorts qualities into four classes, by which the model expects mismatches.

use dnacomp_runtime::{Result, memory, simd};

/// A quality's class, 0 to 3, is the number of these thresholds that the quality reaches.
pub type Thresholds = [u8; 3];

/// Returns thresholds that sort bases by how often they are wrong, and whether the qualities take
/// only a few values, as a NovaSeq's do.
pub fn fit_thresholds(qualities: &[u8]) -> (Thresholds, bool) {
    const MAX_BINS: usize = 8;
    const PHRED_SCORES: Thresholds = [5, 15, 27];
    let mut counts = [0; 256];
    let sample = qualities.iter().step_by((qualities.len() >> 13) | 1);
    let total = sample
        .map(|&quality| counts[usize::from(quality)] += 1)
        .count();
    let from = |least: u8| counts[least.into()..].iter().sum::<usize>();
    let offset = if from(64) == total && from(81) > 0 {
        64
    } else {
        33
    };
    let thresholds = PHRED_SCORES.map(|score| score + offset);
    // Mostly low qualities are placeholders, which do not predict mismatches.
    if 4 * from(thresholds[1]) < total {
        return ([0; 3], false);
    }
    let bins = counts.iter().filter(|&&count| count > 0).count();
    (thresholds, (2..=MAX_BINS).contains(&bins))
}

/// The class of each quality, packed as bases are.
pub fn classify(qualities: &[u8], thresholds: Thresholds) -> Result<Vec<u8>> {
    let mut classes = memory::zeroed_vec::<u8>(qualities.len().div_ceil(4))?;
    let (fours, rest) = qualities.as_chunks::<4>();
    let class = move |quality: u8| thresholds.map(|least| u8::from(quality >= least));
    let class = move |quality: u8| class(quality).into_iter().sum::<u8>();
    simd::dispatch(
        #[inline(always)]
        || {
            let mut spread = [0; 1024];
            for (packed, fours) in classes.chunks_mut(256).zip(fours.chunks(256)) {
                for (slot, &quality) in spread.iter_mut().zip(fours.as_flattened()) {
                    *slot = class(quality);
                }
                let spread = &spread.as_chunks::<4>().0[..fours.len()];
                for (byte, &four) in packed.iter_mut().zip(spread) {
                    *byte = (u32::from_le_bytes(four).wrapping_mul(0x0104_1040) >> 24) as u8;
                }
            }
        },
    );
    for (index, &quality) in rest.iter().enumerate() {
        classes[fours.len()] |= class(quality) << (2 * index);
    }
    Ok(classes)
}
