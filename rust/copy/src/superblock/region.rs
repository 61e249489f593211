//! Reads a few bases without decoding the rest, by following them back to their literals.
//!
//! A base is its literal, exclusive-ored with the residual of each match on the way there. So no
//! source needs to be rebuilt: a *trace* names a range of the window and the part of the output
//! that it adds to, and a match turns it into a trace further back. Each base has one way back, so
//! nothing fans out, and the traces wait in a heap, so nothing recurses.
//!
//! Only segments say where a trace goes next. So the slices are looked up last and all together, and
//! a remote file takes one round trip for each depth of copies, and one for the slices.

use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Range;

use dnacomp_runtime::{Result, memory};
use dnacomp_seq::{BaseBuffer, reverse_word};

use super::cache::{Cache, PieceId, Storage};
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
/// So many slices are held at once, whatever the cache's limit.
const SLICES_AT_ONCE: usize = 16;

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

/// Literals or residuals of one slice that are still to be added to the output.
struct Lookup {
    piece: PieceId,
    /// Its `start` counts from the slice's first symbol.
    part: Trace,
    content: Content,
}

struct Tracer<'a, S> {
    storage: &'a S,
    cache: &'a mut Cache,
    reference: &'a [u8],
    waiting: BinaryHeap<Trace>,
    /// Traces that wait for a segment of a remote file.
    blocked: Vec<(PieceId, Trace)>,
    announced: BTreeSet<PieceId>,
    lookups: Vec<Lookup>,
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
        blocked: Vec::new(),
        announced: BTreeSet::new(),
        lookups: Vec::new(),
        output: memory::zeroed_vec(span.len() / WORD_BASES + 2)?,
        steps: 0,
    };
    let (budget, mut checked) = (FREE_STEPS + span.end / BASES_PER_STEP, 0);
    while let Some(mut trace) = tracer.next_trace()? {
        while trace.length > 0 {
            tracer.follow(&mut trace)?;
            if tracer.steps > budget || tracer.waiting.len() + tracer.blocked.len() > MAX_WAITING {
                return Ok(None);
            }
            if tracer.steps > checked + STEPS_BETWEEN_CHECKS {
                storage.check()?;
                tracer.look_up()?;
                checked = tracer.steps;
            }
        }
    }
    tracer.look_up()?;
    let bytes = tracer.output.iter().flat_map(|word| word.to_le_bytes());
    Ok(Some(BaseBuffer::from_bytes(bytes.collect(), span.len())))
}

impl<S: Storage> Tracer<'_, S> {
    fn next_trace(&mut self) -> Result<Option<Trace>> {
        if self.waiting.is_empty() && !self.blocked.is_empty() {
            let pieces: BTreeSet<_> = self.blocked.iter().map(|each| each.0).collect();
            self.cache.expect(self.storage, pieces.iter().copied())?;
            self.announced.extend(pieces);
            (self.waiting).extend(self.blocked.drain(..).map(|each| each.1));
        }
        Ok(self.waiting.pop())
    }

    /// Follows the first bases of `trace` one match back, up to the end of their segment at most,
    /// and removes them from `trace`.
    fn follow(&mut self, trace: &mut Trace) -> Result<()> {
        let reference_bases = 4 * self.reference.len();
        let Some(position) = trace.start.checked_sub(reference_bases) else {
            let part = trace.take(reference_bases - trace.start);
            self.add(part, Window::new(self.reference, &[]), true);
            self.steps += steps_to_add(part);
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
        if self.storage.is_remote()
            && let Some((piece, end)) =
                (self.cache).unread_segment(self.storage, number, trace.start - origin)?
            && !self.announced.contains(&piece)
        {
            let part = trace.take(origin + end - trace.start);
            self.blocked.push((piece, part));
            return Ok(());
        }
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

    /// Notes that `part` needs the literals or residuals from `first` of superblock `number`.
    fn add_symbols(
        &mut self,
        mut part: Trace,
        number: usize,
        content: Content,
        mut first: usize,
    ) -> Result<()> {
        while part.length > 0 {
            let (piece, symbols) = self.cache.slice_at(self.storage, number, content, first)?;
            let mut within = part.take(symbols.end - first);
            within.start = first - symbols.start;
            first += within.length as usize;
            self.steps += steps_to_add(within);
            self.lookups.push(Lookup {
                piece: (number, piece),
                part: within,
                content,
            });
        }
        Ok(())
    }

    /// Adds the symbols of all lookups so far.
    fn look_up(&mut self) -> Result<()> {
        let mut lookups = std::mem::take(&mut self.lookups);
        lookups.sort_unstable_by_key(|lookup| lookup.piece);
        let by_slice: Vec<_> = lookups.chunk_by(|a, b| a.piece == b.piece).collect();
        if self.storage.is_remote() {
            let pieces = by_slice.iter().map(|same| same[0].piece);
            self.cache.expect(self.storage, pieces)?;
        }
        let by_superblock = by_slice.chunk_by(|a, b| a[0].piece.0 == b[0].piece.0);
        for batch in by_superblock.flat_map(|same| same.chunks(SLICES_AT_ONCE)) {
            let pieces: Vec<_> = batch.iter().map(|same| same[0].piece.1).collect();
            let slices = (self.cache).slices(self.storage, batch[0][0].piece.0, &pieces)?;
            for (same, groups) in batch.iter().zip(slices) {
                let symbols = Window::new(&[], groups.as_flattened());
                for lookup in *same {
                    self.add(lookup.part, symbols, lookup.content == Content::Bases);
                }
            }
        }
        Ok(())
    }

    /// Exclusive-ors the symbols at `part` into its output range. On the reverse strand, bases are
    /// complemented but residuals are only reversed.
    fn add(&mut self, part: Trace, symbols: Window<'_>, are_bases: bool) {
        let (first, length) = (part.start, part.length as usize);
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
    }
}

/// For the budget, sixteen words of output count as one step.
fn steps_to_add(part: Trace) -> usize {
    1 + part.length as usize / (16 * WORD_BASES)
}
