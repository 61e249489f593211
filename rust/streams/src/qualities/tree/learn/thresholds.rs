//! Shares the cells of the grid among the features. Each split of a free tree is taken to move to
//! the best of its feature's chosen thresholds. Thresholds are chosen one at a time, by the bits
//! that the splits then gain, for the factor by which the cells grow.

use dnacomp_entropy::cost::log2;

use super::grow::Grown;
use crate::qualities::tree::features::{FEATURE_COUNT, KMER_CLASS};
use crate::qualities::tree::grid::MAX_CELLS;

/// Each threshold slows decoding a little, so it must save this share of the size.
const MIN_GAIN_OF_THRESHOLD: f32 = 0.0001;
/// A split that saves this share of the size keeps its exact threshold.
const LARGE_GAIN: f32 = 0.02;
/// A feature takes about as long to compute as this many thresholds take to compare.
const COST_OF_FEATURE: f32 = 10.0;
const COST_OF_KMER_CLASS: f32 = 30.0;

/// The splits on one feature, and the thresholds that have been chosen for the feature.
#[derive(Default)]
struct Candidate<'a> {
    /// For each split, the bits that each threshold would save, and the most that a chosen one saves.
    splits: Vec<(&'a [f32], f32)>,
    chosen: Vec<u8>,
    /// The threshold that would save the most further bits, and those bits.
    best: (u8, f32),
}

impl Candidate<'_> {
    fn find_best(&mut self) {
        let mut gains = [0.0f32; 256];
        for (curve, saved) in &self.splits {
            for (gain, bits) in gains.iter_mut().zip(*curve) {
                *gain += (bits - saved).max(0.0);
            }
        }
        let best = (0..=u8::MAX).zip(gains);
        self.best = (best.max_by(|left, right| left.1.total_cmp(&right.1))).unwrap_or_default();
    }

    fn choose_best(&mut self) {
        self.chosen.push(self.best.0);
        for (curve, saved) in &mut self.splits {
            *saved = saved.max(
                curve
                    .get(usize::from(self.best.0))
                    .map_or(0.0, |&bits| bits),
            );
        }
        self.find_best();
    }
}

fn cell_count(candidates: &[Candidate<'_>]) -> usize {
    (candidates.iter().map(|each| each.chosen.len() + 1)).product()
}

/// For each feature, its thresholds in rising order.
pub fn choose(tree: &Grown) -> [Vec<u8>; FEATURE_COUNT] {
    let mut candidates: [Candidate<'_>; FEATURE_COUNT] = Default::default();
    for (split, curve) in tree.splits().zip(&tree.curves) {
        candidates[split.feature].splits.push((curve, 0.0));
    }
    candidates.iter_mut().for_each(Candidate::find_best);
    let size_bits = tree.root_bits - tree.splits().map(|split| split.gain_bits).sum::<f32>();
    let min_gain = MIN_GAIN_OF_THRESHOLD * size_bits.max(0.0);
    loop {
        let cells = cell_count(&candidates);
        let appeal = |feature: usize| {
            let (bins, gain) = (
                candidates[feature].chosen.len() + 1,
                candidates[feature].best.1,
            );
            let cost = match bins {
                1 if feature == KMER_CLASS => COST_OF_KMER_CLASS,
                1 => COST_OF_FEATURE,
                _ => 1.0,
            };
            (cells / bins * (bins + 1) <= MAX_CELLS && gain > cost * min_gain)
                .then(|| (feature, gain / log2(1.0 + 1.0 / bins as f32)))
        };
        let best = (0..FEATURE_COUNT).filter_map(appeal);
        let Some((feature, _)) = best.max_by(|left, right| left.1.total_cmp(&right.1)) else {
            break;
        };
        candidates[feature].choose_best();
    }
    // The estimate above lets a split and its child move to the same threshold, and counts both
    // gains. So the large splits also get their own thresholds, where cells are left.
    for split in tree
        .splits()
        .filter(|split| split.gain_bits > LARGE_GAIN * size_bits)
    {
        let (cells, chosen) = (
            cell_count(&candidates),
            &mut candidates[split.feature].chosen,
        );
        let fits = cells / (chosen.len() + 1) * (chosen.len() + 2) <= MAX_CELLS;
        if fits && !chosen.contains(&split.threshold) {
            chosen.push(split.threshold);
        }
    }
    candidates.map(|mut candidate| {
        candidate.chosen.sort_unstable();
        candidate.chosen
    })
}
