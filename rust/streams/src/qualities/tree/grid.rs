//! The tree as a grid, which finds a leaf in one look-up. The thresholds that the tree uses on a
//! feature cut that feature's values into *bins*, and each combination of bins is a *cell*, which
//! lies in one leaf. The encoder grows only trees whose cells fit 16 bits.

use std::ops::Range;

use dnacomp_runtime::Result;

use super::features::{FEATURE_COUNT, Features, value_count};
use super::lanes::{LANES, PerLane, Row, Table, zeroed_table};
use super::model::{Model, Node};

pub const MAX_CELLS: usize = 1 << 16;

/// A feature that the tree asks about.
struct Axis {
    feature: usize,
    /// In rising order. A value's bin is the number of thresholds below the value.
    thresholds: Vec<u8>,
    /// Whether each value is its own bin, which takes more cells and no comparisons.
    is_direct: bool,
    /// Each threshold as a signed byte in every lane, ready to be compared.
    /// They come in groups of four, since the end of a long loop is hard to predict.
    limits: Vec<[[i8; LANES]; 4]>,
}

/// Keeps the order of bytes, since vectors compare only signed ones.
#[inline(always)]
fn signed(value: u8) -> i8 {
    (value ^ 0x80) as i8
}

impl Axis {
    #[inline(always)]
    fn bins(&self) -> usize {
        self.thresholds.len() + 1
    }

    #[inline(always)]
    fn bins_of(&self, values: &Row) -> Row {
        if self.is_direct {
            return *values;
        }
        let (mut signed_values, mut bins) = ([0; LANES], [0; LANES]);
        for lane in 0..LANES {
            signed_values[lane] = signed(values[lane]);
        }
        for group in &self.limits {
            for limit in group {
                for lane in 0..LANES {
                    bins[lane] += u8::from(signed_values[lane] > limit[lane]);
                }
            }
        }
        bins
    }
}

pub struct Grid {
    /// The bin of the first axis is the highest digit of a cell's number.
    axes: Vec<Axis>,
    /// For each cell, `leaf << symbol_bits`.
    pub leaves: Box<Table<u16>>,
}

impl Grid {
    /// `None` if the tree has too many cells, as the trees of earlier releases may.
    pub fn new(model: &Model) -> Result<Option<Self>> {
        let mut axes = Vec::from_iter((0..FEATURE_COUNT).map(|feature| Axis {
            feature,
            thresholds: model.thresholds(feature),
            is_direct: false,
            limits: Vec::new(),
        }));
        axes.retain(|axis| !axis.thresholds.is_empty());
        axes.sort_by_key(Axis::bins);
        let mut cells = (axes.iter()).fold(1usize, |cells, axis| cells.saturating_mul(axis.bins()));
        if cells > MAX_CELLS {
            return Ok(None);
        }
        for axis in axes.iter_mut().rev() {
            // No value exceeds the limits that fill the last group.
            axis.limits = Vec::from_iter(axis.thresholds.chunks(4).map(|group| {
                std::array::from_fn(|index| [signed(*group.get(index).unwrap_or(&u8::MAX)); LANES])
            }));
            let values = value_count(axis.feature, model.symbol_count());
            if cells / axis.bins() * values <= MAX_CELLS && values <= 8 * axis.bins() {
                cells = cells / axis.bins() * values;
                (axis.thresholds, axis.is_direct) = ((0..=255).take(values - 1).collect(), true);
            }
        }
        let mut grid = Self {
            leaves: zeroed_table()?,
            axes,
        };
        let everything = Vec::from_iter(grid.axes.iter().map(|axis| 0..axis.bins()));
        // The bins on each axis that reach each subtree which is still to come.
        let (mut pending, mut leaf) = (vec![everything], 0);
        for node in &model.nodes {
            let mut low = pending.pop().unwrap_or_default();
            let &Node::Split { feature, threshold } = node else {
                grid.fill(&low, 0, (leaf << model.symbol_bits()) as u16);
                leaf += 1;
                continue;
            };
            let mut high = low.clone();
            match grid.axes.iter().position(|axis| axis.feature == feature) {
                Some(index) => {
                    let thresholds = &grid.axes[index].thresholds;
                    let middle = 1 + thresholds.partition_point(|&other| other < threshold);
                    low[index].end = low[index].end.min(middle);
                    high[index].start = high[index].start.max(middle);
                }
                None => unreachable!("each feature of a split has an axis"),
            }
            pending.extend([high, low]);
        }
        Ok(Some(grid))
    }

    /// Sets the cells that have these `bins` on the last axes, and the number `prefix` on the others.
    fn fill(&mut self, bins: &[Range<usize>], prefix: usize, leaf: u16) {
        let Some((first, later)) = bins.split_first() else {
            return self.leaves[prefix] = leaf;
        };
        let start = prefix * self.axes[self.axes.len() - bins.len()].bins();
        if later.is_empty() && !first.is_empty() {
            self.leaves[start + first.start..start + first.end].fill(leaf);
        } else {
            (first.clone()).for_each(|bin| self.fill(later, start + bin, leaf));
        }
    }

    /// Each lane's cell.
    #[inline(always)]
    pub fn cells(&self, features: &Features) -> PerLane {
        let mut cells = [0u16; LANES];
        for axis in &self.axes {
            let (bins, count) = (axis.bins_of(&features[axis.feature]), axis.bins() as u16);
            for lane in 0..LANES {
                cells[lane] = cells[lane] * count + u16::from(bins[lane]);
            }
        }
        cells
    }
}
