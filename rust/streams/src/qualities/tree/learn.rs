//! Grows the tree. Each node takes the split that saves the most bits on a sample, for as long as
//! that pays for one more table. Only exactly specified float operations are used, so every
//! processor grows the same tree.

use dnacomp_runtime::vector::{F32x8, U32x8, on_best_path, outlined};
use dnacomp_runtime::{Monitor, Result};

use super::features::{CLASS_BITS, FEATURE_COUNT, KMER_CLASS, KMER_COUNT, MATE, value_count};
use super::marks::base_code;
use super::model::{Model, Node};

/// The features, then the symbol, then padding.
pub type Sample = [u8; 16];
const SYMBOL: usize = FEATURE_COUNT;

/// A walk takes at most this many look-ups. A deeper tree would save little and slow both directions.
const MAX_DEPTH: usize = 5;
/// A split on its parent's feature needs no further look-up, so its gain counts this many times.
const SAME_FEATURE_BONUS: f32 = 3.0;
/// The deepest look-up is dropped if it saves less than this share of the size.
const MIN_GAIN_OF_LOOK_UP: f32 = 0.002;
/// Cuts that differ by few samples gain about the same, so only this many cuts are tried for each
/// doubling of the smaller side.
const CUTS_PER_DOUBLING: u32 = 4;

/// Sorts the 5-mers by the mean quality of their middle base, into classes that occur equally often.
pub fn kmer_classes(qualities: &[u8], residues: &[u8], stride: usize) -> [u8; KMER_COUNT] {
    const RUN: usize = 4096;
    let mut totals = [(0u64, 0u64); KMER_COUNT];
    for (qualities, residues) in qualities
        .chunks(RUN)
        .zip(residues.chunks(RUN))
        .step_by(stride)
    {
        let mut kmer = 0;
        for (&quality, &ahead) in qualities.iter().zip(residues.iter().skip(2)) {
            kmer = (kmer << 2 | usize::from(base_code(ahead))) % KMER_COUNT;
            totals[kmer] = (totals[kmer].0 + u64::from(quality), totals[kmer].1 + 1);
        }
    }
    let mut order = Vec::from_iter(0..KMER_COUNT);
    order.sort_by_key(|&kmer| (totals[kmer].0 << 16) / totals[kmer].1.max(1));
    let all: u64 = totals.iter().map(|total| total.1).sum();
    let (mut classes, mut before) = ([0; KMER_COUNT], 0);
    for kmer in order {
        classes[kmer] = ((before << CLASS_BITS) / (all + 1)) as u8;
        before += totals[kmer].1;
    }
    classes
}

/// The nodes in preorder. The samples are one in `stride` of the symbols.
pub fn grow_tree(
    model: &Model,
    mut samples: Vec<Sample>,
    stride: usize,
    monitor: &Monitor,
) -> Result<Vec<Node>> {
    // Histograms have a column only for each symbol that occurs.
    let mut columns = [0; 256];
    for (column, symbol) in model.symbols().enumerate() {
        columns[symbol] = column as u8;
    }
    for sample in &mut samples {
        sample[SYMBOL] = columns[usize::from(sample[SYMBOL])];
    }
    let mut first_rows = [0; FEATURE_COUNT + 1];
    for feature in 0..FEATURE_COUNT {
        first_rows[feature + 1] = first_rows[feature] + value_count(feature, model.symbol_count());
    }
    let mut grower = Grower {
        first_rows,
        width: model.alphabet.len().next_multiple_of(8),
        stride: stride as f32,
        nodes: Vec::new(),
        stores_classes: false,
        spare_histograms: Vec::new(),
        monitor,
    };
    let histogram = grower.count(&samples);
    let total_bits = on_best_path!(outlined!(entropy_bits::<AVX2>(
        &grower.totals(grower.rows(&histogram, MATE))
    )));
    grower.grow(&mut samples, histogram, ABOVE_ROOT)?;
    Ok(prune(&grower.nodes, total_bits, model.max_leaves()))
}

