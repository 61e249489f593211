//! Reads a few bases without decoding the rest, by following them back to their literals.
//!
//! A base is its literal, exclusive-ored with the residual of each match on the way there. So no
//! source needs to be rebuilt: a *trace* names a range of the window and the part of the output
//! that it adds to, and a match turns it into a trace further back. Each base has one way back, so
//! nothing fans out, and the traces wait in a heap, so nothing recurses.

use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use dnacomp_entropy::rans::GROUP_SYMBOLS;
use dnacomp_runtime::{Result, memory};
use dnacomp_seq::{BaseBuffer, reverse_word};

use super::cache::{Cache, Storage};
use super::{MAX_BASES, NOT_STORED};
use crate::script::Placed;
use crate::tables::Content;
use crate::window::{WORD_BASES, Window, first_bases};

/// Beyond this many waiting traces (24 bytes each), decoding everything is the better way.
const MAX_WAITING: usize = 1 << 21;
/// Tracing gives up after `FREE_STEPS` steps plus one for every [`BASES_PER_STEP`] bases up to the
/// region's end. By then, decoding all those bases would have been as fast.
const FREE_STEPS: usize = 1 << 20;
const BASES_PER_STEP: usize = 64;
const STEPS_BETWEEN_CHECKS: usize = 1 << 16;

/// A range of the window whose bases are to be exclusive-ored into the output. Traces are ordered
/// by `start` and the latest is followed first, so a piece that has been passed is not needed
/// again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Trace {
    start: usize,
    length: u32,
    output_start: u32,
    /// Whether the output takes the reverse complement of the range.
    is_reverse: bool,
}

impl Trace {
    fn span(self) -> Range<usize> {
        self.start..self.start + self.length as usize
    }

    /// Splits off the first `count` bases as a trace of their own, or all if there are fewer.
    fn take(&mut self, count: usize) -> Self {
        let mut first = *self;
        first.length = count.min(self.length as usize) as u32;
        self.start += first.length as usize;
        self.length -= first.length;
        if self.is_reverse {
            first.output_start += self.length;
        } else {
            self.output_start += first.length;
        }
        first
    }
}

struct Tracer<'a, S> {
    storage: &'a S,
    cache: &'a mut Cache,
    reference: &'a [u8],
    waiting: BinaryHeap<Trace>,
    output: Vec<u64>,
    steps: usize,
}

/// The bases at `span` of the chain, or `None` if decoding the chain up to there is less work.
pub fn read(
    storage: &impl Storage,
    cache: &mut Cache,
    reference: &[u8],
    span: Range<usize>,
) -> Result<Option<BaseBuffer>> {
    if span.len() > MAX_BASES {
        return Ok(None);
    }
    let whole = Trace {
        start: 4 * reference.len() + span.start,
        length: span.len() as u32,
        output_start: 0,
        is_reverse: false,
    };
    let mut tracer = Tracer {
        storage,
        cache,
        reference,
        waiting: BinaryHeap::from([whole]),
        output: memory::zeroed_vec(span.len() / WORD_BASES + 2)?,
        steps: 0,
    };
    let (budget, mut checked) = (FREE_STEPS + span.end / BASES_PER_STEP, 0);
    while let Some(mut trace) = tracer.waiting.pop() {
        while trace.length > 0 {
            tracer.follow(&mut trace)?;
            if tracer.steps > budget || tracer.waiting.len() > MAX_WAITING {
                return Ok(None);
            }
            if tracer.steps > checked + STEPS_BETWEEN_CHECKS {
                storage.check()?;
                checked = tracer.steps;
            }
        }
    }
    let bytes = tracer.output.iter().flat_map(|word| word.to_le_bytes());
    Ok(Some(BaseBuffer::from_bytes(bytes.collect(), span.len())))
}

