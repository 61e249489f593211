//! Learns the tree from a sample. A first tree, free to split anywhere, shows which features and
//! thresholds matter. The second tree is grown on the best of those thresholds, which are few enough
//! for a [grid](super::grid). Only exactly specified float operations are used, so every processor
//! learns the same tree.

mod cuts;
mod grow;
mod thresholds;

use dnacomp_entropy::binary::hash;
use dnacomp_runtime::{Monitor, Result};

use super::MAX_DEPTH;
use super::features::{CLASS_BITS, FEATURE_COUNT, KMER_COUNT, LAST_SYMBOL, value_count};
use super::marks::base_code;
use super::model::{Model, Node};
use grow::{Grown, grow};

/// The features, then the symbol, then padding.
pub type Sample = [u8; 16];
const SYMBOL: usize = FEATURE_COUNT;
/// The first tree sees one in this many samples.
const FIRST_TREE_STRIDE: usize = 2;
const FIRST_TREE_DEPTH: usize = 5;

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

/// A tree with a leaf for each quality of the alphabet, which asks only about the last symbol.
pub fn order_one_tree(model: &Model) -> Vec<Node> {
    let mut nodes = Vec::new();
    for symbol in model.symbols().take(model.alphabet.len() - 1) {
        let (feature, threshold) = (LAST_SYMBOL, symbol as u8);
        nodes.extend([Node::Split { feature, threshold }, Node::Leaf]);
    }
    nodes.push(Node::Leaf);
    nodes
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
    let (symbols, few) = (
        model.alphabet.len(),
        FIRST_TREE_STRIDE.min(1 + samples.len() / 65_536),
    );
    let values = std::array::from_fn(|feature| value_count(feature, model.symbol_count()));
    // A regular stride would fall in step with the length of the reads.
    let is_picked = |index: usize| ((hash(0, index as u64) >> 32) as usize).is_multiple_of(few);
    let mut some = Vec::from_iter(
        (0..samples.len())
            .filter(|&index| is_picked(index))
            .map(|index| samples[index]),
    );
    let free = grow(
        &mut some,
        values,
        symbols,
        stride * few,
        FIRST_TREE_DEPTH,
        monitor,
    )?;
    let thresholds = thresholds::choose(&free);
    let bins = thresholds.each_ref().map(|thresholds| {
        let bin = |value| thresholds.partition_point(|&each| usize::from(each) < value) as u8;
        std::array::from_fn::<_, 256, _>(bin)
    });
    for sample in &mut samples {
        for feature in 0..FEATURE_COUNT {
            sample[feature] = bins[feature][usize::from(sample[feature])];
        }
    }
    let values = thresholds.each_ref().map(|each| each.len() + 1);
    let mut nodes = prune(
        &grow(&mut samples, values, symbols, stride, MAX_DEPTH, monitor)?,
        model,
    );
    for node in &mut nodes {
        if let Node::Split { feature, threshold } = node {
            *threshold = thresholds[*feature][usize::from(*threshold)];
        }
    }
    Ok(nodes)
}

/// Drops the weakest splits, until the tree has no more leaves than the format allows.
fn prune(grown: &Grown, model: &Model) -> Vec<Node> {
    let mut priorities = Vec::from_iter(grown.splits().map(|split| split.priority));
    priorities.sort_unstable_by(|left, right| right.total_cmp(left));
    let too_weak = priorities
        .get(model.max_leaves() - 1)
        .copied()
        .unwrap_or(0.0);

    let mut nodes = Vec::new();
    let mut subtrees_to_skip = 0;
    for node in &grown.nodes {
        let children = 2 * usize::from(node.is_some());
        match node {
            _ if subtrees_to_skip > 0 => subtrees_to_skip = subtrees_to_skip + children - 1,
            Some(split) if split.priority > too_weak => nodes.push(Node::Split {
                feature: split.feature,
                threshold: split.threshold,
            }),
            _ => {
                nodes.push(Node::Leaf);
                subtrees_to_skip = children;
            }
        }
    }
    nodes
}
