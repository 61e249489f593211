//! The outer loop. In each epoch, all groups code their lanes in parallel and only read the shared
//! state. Then their new bases, seeds and counts are added to it, in the order of the groups.

use dnacomp_runtime::parallel::Pool;
use dnacomp_runtime::vector::on_best_path;
use dnacomp_runtime::{Monitor, Result};
use dnacomp_seq::Bases;

use crate::channel::Channel;
use crate::geometry::Geometry;
use crate::group::Group;
use crate::history::History;
use crate::params::Params;
use crate::shared::Shared;

/// A checkpoint is coded after the epoch that contains this step, and then every
/// `CHECK_PERIOD_STEPS`.
const FIRST_CHECK_STEP: usize = (1 << 12) - 1;
const CHECK_PERIOD_STEPS: usize = 1 << 16;

/// The inputs of coding a block, besides its bases and parameters. The decoder needs the same
/// window and record starts as the encoder.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// Bases that the block may copy from: a reference, earlier blocks, or both.
    pub window: &'a [Bases<'a>],
    /// For each record, how many of the block's bases come before it.
    pub record_starts: &'a [u32],
    pub threads: usize,
    pub monitor: &'a Monitor,
}

impl Context<'_> {
    pub(crate) fn window_length(&self) -> usize {
        self.window.iter().map(Bases::len).sum()
    }
}

/// Codes a block through one channel for each group. Returns the channels, and the history with the
/// whole block in it.
pub fn run<C: Channel>(
    params: &Params,
    geometry: &Geometry,
    context: Context<'_>,
    channels: Vec<C>,
) -> Result<(Vec<C>, History)> {
    Pool::run(context.threads.min(params.groups), |pool| {
        on_best_path!(run_on_path::<C, AVX2>(
            params, geometry, context, channels, pool
        ))
    })
}

/// `AVX2` may be true only where `simd::use_avx2` is.
pub(crate) fn run_on_path<C: Channel, const AVX2: bool>(
    params: &Params,
    geometry: &Geometry,
    context: Context<'_>,
    channels: Vec<C>,
    pool: &Pool<'_>,
) -> Result<(Vec<C>, History)> {
    let mut shared = Shared::new(params, geometry, context.window)?;
    shared.add_window::<AVX2>(context.window_length(), pool, context.monitor)?;
    let record_starts = if params.records == 1 {
        context.record_starts
    } else {
        &[]
    };
    let mut groups = (channels.into_iter().enumerate())
        .map(|(number, channel)| {
            Group::<C, AVX2>::new(params, geometry, number, record_starts, channel)
        })
        .collect::<Result<Vec<_>>>()?;

    for first in (0..geometry.lane_length).step_by(geometry.epoch) {
        let steps = first..first + geometry.epoch;
        let snapshot = shared.snapshot();
        pool.for_each(&mut groups, |group| {
            if context
                .monitor
                .advance(group.bases_within(&steps).iter().sum())
                .is_ok()
            {
                group.advance(steps.clone(), &snapshot);
            }
        });
        context.monitor.check()?;
        let is_checked =
            steps.contains(&FIRST_CHECK_STEP) || steps.end.is_multiple_of(CHECK_PERIOD_STEPS);
        for group in &mut groups {
            if is_checked {
                group.channel.checkpoint()?;
            }
            shared
                .history
                .publish(&group.tails, group.bases_within(&steps));
        }
        shared.add(
            &groups
                .iter()
                .map(|group| &group.updates)
                .collect::<Vec<_>>(),
            pool,
        );
    }
    Ok((
        groups.into_iter().map(|group| group.channel).collect(),
        shared.history,
    ))
}
