//! What the encoder learned about a block, and how it is stored: the alphabet, the tree, the classes
//! of bases, and the weights of the symbols at each leaf.

use dnacomp_entropy::binary::bit_length;
use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::{Counters, context};
use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_entropy::weights;
use dnacomp_runtime::Result;

use super::DAMAGED;
use super::features::{CLASS_BITS, FEATURE_COUNT, KMER_CLASS, KMER_COUNT};
use crate::decimal::{add_difference, difference};

const SLOT_BITS: u32 = 16;

/// The contexts in which a model is stored.
mod field {
    pub const OCCURS: usize = 0;
    pub const IS_SPLIT: usize = 1;
    pub const FEATURE: usize = 2;
    pub const THRESHOLD: usize = 3;
    pub const CLASS: usize = 4;
    pub const WEIGHT: usize = 5;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Node {
    Leaf,
    /// Values up to the threshold go to the first subtree.
    Split {
        feature: usize,
        threshold: u8,
    },
}

pub struct Model {
    /// The qualities that occur, in rising order.
    pub alphabet: Vec<u8>,
    /// The tree in preorder. Leaves are numbered in the same order.
    pub nodes: Vec<Node>,
    pub classes: [u8; KMER_COUNT],
    /// For each leaf and each quality of the alphabet, about the square root of its count.
    pub weights: Vec<u8>,
}

impl Model {
    pub fn with_alphabet(alphabet: Vec<u8>) -> Self {
        Self {
            alphabet,
            nodes: Vec::new(),
            classes: [0; KMER_COUNT],
            weights: Vec::new(),
        }
    }

    pub fn lowest(&self) -> u8 {
        self.alphabet[0]
    }

    pub fn symbols(&self) -> impl Iterator<Item = usize> + Clone {
        (self.alphabet.iter()).map(|quality| usize::from(quality - self.lowest()))
    }

    /// One more than the highest symbol.
    pub fn symbol_count(&self) -> usize {
        usize::from(self.alphabet[self.alphabet.len() - 1] - self.lowest()) + 1
    }

    /// Enough bits for any symbol.
    pub fn symbol_bits(&self) -> u32 {
        bit_length(self.symbol_count() as u64 - 1).max(1)
    }

    /// The most leaves that a tree may have, so that a leaf and a symbol together fit 16 bits.
    pub fn max_leaves(&self) -> usize {
        1 << (16 - self.symbol_bits()).min(10)
    }

    pub fn leaf_count(&self) -> usize {
        self.nodes.len().div_ceil(2)
    }

    /// For each feature, whether any split is on it.
    pub fn asked_about(&self) -> [bool; FEATURE_COUNT] {
        let mut is_asked = [false; _];
        for node in &self.nodes {
            if let Node::Split { feature, .. } = node {
                is_asked[*feature] = true;
            }
        }
        is_asked
    }

    /// The thresholds of the splits on `feature`, in rising order and without repeats.
    pub fn thresholds(&self, feature: usize) -> Vec<u8> {
        let mut thresholds = Vec::from_iter(self.nodes.iter().filter_map(|node| match *node {
            Node::Split {
                feature: own,
                threshold,
            } if own == feature => Some(threshold),
            _ => None,
        }));
        thresholds.sort_unstable();
        thresholds.dedup();
        thresholds
    }

    /// The most runs of splits on one feature that any path has.
    pub fn depth(&self) -> usize {
        // For each subtree that is still to come, its parent's feature and depth.
        let (mut parents, mut deepest) = (vec![(FEATURE_COUNT, 0)], 0);
        for node in &self.nodes {
            let (parent, depth) = parents.pop().unwrap_or_default();
            deepest = deepest.max(depth);
            if let Node::Split { feature, .. } = *node {
                parents.extend([(feature, depth + usize::from(feature != parent)); 2]);
            }
        }
        deepest
    }

