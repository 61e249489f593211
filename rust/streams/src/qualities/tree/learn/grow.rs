//! Grows a tree. Each node takes the split that saves the most bits on the samples, for as long as
//! that pays for one more table.

use dnacomp_runtime::vector::{on_best_path, outlined};
use dnacomp_runtime::{Monitor, Result};

use super::cuts::{all_cuts, best_cut, entropy_bits};
use super::{SYMBOL, Sample};
use crate::qualities::tree::features::{CLASS_BITS, FEATURE_COUNT, KMER_CLASS, KMER_COUNT};

/// A split on its parent's feature adds nothing to the depth, so its gain counts this many times.
const SAME_FEATURE_BONUS: f32 = 3.0;

#[derive(Default)]
pub struct Grown {
    /// In preorder; `None` is a leaf.
    pub nodes: Vec<Option<Split>>,
    /// For each split in turn, the bits that each threshold of its feature would have saved.
    pub curves: Vec<Vec<f32>>,
    /// The size of the samples under one table.
    pub root_bits: f32,
}

impl Grown {
    pub fn splits(&self) -> impl Iterator<Item = &Split> {
        self.nodes.iter().flatten()
    }
}

/// Each feature has as many `values` as given, and there are so many `symbols`. The samples are one
/// in `stride` of the block's symbols.
pub fn grow(
    samples: &mut [Sample],
    values: [usize; FEATURE_COUNT],
    symbols: usize,
    stride: usize,
    max_depth: usize,
    monitor: &Monitor,
) -> Result<Grown> {
    let features = Vec::from_iter((0..FEATURE_COUNT).filter(|&feature| values[feature] > 1));
    let mut first_rows = [0; FEATURE_COUNT + 1];
    for feature in 0..FEATURE_COUNT {
        first_rows[feature + 1] = first_rows[feature] + values[feature];
    }
    let Some(&any_feature) = features.first() else {
        return Ok(Grown {
            nodes: vec![None],
            ..Grown::default()
        });
    };
    let mut grower = Grower {
        features,
        first_rows,
        width: symbols.next_multiple_of(8),
        stride: stride as f32,
        max_depth,
        nodes: Vec::new(),
        curves: Vec::new(),
        stores_classes: false,
        spare_histograms: Vec::new(),
        monitor,
    };
    let histogram = grower.count(samples);
    let totals = grower.totals(grower.rows(&histogram, any_feature));
    let root_bits = on_best_path!(outlined!(entropy_bits::<AVX2>(&totals)));
    grower.grow(samples, histogram, ABOVE_ROOT)?;
    Ok(Grown {
        nodes: grower.nodes,
        curves: grower.curves,
        root_bits,
    })
}

#[derive(Clone, Copy)]
pub struct Split {
    pub feature: usize,
    pub threshold: u8,
    /// The bits that the split saves on the sample, less the cost of one more table.
    pub gain_bits: f32,
    /// The least gain of any split from the root to this one. Pruning removes low priorities first.
    pub priority: f32,
    /// How many runs of splits on one feature lead from the root to the split's subtrees.
    depth: usize,
}

const ABOVE_ROOT: Split = Split {
    feature: FEATURE_COUNT,
    threshold: 0,
    gain_bits: 0.0,
    priority: f32::INFINITY,
    depth: 0,
};

/// A histogram has a row for each value of each feature, and a column for each symbol.
struct Grower<'a> {
    /// The features that have more than one value.
    features: Vec<usize>,
    first_rows: [usize; FEATURE_COUNT + 1],
    width: usize,
    stride: f32,
    max_depth: usize,
    /// In preorder; `None` is a leaf.
    nodes: Vec<Option<Split>>,
    curves: Vec<Vec<f32>>,
    /// Whether a split has already paid for the classes of bases.
    stores_classes: bool,
    spare_histograms: Vec<Vec<u32>>,
    monitor: &'a Monitor,
}

