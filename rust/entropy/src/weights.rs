//! Stored frequencies. A symbol's *weight* is about the square root of its count, which spends the
//! precision where a count is known best.

pub const TOTAL_BITS: u32 = 12;
/// What the frequencies of a table add up to.
pub const TOTAL: u32 = 1 << TOTAL_BITS;

/// A weight for each count. Only a count of 0 has the weight 0.
pub fn of_counts(counts: &[u32]) -> impl Iterator<Item = u8> {
    // Square roots are rounded to this step. A finer step would cost more bits in the stored
    // table than it saves in the coded symbols.
    const STEP: f32 = 1.7;
    // Larger counts are scaled down, since frequencies have only 12 bits.
    const MAX_TOTAL: f32 = 65536.0;
    let scale = (MAX_TOTAL / counts.iter().sum::<u32>() as f32).min(1.0);
    counts.iter().map(move |&count| {
        let weight = (count as f32 * scale).sqrt() / STEP + 0.5;
        (weight as u8).max(u8::from(count > 0))
    })
}

/// The frequencies of at most 256 weights, not all 0. Each symbol with a weight gets 1 and a share
/// of the rest. The heaviest symbol, the last of equals, also gets what rounding leaves over.
pub fn frequencies(weights: &[u8]) -> Vec<u32> {
    let square = |&weight: &u8| u32::from(weight).pow(2);
    let total: u32 = weights.iter().map(square).sum();
    let spare = TOTAL - weights.iter().filter(|&&weight| weight > 0).count() as u32;
    let share = |weight| square(weight) * spare / total + u32::from(*weight > 0);
    let mut frequencies = Vec::from_iter(weights.iter().map(share));
    let heaviest = (0..weights.len()).max_by_key(|&index| weights[index]);
    frequencies[heaviest.unwrap_or(0)] += TOTAL - frequencies.iter().sum::<u32>();
    frequencies
}
