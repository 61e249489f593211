//! What a model would pay for a sample of the blocks, for the search for the best orders.
//!
//! The longer a sequence, the higher its best order, so a short excerpt would mislead. Here the
//! model learns from the whole sequence, and the sampled costs are the ones that the encoder
//! would meet. Time and memory are saved by counting only in contexts that the sample uses.

use std::ops::Range;

use dnacomp_runtime::{Monitor, Result};
use dnacomp_seq::Bases;

use crate::codec::check_block;
use crate::cost::Cost;
use crate::counts::{MAX_DIRECT_ORDER, Sampled};
use crate::model::{Model, Parameters};
use crate::word::Stretch;

/// A full table is faster, so the sampled one is used only if the order has at least this many
/// contexts for each sampled base.
const MIN_CONTEXTS_PER_SAMPLED: u64 = 32;
const BASES_PER_STRETCH: usize = 1 << 10;

/// The cost of the last block in every `stride` blocks of `block` bases.
pub fn block_costs(
    sequence: Bases<'_>,
    parameters: Parameters,
    block: usize,
    stride: usize,
    monitor: &Monitor,
) -> Result<Vec<Cost>> {
    check_block(block)?;
    let (length, stride) = (sequence.len(), stride.max(1));
    let starts = (0..length).step_by(block).skip(stride - 1).step_by(stride);
    let sample = starts.map(|start| start..length.min(start + block));
    let mut model = if stride == 1 {
        parameters.model(length)?
    } else {
        model_for_sample(sequence, parameters, sample.clone())?
    };
    let (mut stretch, mut rows, mut costs) = (Stretch::default(), Vec::new(), Vec::new());
    for range in sample {
        for start in (stretch.end()..range.start).step_by(BASES_PER_STRETCH) {
            stretch.read(sequence, start..range.start.min(start + BASES_PER_STRETCH));
            model.learn(&stretch);
            monitor.check()?;
        }
        stretch.read(sequence, range);
        model.predict(&stretch, &mut rows);
        costs.push(parameters.cost(&stretch.words, &rows));
        monitor.check()?;
    }
    Ok(costs)
}

fn model_for_sample(
    sequence: Bases<'_>,
    parameters: Parameters,
    sample: impl Iterator<Item = Range<usize>> + Clone,
) -> Result<Box<dyn Model>> {
    let shape = parameters.shape(sequence.len())?;
    let sampled: usize = sample.clone().map(|range| range.len()).sum();
    if shape.order <= MAX_DIRECT_ORDER
        || shape.contexts() < MIN_CONTEXTS_PER_SAMPLED * sampled as u64
    {
        return parameters.model(sequence.len());
    }
    let mut counts = Sampled::new(shape, sampled)?;
    let mut stretch = Stretch::default();
    for range in sample {
        stretch.read(sequence, range);
        stretch.words.iter().for_each(|&word| counts.watch(word));
    }
    Ok(parameters.model_on(counts))
}
