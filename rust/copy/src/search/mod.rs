//! The encoder's search for matches, in two passes.
//!
//! ```text
//! bases ─▶ exact pass ─▶ long exact matches ─────────────────┐
//!              └─▶ the gaps between ─▶ approximate pass ─────┴─▶ cut ─▶ depth limit ─▶ matches
//! ```
//!
//! The [`exact`] pass compares whole words and indexes one chunk in 256 bases, so it covers any
//! window and runs through near-identical sequence at memory speed. The [`approximate`] pass seeds
//! densely and finds old, diverged repeats, but sees only what the first pass left, so it indexes
//! only what is new. Work is divided by position alone, so threads never change the result.
//!
//! Before either, [`consensus`] may add a consensus of each family of repeats to the window.

mod approximate;
pub mod consensus;
mod cut;
mod depth;
mod exact;
mod gaps;
mod prices;

use std::ops::Range;

use dnacomp_runtime::{Monitor, Result, parallel};
use dnacomp_seq::Bases;

use crate::matches::Match;
use crate::window::{Chain, Window};
pub use approximate::Effort as ApproximateEffort;
use approximate::SeedIndex;
use depth::Depths;
use exact::ChunkIndex;
pub use exact::Effort as ExactEffort;

/// The exact pass parses stretches of this many bases independently, so that threads can share the
/// work.
const STRETCH_BASES: usize = 1 << 21;

#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub exact: ExactEffort,
    pub approximate: Option<ApproximateEffort>,
}

/// The search indexes of one window. Every call must be given that window, extended by the call's
/// `span`.
pub struct Matcher {
    effort: Effort,
    chunks: ChunkIndex,
    seeds: Option<SeedIndex>,
    depths: Depths,
}

impl Matcher {
    /// The index of seeds takes `max_seed_bytes` at most.
    pub fn new(effort: Effort, max_seed_bytes: usize) -> Self {
        Self {
            effort,
            chunks: ChunkIndex::default(),
            seeds: effort
                .approximate
                .map(|effort| SeedIndex::new(effort, max_seed_bytes)),
            depths: Depths::default(),
        }
    }

    /// Indexes `span` as a source for later matches. `novel` lists the parts of `span` that repeat
    /// nothing earlier; only those get seeds.
    pub fn index(
        &mut self,
        window: Window<'_>,
        span: Range<usize>,
        novel: &[Range<usize>],
        threads: usize,
        monitor: &Monitor,
    ) -> Result<()> {
        self.chunks.add(window, span, threads, monitor)?;
        if let Some(seeds) = &mut self.seeds {
            seeds.add_later(novel);
        }
        Ok(())
    }

    /// Takes the matches of bases that were coded earlier, in order, so that the limit on the depth
    /// of copies counts them.
    pub fn note_depths(&mut self, matches: impl IntoIterator<Item = Match>) {
        matches
            .into_iter()
            .for_each(|found| self.depths.note(&found));
    }

    /// The share of the chunks of `other` that also occur in the window.
    pub fn known_share(&self, other: &Chain) -> f64 {
        self.chunks.known_share(other.window(&[]), 0..other.len())
    }

    /// Finds the matches of `span`, in order, and indexes `span` as a source for later matches.
    pub fn find(
        &mut self,
        window: Window<'_>,
        span: Range<usize>,
        threads: usize,
        monitor: &Monitor,
    ) -> Result<Vec<Match>> {
        let added = self.chunks.add(window, span.clone(), threads, monitor)?;
        let mut stretches =
            parallel::map(threads, parts(span.clone(), STRETCH_BASES), |stretch| {
                monitor.check()?;
                let found = exact::parse(
                    window,
                    &self.chunks,
                    &added,
                    stretch.clone(),
                    self.effort.exact,
                );
                Ok(gaps::Stretch::new(
                    window,
                    stretch,
                    cut::recut(window, &found),
                ))
            })?;
        let gaps: Vec<_> = stretches
            .iter_mut()
            .flat_map(gaps::Stretch::take_gaps)
            .collect();
        let open: usize = gaps.iter().map(|gap| gap.span.len()).sum();
        monitor.advance(span.len() - open)?;
        let filled = match &mut self.seeds {
            Some(seeds) => approximate::parse(window, seeds, &gaps, threads, monitor)?,
            None => Vec::new(),
        };
        let filled: Vec<_> = gaps
            .iter()
            .map(|gap| gap.span.clone())
            .zip(filled)
            .collect();
        let merged = parallel::map(threads, stretches, |stretch| {
            Ok(cut::recut(
                window,
                &stretch.with_gaps_filled(window, &filled),
            ))
        })?;
        let mut matches: Vec<Match> = Vec::with_capacity(merged.iter().map(Vec::len).sum());
        for found in merged.into_iter().flatten() {
            match matches.last_mut() {
                Some(last) if last.is_continued_by(&found) => last.span.end = found.span.end,
                _ => matches.push(found),
            }
        }
        self.depths.limit(&mut matches);
        Ok(matches)
    }
}

/// The share of `bases` that lies in chunks which occur earlier in `bases`. It is near 1 for many
/// near-identical sequences and near 0 for a single genome. Finding it takes about a nanosecond a
/// base.
pub fn repeated_share(bases: Bases<'_>, monitor: &Monitor) -> Result<f64> {
    let mut index = ChunkIndex::default();
    let added = index.add(
        Window::new(&[], bases.as_bytes()),
        0..bases.len(),
        1,
        monitor,
    )?;
    let repeated = added
        .chunks
        .clone()
        .filter(|&chunk| added.earlier(chunk) > 0);
    let lengths = repeated.map(|chunk| index.starts()[chunk + 1] - index.starts()[chunk]);
    Ok(lengths.sum::<usize>() as f64 / bases.len().max(1) as f64)
}

/// Cuts `span` into parts of `size`. The last part may be shorter.
fn parts(span: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let end = span.end;
    span.step_by(size)
        .map(move |start| start..end.min(start + size))
}
