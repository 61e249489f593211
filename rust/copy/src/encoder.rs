//! Codes one superblock after another, each against all before it.

use std::ops::Range;

use dnacomp_runtime::{Error, Monitor, Result};
use dnacomp_seq::{BaseBuffer, Bases};

use crate::script::{Placed, Segment};
use crate::search::{self, Matcher, consensus};
use crate::superblock::decode::{self, Watcher};
use crate::superblock::encode::{self, Coded};
use crate::superblock::{Head, MAX_BASES};
use crate::tables;
use crate::window::Chain;

/// How hard the encoder works. Nothing here is part of the format.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub search: search::Effort,
    pub tables: tables::Effort,
    pub max_seed_bytes: usize,
    /// The effort of the search for repeat families in a sample. With `None`, no consensus is
    /// built.
    pub consensus: Option<search::Effort>,
}

const CONSENSUS_SAMPLE_BASES: usize = 1 << 23;
/// No consensus is built if more than this share of the sample is already in the window, since
/// those copies are better sources.
const MAX_KNOWN_SHARE: f64 = 0.25;

/// The bases coded so far and their search indexes. Every call must be given the same reference, as
/// packed bytes.
pub struct Encoder {
    effort: Effort,
    chain: Chain,
    matcher: Matcher,
}

impl Encoder {
    /// Indexes the reference, which may be empty.
    pub fn new(
        effort: Effort,
        reference: &[u8],
        threads: usize,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (chain, all) = (Chain::default(), 0..4 * reference.len());
        let mut matcher = Matcher::new(effort.search, effort.max_seed_bytes);
        matcher.index(
            chain.window(reference),
            all.clone(),
            &[all],
            threads,
            monitor,
        )?;
        Ok(Self {
            effort,
            chain,
            matcher,
        })
    }

    pub fn chain_length(&self) -> usize {
        self.chain.len()
    }

    /// The consensus sequences of the repeat families in `parts`. Coded just before `parts`, they
    /// serve as sources for those repeats.
    pub fn consensus(
        &self,
        parts: &[Bases<'_>],
        threads: usize,
        monitor: &Monitor,
    ) -> Result<BaseBuffer> {
        let bases: usize = parts.iter().map(Bases::len).sum();
        let Some(effort) = self
            .effort
            .consensus
            .filter(|_| (consensus::MIN_BASES..MAX_BASES / 2).contains(&bases))
        else {
            return Ok(BaseBuffer::default());
        };
        let sample = consensus::sample(parts, CONSENSUS_SAMPLE_BASES)?;
        if self.matcher.known_share(&sample) > MAX_KNOWN_SHARE {
            return Ok(BaseBuffer::default());
        }
        consensus::build(&sample, effort, threads, monitor)
    }

    /// Codes the bases of `parts` as one superblock, and adds them to the chain.
    pub fn encode(
        &mut self,
        reference: &[u8],
        parts: &[Bases<'_>],
        is_seekable: bool,
        threads: usize,
        monitor: &Monitor,
    ) -> Result<Coded> {
        let start = 4 * reference.len() + self.chain.len();
        let span = start..start + parts.iter().map(Bases::len).sum::<usize>();
        if span.len() > MAX_BASES {
            return Err(Error::Invalid(format!(
                "a superblock takes {MAX_BASES} bases at most"
            )));
        }
        self.chain.extend(parts)?;
        let window = self.chain.window(reference);
        let matches = self.matcher.find(window, span.clone(), threads, monitor)?;
        encode::encode(
            window,
            span,
            &matches,
            self.effort.tables,
            is_seekable,
            threads,
            monitor,
        )
    }

    /// Decodes and indexes a superblock that was coded earlier, so that later superblocks can copy
    /// from it.
    pub fn resume(
        &mut self,
        reference: &[u8],
        head: &Head,
        pieces: &[u8],
        threads: usize,
        monitor: &Monitor,
    ) -> Result<()> {
        let (start, mut novel) = (4 * reference.len() + self.chain.len(), Vec::new());
        let mut note = |segment: &Segment, matches: &[Placed]| {
            note_novel(&mut novel, start, segment, matches);
            self.matcher
                .note_depths(matches.iter().map(|placed| placed.in_window(start)));
        };
        let watcher = Watcher::Matches(&mut note);
        decode::decode(
            head,
            pieces,
            reference,
            &mut self.chain,
            watcher,
            threads,
            monitor,
        )?;
        let window = self.chain.window(reference);
        self.matcher
            .index(window, start..start + head.bases, &novel, threads, monitor)
    }
}

/// Adds to `novel` the parts of a segment that are in no exact match, as positions of the window.
fn note_novel(novel: &mut Vec<Range<usize>>, origin: usize, segment: &Segment, matches: &[Placed]) {
    let mut start = segment.bases.start;
    let exact = matches
        .iter()
        .filter(|placed| placed.residuals_start().is_none());
    let after_all = segment.bases.end..segment.bases.end;
    for span in exact.map(Placed::span).chain([after_all]) {
        if span.start > start {
            novel.push(origin + start..origin + span.start);
        }
        start = span.end;
    }
}
