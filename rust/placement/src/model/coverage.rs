//! Learns where a block's reads fall, for amplicons, transcripts, mixtures and duplicates.
//!
//! A *key* is a read's position and strand. A binary trie counts the keys seen so far, and each bit
//! of a key is predicted by the counts at its node. A key that is alone below a node is kept as a
//! leaf until a second key reaches that node.

use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::Bit;

/// The bits of a probability that is computed from the counts of a node.
const PRECISION: u32 = 16;
/// Marks a child that is a leaf.
const LEAF: u32 = 1 << 31;
/// A node with fewer keys than this predicts through adaptive counters, since the ratio of such
/// small counts is a poor probability.
const FEW: usize = 12;
const MAX_COUNT: u16 = 1 << 14;

#[derive(Debug, Clone, Copy, Default)]
struct Node {
    /// For each value of the next bit: the index of a node, or `LEAF` plus the index of a leaf. A
    /// child is unused while its count is 0.
    children: [u32; 2],
    counts: [u16; 2],
}

#[derive(Debug, Clone, Copy)]
pub struct Leaf {
    key: u64,
    /// The insert size of the latest pair whose first read began at this key.
    pub insert: Option<i32>,
}

#[derive(Debug, Clone)]
pub struct Coverage {
    depth: u32,
    nodes: Vec<Node>,
    pub leaves: Vec<Leaf>,
    /// For trie nodes with few counts: the probability that the next bit of a read's position takes
    /// the more frequent branch. Indexed by the node's level, larger count and smaller count.
    follows: Vec<[[Bit; FEW / 2]; FEW]>,
}

impl Coverage {
    /// An empty trie for keys below `limit`, which is at least 2.
    pub fn new(limit: u64) -> Self {
        let depth = (limit - 1).ilog2() + 1;
        Self {
            depth,
            nodes: vec![Node::default()],
            leaves: Vec::new(),
            follows: vec![Default::default(); depth as usize],
        }
    }

    /// Counts a key, and returns the key and the index of its leaf. The key is also coded, unless
    /// `is_known` says that the decoder has it already.
    #[inline(always)]
    pub fn visit(&mut self, coder: &mut impl Coder, key: u64, is_known: bool) -> (u64, usize) {
        let (mut index, mut coded) = (0, 0);
        for level in (0..self.depth).rev() {
            let Node { children, counts } = self.nodes[index];
            let mut bit = key >> level & 1 == 1;
            if !is_known {
                bit = self.code_bit(coder, bit, level, counts);
            }
            let side = usize::from(bit);
            coded = coded << 1 | side as u64;
            let node = &mut self.nodes[index];
            node.counts[side] += 1;
            if node.counts[side] == MAX_COUNT {
                node.counts = node.counts.map(|count| count.div_ceil(2));
            }
            if counts[side] == 0 {
                let key = if is_known {
                    key
                } else {
                    coded << level | coder.many_plain_bits(key, level)
                };
                node.children[side] = LEAF | self.leaves.len() as u32;
                self.leaves.push(Leaf { key, insert: None });
                return (key, self.leaves.len() - 1);
            }
            let child = children[side];
            if child & LEAF == 0 {
                index = child as usize;
            } else if level == 0 {
                return (coded, (child ^ LEAF) as usize);
            } else {
                let mut below = Node::default();
                let its_side =
                    (self.leaves[(child ^ LEAF) as usize].key >> (level - 1) & 1) as usize;
                (below.children[its_side], below.counts[its_side]) = (child, 1);
                self.nodes[index].children[side] = self.nodes.len() as u32;
                index = self.nodes.len();
                self.nodes.push(below);
            }
        }
        unreachable!("the children of level 0 are leaves")
    }

    #[inline(always)]
    fn code_bit(
        &mut self,
        coder: &mut impl Coder,
        bit: bool,
        level: u32,
        counts: [u16; 2],
    ) -> bool {
        let [zeros, ones] = counts.map(usize::from);
        if zeros + ones >= FEW {
            let probability =
                ((2 * ones as u32 + 1) << (PRECISION - 1)) / (zeros + ones + 1) as u32;
            return coder.bit(bit, probability.max(1), PRECISION);
        }
        let majority = ones > zeros;
        let follows = &mut self.follows[level as usize][zeros.max(ones)][zeros.min(ones)];
        follows.code(coder, bit == majority) == majority
    }
}
