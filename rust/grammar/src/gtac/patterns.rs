//! The patterns of the current length, each with its occurrences.
//!
//! A pattern that occurs more than once ends on the edge above some node of the suffix tree. As the
//! length falls to a node's depth, the patterns of its children become one.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::{self, Table};

use super::occurrences::Occurrences;
use super::queues::Queues;
use super::strands::Strands;
use crate::suffix_tree::{Child, NodeId, SuffixTree};

#[derive(Clone, Copy, PartialEq)]
enum Pattern {
    Absent,
    Once(u32),
    /// An index into the lists of occurrences.
    Listed(u32),
    /// It has become part of this ancestor's pattern.
    Merged(NodeId),
}

pub struct Patterns<'a> {
    tree: &'a SuffixTree,
    by_node: Vec<Pattern>,
    /// For each position, one more than its leaf's parent once that is reached, and 0 before.
    parents: Table<u32>,
    lists: Vec<Occurrences>,
    spare_lists: Vec<u32>,
    /// Nodes whose occurrences all overlap, by the length at which two no longer will.
    overlapping: Queues,
    /// Nodes whose pattern repeats without overlap at the current length.
    repeats: Vec<NodeId>,
}

impl<'a> Patterns<'a> {
    pub fn new(tree: &'a SuffixTree, strands: &Strands, longest: u32) -> Result<Self> {
        let mut by_node = memory::vec_with_capacity(tree.node_count())?;
        by_node.resize(tree.node_count(), Pattern::Absent);
        Ok(Self {
            tree,
            by_node,
            parents: Table::zeroed(strands.position_count())?,
            lists: Vec::new(),
            spare_lists: Vec::new(),
            overlapping: Queues::new(longest)?,
            repeats: Vec::new(),
        })
    }

    /// Gathers the occurrences below `node`, whose depth is the current length.
    pub fn reach(&mut self, node: NodeId, length: u32, strands: &Strands) {
        let mut gathered = Pattern::Absent;
        for child in self.tree.children(node) {
            let pattern = match child {
                Child::Node(below) => {
                    std::mem::replace(&mut self.by_node[below as usize], Pattern::Merged(node))
                }
                Child::Leaf(position) => {
                    self.parents[position as usize] = node + 1;
                    Pattern::Once(position)
                }
            };
            let pattern = self.refreshed(pattern, length, strands);
            gathered = self.united(gathered, pattern, strands);
        }
        self.settle(node, gathered, length, strands);
    }

    /// Takes back a position that had been too short.
    pub fn restore(&mut self, position: u32, length: u32, strands: &Strands) {
        if let Some(parent) = self.parents[position as usize].checked_sub(1) {
            let node = self.highest_reached(parent);
            let pattern = self.refreshed(self.by_node[node as usize], length, strands);
            let pattern = self.united(pattern, Pattern::Once(position), strands);
            self.settle(node, pattern, length, strands);
        }
    }

    /// The nodes whose patterns repeat without overlap at `length`, in alphabetical order.
    pub fn take_repeats(&mut self, length: u32, strands: &Strands) -> Vec<NodeId> {
        let mut due = Vec::new();
        self.overlapping.read(length, &mut due);
        for node in due {
            let pattern = self.refreshed(self.by_node[node as usize], length, strands);
            self.settle(node, pattern, length, strands);
        }
        self.repeats.sort_unstable();
        self.repeats.dedup();
        std::mem::take(&mut self.repeats)
    }

    /// Where the pattern of one of the repeats is, or was before a cut.
    pub fn positions(&self, node: NodeId) -> &[u32] {
        match self.by_node[node as usize] {
            Pattern::Listed(list) => self.lists[list as usize].positions(),
            _ => &[],
        }
    }

    /// Drops what is left of one of the repeats, once it has had its turn.
    pub fn purge(&mut self, node: NodeId, length: u32, strands: &Strands) {
        if let Pattern::Listed(list) = self.by_node[node as usize] {
            self.lists[list as usize].purge(length, strands);
            let pattern = self.simplified(list);
            self.settle(node, pattern, length, strands);
        }
    }

    /// Stores a fresh pattern, and queues it for the length at which it repeats without overlap.
    #[inline]
    fn settle(&mut self, node: NodeId, pattern: Pattern, length: u32, strands: &Strands) {
        self.by_node[node as usize] = pattern;
        if let Pattern::Listed(list) = pattern {
            match self.lists[list as usize].longest_apart(strands) {
                apart if apart >= length => self.repeats.push(node),
                apart => self.overlapping.push(apart, node),
            }
        }
    }

    #[inline]
    fn refreshed(&mut self, pattern: Pattern, length: u32, strands: &Strands) -> Pattern {
        match pattern {
            Pattern::Once(position) if !strands.holds(position, length) => Pattern::Absent,
            Pattern::Listed(list) => {
                self.lists[list as usize].refresh(length, strands);
                self.simplified(list)
            }
            _ => pattern,
        }
    }

    /// Gives up a list that has fewer than two positions.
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
    fn united(&mut self, one: Pattern, other: Pattern, strands: &Strands) -> Pattern {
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

    /// The ancestor of `node` that now stands for it. Each search halves the path.
    #[inline]
    fn highest_reached(&mut self, mut node: NodeId) -> NodeId {
        while let Pattern::Merged(parent) = self.by_node[node as usize] {
            let Pattern::Merged(above) = self.by_node[parent as usize] else {
                return parent;
            };
            self.by_node[node as usize] = Pattern::Merged(above);
            node = above;
        }
        node
    }
}
