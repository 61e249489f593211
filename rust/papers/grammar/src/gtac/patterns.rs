//! The patterns of the current length, each with its occurrences.
//!
//! A pattern that occurs more than once ends on the edge above some node of the suffix tree. As the
//! length falls to a node's depth, the patterns of its children become one.

use dnacomp_runtime::memory::Table;
use dnacomp_runtime::{Monitor, Result};

use super::node_patterns::{NodePatterns, Pattern};
use super::occurrences::Occurrences;
use super::queues::Queues;
use super::strands::Strands;
use crate::suffix_tree::{Child, NodeId, SuffixTree};

pub struct Patterns<'a> {
    tree: &'a SuffixTree,
    by_node: NodePatterns,
    /// For each position, the parent of its leaf plus one; 0 until the search has reached that
    /// parent's depth.
    parents: Table<u32>,
    lists: Vec<Occurrences>,
    spare_lists: Vec<u32>,
    /// Nodes whose occurrences all overlap at the current length, queued for the length at which
    /// two will not overlap.
    overlapping: Queues,
    /// Nodes whose pattern repeats without overlap at the current length.
    repeats: Vec<NodeId>,
}

impl<'a> Patterns<'a> {
    pub fn new(tree: &'a SuffixTree, strands: &Strands, longest: u32) -> Result<Self> {
        Ok(Self {
            tree,
            by_node: NodePatterns::new(tree.node_count())?,
            parents: Table::zeroed(strands.position_count())?,
            lists: Vec::new(),
            spare_lists: Vec::new(),
            overlapping: Queues::new(longest)?,
            repeats: Vec::new(),
        })
    }

    /// Gathers the occurrences below `node`, whose depth is the current length.
    pub fn reach(&mut self, node: NodeId, strands: &Strands) {
        let mut gathered = Pattern::Absent;
        for child in self.tree.children(node) {
            let pattern = match child {
                Child::Node(below) => {
                    let pattern = self.by_node.get(below);
                    self.by_node.set(below, Pattern::Merged(node));
                    pattern
                }
                Child::Leaf(position) => {
                    self.parents[position as usize] = node + 1;
                    Pattern::Once(position)
                }
            };
            let pattern = self.refreshed(pattern, strands);
            gathered = self.union(gathered, pattern, strands);
        }
        self.store(node, gathered, strands);
    }

    /// Prefetches what `reach` will need for `node`. The node itself should already be in the
    /// cache.
    #[inline]
    pub fn prefetch(&self, node: NodeId) {
        self.tree.prefetch_leaves(node);
        self.by_node.prefetch(node);
    }

    /// Adds back the positions whose piece was too short for longer patterns, but is long enough
    /// for the current length.
    pub fn restore(&mut self, strands: &Strands, monitor: &Monitor) -> Result<()> {
        let parents = &*self.parents;
        let mut restored: Vec<(NodeId, u32)> = (strands.restored().iter())
            .filter_map(|&position| Some((parents[position as usize].checked_sub(1)?, position)))
            .collect();
        // In the tree's order, most of the nodes on the way up are in the cache.
        restored.sort_unstable_by_key(|&(parent, _)| parent);
        for (parent, position) in restored {
            monitor.check()?;
            let node = self.by_node.find_root(parent);
            let pattern = self.refreshed(self.by_node.get(node), strands);
            let pattern = self.union(pattern, Pattern::Once(position), strands);
            self.store(node, pattern, strands);
        }
        Ok(())
    }

    /// The nodes whose patterns repeat without overlap at this length, in alphabetical order.
    pub fn take_repeats(&mut self, strands: &Strands) -> Vec<NodeId> {
        let mut due = Vec::new();
        self.overlapping.read(strands.length(), &mut due);
        for node in due {
            let pattern = self.refreshed(self.by_node.get(node), strands);
            self.store(node, pattern, strands);
        }
        self.repeats.sort_unstable();
        self.repeats.dedup();
        std::mem::take(&mut self.repeats)
    }

    /// The positions of the pattern of `node`, one of the repeats. Some may since have been cut by
    /// a replacement.
    pub fn positions(&self, node: NodeId) -> &[u32] {
        match self.by_node.get(node) {
            Pattern::Listed(list) => self.lists[list as usize].positions(),
            _ => &[],
        }
    }

    /// Drops the cut positions of `node`, one of the repeats, after its occurrences have been
    /// replaced.
    pub fn purge(&mut self, node: NodeId, strands: &Strands) {
        if let Pattern::Listed(list) = self.by_node.get(node) {
            self.lists[list as usize].purge(strands);
            let pattern = self.simplified(list);
            self.store(node, pattern, strands);
        }
    }

    /// Stores the pattern of `node`, and queues the node for the greatest length at which the
    /// pattern repeats without overlap.
    #[inline]
    fn store(&mut self, node: NodeId, pattern: Pattern, strands: &Strands) {
        self.by_node.set(node, pattern);
        if let Pattern::Listed(list) = pattern {
            match self.lists[list as usize].longest_apart(strands) {
                apart if apart >= strands.length() => self.repeats.push(node),
                apart => self.overlapping.push(apart, node),
            }
        }
    }

    #[inline]
    fn refreshed(&mut self, pattern: Pattern, strands: &Strands) -> Pattern {
        match pattern {
            Pattern::Once(position) if !strands.holds(position) => Pattern::Absent,
            Pattern::Listed(list) => {
                self.lists[list as usize].refresh(strands);
                self.simplified(list)
            }
            _ => pattern,
        }
    }

    /// The pattern for `list`. A list with fewer than two positions is freed for reuse.
    fn simplified(&mut self, list: u32) -> Pattern {
        let pattern = match *self.lists[list as usize].positions() {
            [] => Pattern::Absent,
            [position] => Pattern::Once(position),
            _ => return Pattern::Listed(list),
        };
        self.lists[list as usize].clear();
        self.spare_lists.push(list);
        pattern
    }

    #[inline]
    fn union(&mut self, one: Pattern, other: Pattern, strands: &Strands) -> Pattern {
        use Pattern::*;
        match (one, other) {
            (Absent, only) | (only, Absent) => only,
            (Once(first), Once(second)) if first == second => one,
            (Once(first), Once(second)) => {
                let list = self.spare_lists.pop().unwrap_or_else(|| {
                    self.lists.push(Occurrences::default());
                    self.lists.len() as u32 - 1
                });
                self.lists[list as usize].insert(first, strands);
                self.lists[list as usize].insert(second, strands);
                Listed(list)
            }
            (Listed(list), Once(position)) | (Once(position), Listed(list)) => {
                self.lists[list as usize].insert(position, strands);
                Listed(list)
            }
            (Listed(kept), Listed(emptied)) => {
                let pair = self
                    .lists
                    .get_disjoint_mut([kept as usize, emptied as usize]);
                let [into, from] = pair.expect("a list belongs to one node");
                into.absorb(from, strands);
                self.spare_lists.push(emptied);
                one
            }
            (Merged(_), _) | (_, Merged(_)) => unreachable!("a node is merged only once"),
        }
    }
}
