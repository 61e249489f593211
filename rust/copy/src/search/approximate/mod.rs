//! The approximate pass: diverged repeats from either strand, in the gaps of the exact pass.
//!
//! ```text
//! gaps ─▶ seeds ─▶ hits ─▶ parse, 16 bases at a time ─▶ refine the ends ─▶ matches
//! ```

mod index;
mod literals;
mod parse;
mod refine;
mod seeds;

use std::ops::Range;

use dnacomp_runtime::{Monitor, Result, parallel};

use super::prices::Recent;
use crate::matches::{Diagonal, Match};
use crate::window::Window;
pub use index::SeedIndex;
use literals::LiteralPrices;
use parse::Parser;

/// One task is a run of gaps with about this many bases in total.
const TASK_BASES: usize = 1 << 17;
/// The number of tasks for each thread whose hits are in memory at once, up to `MAX_TASKS` in all.
/// More hits would not fit the cache.
const TASKS_PER_THREAD: usize = 8;
const MAX_TASKS: usize = 128;

#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// One position in 2^`sparseness` is a seed. The value is 2 or 3.
    pub sparseness: u32,
    /// How many earlier places each seed may propose.
    pub proposals: usize,
    /// How many diagonals are followed at a time.
    pub tracks: usize,
    /// Whether to stay on a good match without trying others, and to follow only the best match
    /// across an insertion or deletion. This saves time, and costs about 1% of a genome's size and
    /// a few percent of a collection's.
    pub is_greedy: bool,
}

/// A diagonal that is worth trying from `position`.
#[derive(Debug, Clone, Copy)]
pub struct Hit {
    pub position: usize,
    pub diagonal: Diagonal,
}

pub struct Gap {
    pub span: Range<usize>,
    /// The diagonals of the exact pass's matches in and beside the gap, in order of position.
    pub hits: Vec<Hit>,
    pub before: Recent<4>,
}

/// Finds the matches in each of `gaps`, and adds the gaps' seeds to `index`.
pub fn parse(
    window: Window<'_>,
    index: &mut SeedIndex,
    gaps: &[Gap],
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<Vec<Match>>> {
    let spans: Vec<_> = gaps.iter().map(|gap| gap.span.clone()).collect();
    index.prepare(window, &spans, threads, monitor)?;
    let prices = LiteralPrices::new(window, &spans);
    let mut filled = Vec::with_capacity(gaps.len());
    for round in tasks(&spans).chunks(tasks_at_a_time(threads)) {
        let round_spans: Vec<_> = round.iter().map(|task| &spans[task.clone()]).collect();
        let hits = index.add(window, &round_spans, true, threads, monitor)?;
        let found = parallel::map(threads, round.iter().zip(hits), |(task, shards)| {
            let gaps = &gaps[task.clone()];
            let mut hits: Vec<Hit> = gaps
                .iter()
                .flat_map(|gap| gap.hits.iter().copied())
                .collect();
            shards.iter().for_each(|shard| hits.extend(shard));
            hits.sort_by_key(|hit| hit.position);
            let (mut parser, mut hits) = (Parser::new(window, &prices, index.effort()), &hits[..]);
            let fill = |gap: &Gap| {
                let own;
                (own, hits) =
                    hits.split_at(hits.partition_point(|hit| hit.position < gap.span.end));
                let rough = parser.parse(gap.span.clone(), gap.before, own);
                monitor.advance(gap.span.len())?;
                Ok(refine::refined(window, rough, gap.span.clone()))
            };
            gaps.iter().map(fill).collect::<Result<Vec<_>>>()
        })?;
        filled.extend(found.into_iter().flatten());
    }
    Ok(filled)
}

/// Groups consecutive `spans` into tasks of about [`TASK_BASES`], as ranges of indexes.
fn tasks(spans: &[Range<usize>]) -> Vec<Range<usize>> {
    let (mut tasks, mut first, mut bases) = (Vec::new(), 0, 0);
    for (index, span) in spans.iter().enumerate() {
        bases += span.len();
        if bases >= TASK_BASES || index + 1 == spans.len() {
            tasks.push(first..index + 1);
            (first, bases) = (index + 1, 0);
        }
    }
    tasks
}

fn tasks_at_a_time(threads: usize) -> usize {
    match threads {
        ..=1 => 1,
        _ => (TASKS_PER_THREAD * threads).min(MAX_TASKS),
    }
}
