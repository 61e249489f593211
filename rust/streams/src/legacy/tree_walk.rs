//! Finds leaves in a tree of qualities that has too many thresholds for a grid.
//!
//! The tree is flattened for a walk without branches. Splits that follow one another on the same
//! feature merge into one table with an entry for each value, so a walk is a few look-ups.

use std::ops::Range;

use bytemuck::Zeroable;
use dnacomp_runtime::{Result, memory};

use crate::qualities::tree::features::{FEATURE_COUNT, Features, value_count};
use crate::qualities::tree::lanes::{LANES, PerLane, Table, zeroed_table};
use crate::qualities::tree::model::{Model, Node};

/// Tables, and rows of features, start at multiples of this.
const UNIT: usize = 4;
/// No table's start plus a feature's value reaches this, so look-ups need no bounds check.
/// The largest tree has about
/// 200,000 entries.
const ENTRY_COUNT: usize = (UNIT + 1) << 16;
/// So many lanes walk together, so that their look-ups overlap.
const GROUP: usize = 8;

/// The table that a walk looks up next, and the feature that indexes that table.
///
/// A leaf's table starts at the leaf's number and leads to itself, by a row of
/// features that is always 0. So all walks can take the same number of look-ups.
#[derive(Clone, Copy, Zeroable)]
struct Entry {
    table: u16,
    feature_row: u8,
}

impl Entry {
    fn new(start: usize, feature: usize) -> Self {
        Self {
            table: (start / UNIT) as u16,
            feature_row: (feature * LANES / UNIT) as u8,
        }
    }

    /// The index of the next entry. `values` are the flattened features, from the lane's column on.
    #[inline(always)]
    fn follow(&self, values: &[u8]) -> usize {
        UNIT * usize::from(self.table) + usize::from(values[UNIT * usize::from(self.feature_row)])
    }
}

pub struct FlatTree {
    entries: Vec<Entry>,
    root: Entry,
    /// The most look-ups that a walk takes.
    depth: usize,
    /// For each leaf, `leaf << symbol_bits`, as a grid has it for each cell.
    pub leaves: Box<Table<u16>>,
}

struct Flattener<'a> {
    nodes: std::slice::Iter<'a, Node>,
    symbol_count: usize,
    next_leaf: usize,
    next_table: usize,
    tree: FlatTree,
}

impl Flattener<'_> {
    /// The entry for the subtree that starts with `node`.
    fn subtree(&mut self, node: Node) -> Entry {
        let Node::Split { feature, .. } = node else {
            let start = self.next_leaf * UNIT;
            self.next_leaf += 1;
            self.tree.entries[start] = Entry::new(start, FEATURE_COUNT);
            return self.tree.entries[start];
        };
        let start = self.next_table;
        let end = start + value_count(feature, self.symbol_count);
        self.next_table = end.next_multiple_of(UNIT);
        self.fill(node, (start, feature), start..end);
        Entry::new(start, feature)
    }

    /// Sets the entries in `range` of the table that has this start and feature.
    fn fill(&mut self, node: Node, table: (usize, usize), range: Range<usize>) {
        match node {
            Node::Split { feature, threshold } if feature == table.1 => {
                let middle = (table.0 + usize::from(threshold) + 1).clamp(range.start, range.end);
                for side in [range.start..middle, middle..range.end] {
                    let child = self.next_node();
                    self.fill(child, table, side);
                }
            }
            _ => {
                let entry = self.subtree(node);
                self.tree.entries[range].fill(entry);
            }
        }
    }

    fn next_node(&mut self) -> Node {
        *self.nodes.next().expect("every split has two subtrees")
    }
}

impl FlatTree {
    pub fn new(model: &Model) -> Result<Self> {
        let mut flattener = Flattener {
            nodes: model.nodes.iter(),
            symbol_count: model.symbol_count(),
            next_leaf: 0,
            next_table: model.leaf_count() * UNIT,
            tree: Self {
                entries: memory::zeroed_vec(ENTRY_COUNT)?,
                root: Entry::zeroed(),
                depth: model.depth(),
                leaves: zeroed_table()?,
            },
        };
        for leaf in 0..model.leaf_count() {
            flattener.tree.leaves[leaf] = (leaf << model.symbol_bits()) as u16;
        }
        let root = flattener.next_node();
        flattener.tree.root = flattener.subtree(root);
        Ok(flattener.tree)
    }

    /// The leaf of each lane. It is the same scalar code on every processor.
    #[inline(never)]
    pub fn find_leaves(&self, features: &Features) -> PerLane {
        let mut leaves = [0; LANES];
        let (entries, values) = (&self.entries[..ENTRY_COUNT], features.as_flattened());
        for (group, leaves) in leaves.as_chunks_mut::<GROUP>().0.iter_mut().enumerate() {
            let values = &values[GROUP * group..][..UNIT * usize::from(u8::MAX) + GROUP];
            let mut indexes = [0; GROUP];
            for lane in 0..GROUP {
                indexes[lane] = self.root.follow(&values[lane..]);
            }
            for _ in 1..self.depth {
                for lane in 0..GROUP {
                    indexes[lane] = entries[indexes[lane]].follow(&values[lane..]);
                }
            }
            for lane in 0..GROUP {
                leaves[lane] = entries[indexes[lane]].table;
            }
        }
        leaves
    }
}