impl Grower<'_> {
    fn grow(
        &mut self,
        samples: &mut [Sample],
        mut histogram: Vec<u32>,
        parent: Split,
    ) -> Result<()> {
        self.monitor.check()?;
        let totals = self.totals(self.rows(&histogram, self.features[0]));
        let candidates = self.features.iter().filter_map(|&feature| {
            self.best_split(self.rows(&histogram, feature), 0, &totals, feature, parent)
        });
        let appeal = |split: &Split| {
            split.gain_bits
                * if split.depth == parent.depth {
                    SAME_FEATURE_BONUS
                } else {
                    1.0
                }
        };
        let best = candidates.max_by(|left, right| appeal(left).total_cmp(&appeal(right)));
        self.stores_classes |= best.is_some_and(|split| split.feature == KMER_CLASS);
        let Some(split) = best.filter(|split| split.depth < self.max_depth) else {
            let rows = best.map(|split| self.rows(&histogram, split.feature));
            self.grow_last_run(best, rows.unwrap_or_default(), 0);
            self.spare_histograms.push(histogram);
            return Ok(());
        };
        self.nodes.push(best);
        self.curves
            .push(self.curve(self.rows(&histogram, split.feature), 0));
        let (low, high) = partition(samples, split);
        // Counting the smaller side gives the larger by subtraction.
        let is_low_smaller = low.len() < high.len();
        let mut other = self.count(if is_low_smaller { low } else { high });
        histogram
            .iter_mut()
            .zip(&other)
            .for_each(|(count, part)| *count -= part);
        if is_low_smaller {
            std::mem::swap(&mut histogram, &mut other);
        }
        self.grow(low, histogram, split)?;
        self.grow(high, other, split)
    }

    /// At the greatest depth only one feature can be split, so its `rows`, which start at
    /// `first_value`, are all that is needed.
    fn grow_last_run(&mut self, split: Option<Split>, rows: &[u32], first_value: usize) {
        self.nodes.push(split);
        let Some(split) = split else { return };
        self.curves.push(self.curve(rows, first_value));
        let middle = usize::from(split.threshold) + 1;
        let (low, high) = rows.split_at((middle - first_value) * self.width);
        for (rows, first_value) in [(low, first_value), (high, middle)] {
            let child =
                self.best_split(rows, first_value, &self.totals(rows), split.feature, split);
            self.grow_last_run(child, rows, first_value);
        }
    }

    /// The bits that each threshold saves on `rows`, which start at `first_value`.
    fn curve(&self, rows: &[u32], first_value: usize) -> Vec<f32> {
        let (mut curve, totals) = (vec![0.0; first_value], self.totals(rows));
        on_best_path!(outlined!(all_cuts::<AVX2>(rows, &totals, &mut curve)));
        curve
    }

    fn count(&mut self, samples: &[Sample]) -> Vec<u32> {
        let mut histogram = self.spare_histograms.pop().unwrap_or_default();
        histogram.clear();
        histogram.resize(self.first_rows[FEATURE_COUNT] * self.width, 0);
        // A few samples at a time stay in the cache while each feature is counted.
        for samples in samples.chunks(512) {
            for &feature in &self.features {
                let rows = &mut histogram[self.first_rows[feature] * self.width..];
                for sample in samples {
                    let value = usize::from(sample[feature % size_of::<Sample>()]);
                    rows[value * self.width + usize::from(sample[SYMBOL])] += 1;
                }
            }
        }
        histogram
    }

    fn rows<'h>(&self, histogram: &'h [u32], feature: usize) -> &'h [u32] {
        &histogram[self.first_rows[feature] * self.width..self.first_rows[feature + 1] * self.width]
    }

    #[inline(always)]
    fn totals(&self, rows: &[u32]) -> Vec<u32> {
        let mut totals = vec![0; self.width];
        for row in rows.chunks_exact(self.width) {
            totals
                .iter_mut()
                .zip(row)
                .for_each(|(total, count)| *total += count);
        }
        totals
    }

    /// The best split of `rows`, which start at `first_value`, if any pays.
    fn best_split(
        &self,
        rows: &[u32],
        first_value: usize,
        totals: &[u32],
        feature: usize,
        parent: Split,
    ) -> Option<Split> {
        let (row, saved_bits) = on_best_path!(outlined!(best_cut::<AVX2>(rows, totals)));
        let symbols = totals.iter().filter(|&&total| total > 0).count() as f32;
        // Even a useless split seems to save some bits on a sample, and a table has its cost.
        let chance_bits = 0.72 * symbols + 8.0;
        let mut table_bits = 20.0 + 3.0 * symbols;
        if feature == KMER_CLASS && !self.stores_classes {
            table_bits += (KMER_COUNT as u32 * CLASS_BITS) as f32;
        }
        let gain_bits = saved_bits - chance_bits - table_bits / self.stride;
        (gain_bits > 0.0).then_some(Split {
            feature,
            threshold: (first_value + row) as u8,
            gain_bits,
            priority: gain_bits.min(parent.priority),
            depth: parent.depth + usize::from(feature != parent.feature),
        })
    }
}

/// Moves the samples of the split's first subtree to the front, without a branch.
fn partition(samples: &mut [Sample], split: Split) -> (&mut [Sample], &mut [Sample]) {
    let mut low = 0;
    for index in 0..samples.len() {
        let is_low = samples[index][split.feature] <= split.threshold;
        samples.swap(low, index);
        low += usize::from(is_low);
    }
    samples.split_at_mut(low)
}
