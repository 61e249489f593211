//! Where the lanes lie in the history. Positions count bases:
//!
//! ```text
//! │ margin │ window │ padding to a multiple of 32 │ lane 0 │ lane 1 │ … │ last lane │
//! 0                                              start                             end
//! ```

use dnacomp_runtime::{Error, Result};

use crate::params::Params;

/// The number of padding bases before the window, so that reading back from any position stays in
/// range.
pub const MARGIN_BASES: usize = 128;

/// The most bases that a window and its block may hold together.
pub const MAX_HISTORY: usize = (1 << 32) - (1 << 20);

#[derive(Debug, Clone, Copy)]
pub struct Geometry {
    /// The position of the block's first base, after the margin and the window.
    pub start: usize,
    /// The bases in the block.
    pub count: usize,
    pub lane_length: usize,
    pub lanes_per_group: usize,
    /// The steps in an epoch.
    pub epoch: usize,
}

impl Geometry {
    pub fn new(params: &Params, window: usize, count: usize) -> Result<Self> {
        if window.saturating_add(count) > MAX_HISTORY {
            return Err(Error::Invalid(format!(
                "the reference and a block may hold {MAX_HISTORY} bases at most"
            )));
        }
        if !params.has_proportionate_tables(window + count) {
            return Err(Error::Invalid(
                "the tables are too large for so few bases".into(),
            ));
        }
        // Two lanes that reach the same gene in the same epoch cannot copy it from each other. That
        // would be the rule with several similar genomes in a block, if lanes divided it evenly. So
        // the last lane is shorter by 0.382 of a lane, a ratio that is far from any simple
        // fraction.
        let lanes = params.groups * params.lanes;
        let lane_thousandths = if lanes == 1 { 1000 } else { 1000 * lanes - 382 };
        Ok(Self {
            start: (MARGIN_BASES + window).next_multiple_of(32),
            count,
            lane_length: (count * 1000)
                .div_ceil(lane_thousandths)
                .next_multiple_of(32),
            lanes_per_group: params.lanes,
            epoch: 1 << params.epoch_bits,
        })
    }

    pub fn end(&self) -> usize {
        self.start + self.count
    }

    /// The range of the block's bases that a lane codes. It is empty for an unused lane.
    pub fn lane(&self, group: usize, lane: usize) -> std::ops::Range<usize> {
        if lane >= self.lanes_per_group {
            return self.count..self.count;
        }
        let first = (group * self.lanes_per_group + lane) * self.lane_length;
        first.min(self.count)..(first + self.lane_length).min(self.count)
    }
}