#[derive(Clone, Copy)]
struct Split {
    feature: usize,
    threshold: u8,
    /// The bits that the split saves on the sample, less the cost of one more table.
    gain_bits: f32,
    /// The least gain of any split from the root to this one. Pruning removes low priorities first.
    priority: f32,
    /// How many look-ups lead from the root to the split's subtrees.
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
    first_rows: [usize; FEATURE_COUNT + 1],
    width: usize,
    stride: f32,
    /// In preorder; `None` is a leaf.
    nodes: Vec<Option<Split>>,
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
        let totals = self.totals(self.rows(&histogram, MATE));
        let candidates = (0..FEATURE_COUNT).filter_map(|feature| {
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
        let Some(split) = best.filter(|split| split.depth < MAX_DEPTH) else {
            let rows = best.map(|split| self.rows(&histogram, split.feature));
            self.grow_last_look_up(best, rows.unwrap_or_default(), 0);
            self.spare_histograms.push(histogram);
            return Ok(());
        };
        self.nodes.push(best);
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
    fn grow_last_look_up(&mut self, split: Option<Split>, rows: &[u32], first_value: usize) {
        self.nodes.push(split);
        let Some(split) = split else { return };
        let middle = usize::from(split.threshold) + 1;
        let (low, high) = rows.split_at((middle - first_value) * self.width);
        for (rows, first_value) in [(low, first_value), (high, middle)] {
            let child =
                self.best_split(rows, first_value, &self.totals(rows), split.feature, split);
            self.grow_last_look_up(child, rows, first_value);
        }
    }

    fn count(&mut self, samples: &[Sample]) -> Vec<u32> {
        let mut histogram = self.spare_histograms.pop().unwrap_or_default();
        histogram.clear();
        histogram.resize(self.first_rows[FEATURE_COUNT] * self.width, 0);
        for sample in samples {
            for (first_row, &value) in self.first_rows.iter().zip(&sample[..FEATURE_COUNT]) {
                histogram[(first_row + usize::from(value)) * self.width
                    + usize::from(sample[SYMBOL])] += 1;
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

/// The row after which a cut saves the most bits, and how many.
#[inline(always)]
fn best_cut<const AVX2: bool>(rows: &[u32], totals: &[u32]) -> (usize, f32) {
    let (whole, count) = (entropy_bits::<AVX2>(totals), totals.iter().sum::<u32>());
    let totals = totals.as_chunks::<8>().0;
    let (mut low, mut low_count) = ([U32x8::<AVX2>::zero(); 32], 0);
    let (mut best, mut tried_count) = ((0, 0.0), 0);
    for (index, row) in rows
        .as_chunks::<8>()
        .0
        .chunks_exact(totals.len())
        .enumerate()
    {
        let mut added = U32x8::<AVX2>::zero();
        for (low, &counts) in low.iter_mut().zip(row) {
            (*low, added) = (*low + U32x8::new(counts), added + U32x8::new(counts));
        }
        low_count += added.iter().sum::<u32>();
        if low_count == count {
            break;
        }
        // Cuts near the ends isolate rare values, and are all tried.
        if low_count - tried_count <= low_count.min(count - low_count) / CUTS_PER_DOUBLING {
            continue;
        }
        tried_count = low_count;
        let mut sum =
            F32x8::zero() - x_log_x(U32x8::new([low_count, count - low_count, 0, 0, 0, 0, 0, 0]));
        for (&low, &totals) in low.iter().zip(totals) {
            sum += x_log_x(low) + x_log_x(U32x8::new(totals) - low);
        }
        let saved = whole + sum.sum();
        if saved > best.1 {
            best = (index, saved);
        }
    }
    best
}

/// The size of symbols with these counts under their own frequencies.
#[inline(always)]
fn entropy_bits<const AVX2: bool>(counts: &[u32]) -> f32 {
    let mut sum = x_log_x::<AVX2>(U32x8::new([counts.iter().sum(), 0, 0, 0, 0, 0, 0, 0]));
    for &counts in counts.as_chunks().0 {
        sum = sum - x_log_x(U32x8::new(counts));
    }
    sum.sum()
}

/// `x log₂ x`, and 0 for 0. Gains are small differences of these, so six digits are right.
#[inline(always)]
fn x_log_x<const AVX2: bool>(counts: U32x8<AVX2>) -> F32x8<AVX2> {
    const SQRT_HALF: u32 = std::f32::consts::FRAC_1_SQRT_2.to_bits();
    const SCALE: f32 = 2.0 * std::f32::consts::LOG2_E;
    let x = counts.to_float();
    // x = mantissa × 2^exponent, with the mantissa between √½ and √2.
    let shifted = x.to_bits() - SQRT_HALF;
    let mantissa = F32x8::from_bits((shifted & 0x7f_ffff) + SQRT_HALF);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let series = ((square * (SCALE / 5.0) + SCALE / 3.0) * square + SCALE) * ratio;
    x * ((shifted >> 23).to_float() + series)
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

/// Drops the look-ups that gain little, then the weakest splits until `max_leaves` remain.
fn prune(grown: &[Option<Split>], total_bits: f32, max_leaves: usize) -> Vec<Node> {
    let splits = grown.iter().flatten();
    let gain_at = |depth| {
        splits
            .clone()
            .filter(|split| split.depth == depth)
            .map(|split| split.gain_bits)
            .sum::<f32>()
    };
    let min_gain = MIN_GAIN_OF_LOOK_UP
        * (total_bits - splits.clone().map(|split| split.gain_bits).sum::<f32>());
    let depth = (1..=MAX_DEPTH)
        .rfind(|&depth| gain_at(depth) > min_gain)
        .unwrap_or(0);
    let mut priorities = Vec::from_iter(
        splits
            .filter(|split| split.depth <= depth)
            .map(|split| split.priority),
    );
    priorities.sort_unstable_by(|left, right| right.total_cmp(left));
    let too_weak = priorities.get(max_leaves - 1).copied().unwrap_or(0.0);

    let mut nodes = Vec::new();
    let mut subtrees_to_skip = 0;
    for node in grown {
        let children = 2 * usize::from(node.is_some());
        match node {
            _ if subtrees_to_skip > 0 => subtrees_to_skip = subtrees_to_skip + children - 1,
            Some(split) if split.depth <= depth && split.priority > too_weak => {
                nodes.push(Node::Split {
                    feature: split.feature,
                    threshold: split.threshold,
                })
            }
            _ => {
                nodes.push(Node::Leaf);
                subtrees_to_skip = children;
            }
        }
    }
    nodes
}