impl<S: Storage> Tracer<'_, S> {
    /// Follows the first bases of `trace` one match back, up to the end of their segment at most,
    /// and removes them from `trace`.
    fn follow(&mut self, trace: &mut Trace) -> Result<()> {
        let reference_bases = 4 * self.reference.len();
        let Some(position) = trace.start.checked_sub(reference_bases) else {
            let part = trace.take(reference_bases - trace.start);
            self.add(part, Window::new(self.reference, &[]), part.start, true);
            return Ok(());
        };
        let starts = self.storage.starts();
        let number = starts
            .partition_point(|&start| start <= position)
            .wrapping_sub(1);
        if number >= starts.len().saturating_sub(1) {
            return Err(NOT_STORED);
        }
        let origin = reference_bases + starts[number];
        let (segment, matches) =
            self.cache
                .segment(self.storage, number, origin, trace.start - origin)?;
        let mut next = matches.partition_point(|placed| origin + placed.span().end <= trace.start);
        while trace.length > 0 && trace.start < origin + segment.bases.end {
            let position = trace.start - origin;
            let (gap_end, literals_end) = match matches.get(next) {
                Some(placed) => (placed.start as usize, placed.literals_end as usize),
                None => (segment.bases.end, segment.literals.end),
            };
            if position < gap_end {
                let first = literals_end - (gap_end - position);
                self.add_symbols(
                    trace.take(gap_end - position),
                    number,
                    Content::Bases,
                    first,
                )?;
            } else {
                let part = trace.take(matches[next].span().end - position);
                self.pass_through(part, number, origin, &matches[next])?;
                next += 1;
            }
        }
        Ok(())
    }

    /// Adds the residuals of `part`, which lies within the match `placed`, to the output, and
    /// queues a trace for its source.
    fn pass_through(
        &mut self,
        mut part: Trace,
        number: usize,
        origin: usize,
        placed: &Placed,
    ) -> Result<()> {
        let (start, diagonal) = (origin + placed.start as usize, placed.diagonal);
        let period = diagonal.distance(start) as usize;
        self.steps += 1;
        if let Some(first) = placed.residuals_start() {
            self.add_symbols(part, number, Content::Residuals, first + part.start - start)?;
        } else if !diagonal.is_reverse() && part.span().end > start + period {
            // An exact tandem repeat leads straight to its first unit, however many follow.
            while part.length > 0 && self.waiting.len() <= MAX_WAITING {
                let phase = (part.start - start) % period;
                let unit = part.take(period - phase);
                self.steps += 1;
                self.waiting.push(Trace {
                    start: start - period + phase,
                    ..unit
                });
            }
            return Ok(());
        }
        self.waiting.push(Trace {
            start: diagonal.lowest_source(part.start, part.length as usize) as usize,
            is_reverse: part.is_reverse != diagonal.is_reverse(),
            ..part
        });
        Ok(())
    }

    /// Adds to the output the literals or residuals of superblock `number`, from offset `first`.
    fn add_symbols(
        &mut self,
        mut part: Trace,
        number: usize,
        content: Content,
        mut first: usize,
    ) -> Result<()> {
        while part.length > 0 {
            let (start, groups): (usize, Arc<[_]>) =
                self.cache.slice(self.storage, number, content, first)?;
            let within = part.take(start + groups.len() * GROUP_SYMBOLS - first);
            let symbols = Window::new(&[], groups.as_flattened());
            self.add(within, symbols, first - start, content == Content::Bases);
            first += within.length as usize;
        }
        Ok(())
    }

    /// Exclusive-ors the symbols from `first` into the output range of `part`. On the reverse
    /// strand, bases are complemented but residuals are only reversed.
    fn add(&mut self, part: Trace, symbols: Window<'_>, first: usize, are_bases: bool) {
        let length = part.length as usize;
        let complement = if are_bases { u64::MAX } else { 0 };
        for done in (0..length).step_by(WORD_BASES) {
            let word = if part.is_reverse {
                let end = (first + length - done) as i64;
                reverse_word(symbols.word(end - WORD_BASES as i64)) ^ complement
            } else {
                symbols.word((first + done) as i64)
            };
            let word = word & first_bases(WORD_BASES.min(length - done));
            let position = part.output_start as usize + done;
            let pair = u128::from(word) << (position % WORD_BASES * 2);
            self.output[position / WORD_BASES] ^= pair as u64;
            self.output[position / WORD_BASES + 1] ^= (pair >> 64) as u64;
        }
        // For the budget, sixteen words of output count as one step.
        self.steps += 1 + length / (16 * WORD_BASES);
    }
}
