//! A generalised suffix tree: the compacted trie of all suffixes of several sequences.
//!
//! It is built in linear time from the suffix array and the longest common prefixes (LCP). That
//! leaves each subtree in one piece of memory, so a node needs no pointers to its children.

mod sais;
#[cfg(test)]
mod tests;

use bytemuck::{Pod, Zeroable};
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::simd::prefetch;
use dnacomp_runtime::{Error, Monitor, Result};
use dnacomp_seq::Bases;

/// The letter that ends each sequence. It matches nothing, not even another end. Bases are stored
/// as 1 to 4.
const END: u8 = 0;
const ALPHABET: usize = 5;
/// How many steps ahead a scan prefetches its scattered reads.
const PREFETCH_STEPS: usize = 32;
const BATCH_LEAVES: usize = 1 << 10;

/// Inner nodes are numbered in post-order, so those of disjoint subtrees are in alphabetical order.
pub type NodeId = u32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Child {
    Node(NodeId),
    /// The suffix at this position. Positions run through all the sequences, with one after each
    /// for its end.
    Leaf(u32),
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Node {
    depth: u32,
    /// The range of the suffix array that holds the leaves below this node.
    begin: u32,
    end: u32,
    /// The lowest id in this node's subtree.
    lowest: NodeId,
}

pub struct SuffixTree {
    /// The suffix array.
    leaves: Table<u32>,
    nodes: Table<Node>,
    node_count: usize,
}

impl SuffixTree {
    pub fn new(sequences: &[Bases<'_>], monitor: &Monitor) -> Result<Self> {
        let length: usize = sequences.iter().map(|bases| bases.len() + 1).sum();
        if length >= u32::MAX as usize {
            return Err(Error::Invalid("a suffix tree holds under 2³² bases".into()));
        }
        let mut text = Table::zeroed(length)?;
        let mut rest = &mut *text;
        for bases in sequences {
            monitor.check()?;
            (rest.iter_mut().zip(bases.iter())).for_each(|(letter, base)| *letter = base + 1);
            rest = &mut rest[bases.len() + 1..];
        }
        let mut leaves = Table::zeroed(length)?;
        sais::sort_suffixes(&text, ALPHABET, &mut leaves, monitor)?;
        let shared = permuted_lcp(&text, &leaves, monitor)?;
        let mut nodes = Table::zeroed(length + 1)?;
        let node_count = build_nodes(&leaves, &shared, &mut nodes, monitor)?;
        Ok(Self {
            leaves,
            nodes,
            node_count,
        })
    }

    pub fn node_count(&self) -> usize {
        self.node_count
    }

    /// How many bases lie on the path from the root.
    #[inline]
    pub fn depth(&self, node: NodeId) -> u32 {
        self.nodes[node as usize].depth
    }

    /// Starts to fetch `node` and the node before it, which is its last inner child if it has any.
    #[inline]
    pub fn prefetch_node(&self, node: NodeId) {
        prefetch(&self.nodes, node as usize);
        prefetch(&self.nodes, node.saturating_sub(1) as usize);
    }

    #[inline]
    pub fn prefetch_leaves(&self, node: NodeId) {
        prefetch(&self.leaves, self.nodes[node as usize].begin as usize);
    }

    /// The children of `node`, in reverse alphabetical order.
    #[inline]
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = Child> {
        let (nodes, leaves) = (&*self.nodes, &*self.leaves);
        let parent = nodes[node as usize];
        let (mut rank, mut above) = (parent.end, node);
        std::iter::from_fn(move || {
            if rank == parent.begin {
                return None;
            }
            if above > parent.lowest && nodes[above as usize - 1].end == rank {
                let child = above - 1;
                (rank, above) = (nodes[child as usize].begin, nodes[child as usize].lowest);
                return Some(Child::Node(child));
            }
            rank -= 1;
            Some(Child::Leaf(leaves[rank as usize]))
        })
    }
}

/// Prefetches `items[indices[at]]`, if `indices` has an entry `at`.
#[inline(always)]
fn prefetch_ahead<T>(items: &[T], indices: &[u32], at: usize) {
    if let Some(&index) = indices.get(at) {
        prefetch(items, index as usize);
    }
}

/// The permuted LCP array: for each position, how many bases its suffix shares with the one sorted
/// before it. That falls by at most one from a position to the next, which keeps the comparisons
/// linear (Kärkkäinen, Manzini and Puglisi, "Permuted longest-common-prefix array").
fn permuted_lcp(text: &[u8], leaves: &[u32], monitor: &Monitor) -> Result<Table<u32>> {
    let mut table = Table::zeroed(text.len())?;
    let slots = &mut *table;
    for (rank, pair) in leaves.windows(2).enumerate() {
        prefetch_ahead(slots, leaves, rank + PREFETCH_STEPS);
        monitor.check()?;
        slots[pair[1] as usize] = pair[0];
    }
    let mut shared = 0;
    for suffix in 0..slots.len() {
        monitor.check()?;
        prefetch_ahead(text, slots, suffix + PREFETCH_STEPS);
        let slot = &mut slots[suffix];
        let (own, other) = (&text[suffix..], &text[*slot as usize..]);
        while own[shared] != END && own[shared] == other[shared] {
            shared += 1;
        }
        *slot = shared as u32;
        shared = shared.saturating_sub(1);
    }
    Ok(table)
}

/// Walks the leaves in order, keeping a stack of the nodes above the latest one. A node is stored
/// when the walk leaves it. Returns the number of nodes.
fn build_nodes(
    leaves: &[u32],
    shared: &[u32],
    nodes: &mut [Node],
    monitor: &Monitor,
) -> Result<usize> {
    let (mut path, mut deepest) = (Vec::new(), Node::zeroed());
    let (mut count, mut rank) = (0, 0);
    let mut pass_leaf = |shared_with_next: u32| {
        let (mut begin, mut lowest) = (rank, count);
        rank += 1;
        while shared_with_next < deepest.depth {
            nodes[count as usize] = Node {
                end: rank,
                ..deepest
            };
            count += 1;
            (begin, lowest) = (deepest.begin, deepest.lowest);
            deepest = path.pop().expect("the root has depth 0");
        }
        if shared_with_next > deepest.depth {
            path.push(deepest);
            (deepest.depth, deepest.begin, deepest.lowest) = (shared_with_next, begin, lowest);
        }
    };
    if let Some(later) = leaves.get(1..) {
        let mut depths = Vec::new();
        for chunk in later.chunks(BATCH_LEAVES) {
            monitor.check()?;
            // The lengths are read in a separate loop, so that their cache misses overlap.
            depths.extend(chunk.iter().map(|&suffix| shared[suffix as usize]));
            depths.drain(..).for_each(&mut pass_leaf);
        }
        pass_leaf(0);
    }
    nodes[count as usize] = Node {
        end: rank,
        ..deepest
    };
    Ok(count as usize + 1)
}
