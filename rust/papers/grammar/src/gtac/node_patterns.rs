//! The state of the pattern at each node of the suffix tree. Merged nodes form a union-find forest.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::simd::prefetch;

use crate::suffix_tree::NodeId;

#[derive(Clone, Copy)]
pub enum Pattern {
    Absent,
    /// The pattern occurs only at this position.
    Once(u32),
    /// The pattern has several occurrences, in the list with this index.
    Listed(u32),
    /// The pattern has been merged into the pattern of this ancestor.
    Merged(NodeId),
}

/// A [`Pattern`] for each node, in four bytes: the variant in bits 0–1, and its number above.
pub struct NodePatterns(Table<u32>);

impl NodePatterns {
    pub fn new(nodes: usize) -> Result<Self> {
        Table::zeroed(nodes).map(Self)
    }

    #[inline]
    pub fn get(&self, node: NodeId) -> Pattern {
        let word = self.0[node as usize];
        match word & 3 {
            0 => Pattern::Absent,
            1 => Pattern::Once(word >> 2),
            2 => Pattern::Listed(word >> 2),
            _ => Pattern::Merged(word >> 2),
        }
    }

    #[inline]
    pub fn set(&mut self, node: NodeId, pattern: Pattern) {
        self.0[node as usize] = match pattern {
            Pattern::Absent => 0,
            Pattern::Once(position) => position << 2 | 1,
            Pattern::Listed(list) => list << 2 | 2,
            Pattern::Merged(ancestor) => ancestor << 2 | 3,
        };
    }

    #[inline]
    pub fn prefetch(&self, node: NodeId) {
        prefetch(&self.0, node as usize);
    }

    /// The ancestor into whose pattern that of `node` has been merged, or `node` itself. Each
    /// search halves the path.
    #[inline]
    pub fn find_root(&mut self, mut node: NodeId) -> NodeId {
        while let Pattern::Merged(parent) = self.get(node) {
            let Pattern::Merged(above) = self.get(parent) else {
                return parent;
            };
            self.set(node, Pattern::Merged(above));
            node = above;
        }
        node
    }
}