    /// Sets the weights from the count of each `leaf << symbol_bits | symbol`.
    pub fn weigh(&mut self, counts: &[u32]) {
        let mut weights = Vec::new();
        for counts in counts.chunks(1 << self.symbol_bits()) {
            let counts = Vec::from_iter(self.symbols().map(|symbol| counts[symbol]));
            weights.extend(weights::of_counts(&counts));
            // A leaf that no symbol reaches still needs a table.
            if let (Some(last), None) =
                (weights.last_mut(), counts.iter().find(|&&count| count > 0))
            {
                *last = 1;
            }
        }
        self.weights = weights;
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut counters = Counters::new(Encoder::default(), SLOT_BITS)?;
        Self::code(&mut counters, self)?;
        Ok(counters.coder.finish())
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut counters = Counters::new(Decoder::new(bytes), SLOT_BITS)?;
        Self::code(&mut counters, &Self::with_alphabet(Vec::new()))
    }

    /// Returns the model that was coded. A decoder passes an empty one as `given`.
    fn code(counters: &mut Counters<impl Coder>, given: &Self) -> Result<Self> {
        let mut occurs = false;
        let mut model = Self::with_alphabet(Vec::from_iter((0..=u8::MAX).filter(|quality| {
            let slot = context(field::OCCURS, occurs.into());
            occurs = counters.bit(slot, given.alphabet.contains(quality));
            occurs
        })));
        if model.alphabet.is_empty() {
            return Err(DAMAGED);
        }
        model.code_nodes(counters, &given.nodes)?;
        if model.asked_about()[KMER_CLASS] {
            for (class, &given) in model.classes.iter_mut().zip(&given.classes) {
                *class = counters.bits(context(field::CLASS, 0), CLASS_BITS, given.into()) as u8;
            }
        }
        model.code_weights(counters, &given.weights)?;
        Ok(model)
    }

    fn code_nodes(&mut self, counters: &mut Counters<impl Coder>, given: &[Node]) -> Result<()> {
        // For each subtree that is still to come, the feature of its parent.
        let mut parents = vec![FEATURE_COUNT];
        while let Some(parent) = parents.pop() {
            let (is_split, feature, threshold) = match given.get(self.nodes.len()) {
                Some(&Node::Split { feature, threshold }) => (true, feature, threshold),
                _ => (false, 0, 0),
            };
            if !counters.bit(context(field::IS_SPLIT, parent), is_split) {
                self.nodes.push(Node::Leaf);
                continue;
            }
            let feature =
                counters.bits(context(field::FEATURE, parent), 4, feature as u64) as usize;
            let threshold =
                counters.bits(context(field::THRESHOLD, feature), 8, threshold.into()) as u8;
            self.nodes.push(Node::Split { feature, threshold });
            parents.extend([feature; 2]);
            if feature >= FEATURE_COUNT || self.nodes.len() + parents.len() >= 2 * self.max_leaves()
            {
                return Err(DAMAGED);
            }
        }
        Ok(())
    }

    /// Neighbouring leaves are alike, so a weight is predicted from the leaf before, scaled by how
    /// the two leaves compare at the qualities just above.
    fn code_weights(&mut self, counters: &mut Counters<impl Coder>, given: &[u8]) -> Result<()> {
        let width = self.alphabet.len();
        self.weights = vec![0; self.leaf_count() * width];
        for start in (0..self.weights.len()).step_by(width) {
            let (mut sum, mut sum_before) = (0, 0);
            for index in (start..start + width).rev() {
                let before = index
                    .checked_sub(width)
                    .map_or(1, |index| self.weights[index].into());
                let expected = (before * (sum + 16) + sum_before / 2 + 8) / (sum_before + 16);
                let slot = context(field::WEIGHT, bit_length(expected) as usize);
                let weight = given.get(index).map_or(0, |&weight| weight.into());
                let weight = add_difference(
                    expected,
                    counters.number(slot, difference(expected, weight)),
                );
                self.weights[index] = weight.try_into().map_err(|_| DAMAGED)?;
                (sum, sum_before) = (sum / 2 + 8 * weight, sum_before / 2 + 8 * before);
            }
            if self.weights[start..][..width]
                .iter()
                .all(|&weight| weight == 0)
            {
                return Err(DAMAGED);
            }
        }
        Ok(())
    }
}
