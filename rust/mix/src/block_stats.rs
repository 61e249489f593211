//! Statistics from a sample of a block, from which the encoder chooses its parameters.

use dnacomp_seq::Bases;

const WINDOW_BASES: usize = 384;
const MAX_WINDOWS: usize = 1024;
/// A window counts as periodic above this χ². With six degrees of freedom, under 1% of random
/// windows pass it.
const MIN_PERIODIC_CHI_SQUARED: f64 = 18.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BlockStats {
    /// The share of G and C.
    pub gc: f64,
    /// The share of windows whose bases depend on their position modulo three, as in genes.
    pub coding: f64,
}

impl BlockStats {
    pub fn of(bases: Bases<'_>) -> Self {
        let (mut gc_bases, mut seen, mut periodic, mut windows) = (0, 0, 0, 0);
        for first in (0..bases.len()).step_by((bases.len() / MAX_WINDOWS).max(WINDOW_BASES)) {
            let mut counts = [[0; 3]; 4];
            let length = WINDOW_BASES.min(bases.len() - first);
            for offset in 0..length {
                counts[usize::from(bases.get(first + offset))][offset % 3] += 1;
            }
            gc_bases += counts[1..3].as_flattened().iter().sum::<u32>();
            seen += length;
            periodic +=
                u32::from(counts.iter().map(chi_squared).sum::<f64>() > MIN_PERIODIC_CHI_SQUARED);
            windows += 1;
        }
        Self {
            gc: f64::from(gc_bases) / seen.max(1) as f64,
            coding: f64::from(periodic) / f64::from(windows.max(1)),
        }
    }
}

fn chi_squared(counts: &[u32; 3]) -> f64 {
    let expected = f64::from(counts.iter().sum::<u32>().max(1)) / 3.0;
    counts
        .iter()
        .map(|&count| f64::from(count) - expected)
        .map(|excess| excess * excess / expected)
        .sum()
}

#[cfg(test)]
mod tests {
    use dnacomp_seq::BaseBuffer;

    use super::*;

    #[test]
    fn only_a_period_of_three_counts_as_coding() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut with_period = |period| {
            let base = |index| {
                if index % period == 0 && rng.bool() {
                    2
                } else {
                    rng.u8(0..4)
                }
            };
            BlockStats::of((0..100_000).map(base).collect::<BaseBuffer>().as_bases())
        };
        assert!(with_period(3).coding > 0.9);
        let other = with_period(2);
        assert!(other.coding < 0.05);
        assert!((other.gc - 0.625).abs() < 0.01);
    }
}
