//! Decodes a whole superblock onto the end of a chain.
//!
//! Pieces decode in any order, but matches must be applied in theirs. So the work goes in *rounds*:
//! while one thread applies the segments of one round, the others decode the pieces of the next.

use std::ops::Range;

use dnacomp_entropy::rans::{GROUP_SYMBOLS, Group, MOST_LANES};
use dnacomp_runtime::{Error, Monitor, Result, memory, parallel};

use super::apply::apply;
use super::head::{Head, Stream};
use super::losses::Losses;
use crate::script::{Placed, Segment};
use crate::tables::Model;
use crate::window::{Chain, MAX_WINDOW_BASES, Window};

/// A round ends once it has this many symbols for each thread, or `MAX_ROUND_SEGMENTS` segments.
/// The second limit bounds the memory of decoded matches.
const ROUND_SYMBOLS_PER_THREAD: usize = 2 << 20;
const MAX_ROUND_SEGMENTS: usize = 64;

/// What the caller wants to learn while a superblock is decoded.
pub enum Watcher<'a> {
    Nothing,
    /// A damaged piece is not an error. The bases that depend on it are added to these losses.
    Salvage(&'a mut Losses),
    /// Is called with each segment and its matches, in order.
    Matches(&'a mut (dyn FnMut(&Segment, &[Placed]) + Send)),
}

type Task<'a> = Box<dyn FnOnce() -> Result<()> + Send + 'a>;
/// The matches of a segment, or `None` if they are lost.
type Script = Option<Vec<Placed>>;

/// A superblock's coded pieces.
#[derive(Clone, Copy)]
struct Pieces<'a> {
    head: &'a Head,
    bytes: &'a [u8],
    salvages: bool,
}

impl Pieces<'_> {
    /// Verifies piece `number` and passes it to `decode`. In a salvage, a damaged piece gives
    /// `None` instead of an error.
    fn decode<T>(
        self,
        number: usize,
        decode: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<Option<T>> {
        let bytes = self.bytes.get(self.head.piece(number));
        match self.head.checked(number, bytes).and_then(decode) {
            Err(Error::Corrupt(_)) if self.salvages => Ok(None),
            other => other.map(Some),
        }
    }
}

/// The literals or the residuals that have been decoded so far.
struct Symbols<'a> {
    stream: &'a Stream,
    model: Option<Model>,
    groups: Vec<Group>,
    /// For each slice that has been planned, whether it is lost to damage.
    are_lost: Vec<bool>,
}

impl<'a> Symbols<'a> {
    fn new(stream: &'a Stream) -> Result<Self> {
        let model = (stream.symbols > 0).then(|| Model::parse(&stream.stored_tables));
        Ok(Self {
            stream,
            model: model.transpose()?,
            groups: memory::zeroed_vec(stream.groups() + MOST_LANES)?,
            are_lost: Vec::new(),
        })
    }

    fn slice_symbols(&self) -> usize {
        self.stream.slice_groups() * GROUP_SYMBOLS
    }

    fn losses(&self) -> Losses {
        let (mut losses, size) = (Losses::default(), self.slice_symbols());
        for number in (0..self.are_lost.len()).filter(|&number| self.are_lost[number]) {
            losses.add(number * size..(number + 1) * size);
        }
        losses
    }

    /// Adds to `tasks` the decoding of the slices up to symbol `end`. Returns the symbols that
    /// earlier rounds decoded.
    fn plan<'b>(
        &'b mut self,
        end: usize,
        pieces: Pieces<'b>,
        tasks: &mut Vec<Task<'b>>,
    ) -> Window<'b> {
        let (stream, first) = (self.stream, self.are_lost.len());
        self.are_lost
            .resize(end.div_ceil(self.slice_symbols()).max(first), false);
        let decoded = self.groups.len().min(first * stream.slice_groups());
        let (decoded, rest) = self.groups.split_at_mut(decoded);
        let slices = (rest.chunks_mut(stream.slice_groups())).zip(&mut self.are_lost[first..]);
        for (number, (out, is_lost)) in (first..).zip(slices) {
            let model = self.model.as_ref().expect("there are symbols");
            tasks.push(Box::new(move || {
                let decode = |bytes: &[u8]| stream.decode_slice(model, number, bytes, out);
                *is_lost = pieces
                    .decode(stream.first_piece + number, decode)?
                    .is_none();
                Ok(())
            }));
        }
        Window::new(&[], decoded.as_flattened())
    }
}

pub fn decode(
    head: &Head,
    bytes: &[u8],
    reference: &[u8],
    chain: &mut Chain,
    mut watcher: Watcher<'_>,
    threads: usize,
    monitor: &Monitor,
) -> Result<()> {
    let origin = 4 * reference.len() + chain.len();
    let salvages = matches!(watcher, Watcher::Salvage(_));
    if origin > MAX_WINDOW_BASES || (bytes.len() != head.pieces_size() && !salvages) {
        return Err(Error::Corrupt("a superblock does not match its head"));
    }
    let pieces = Pieces {
        head,
        bytes,
        salvages,
    };
    let tables = (head.matches > 0).then(|| head.parse_script_tables());
    let (tables, only_literals) = (&tables.transpose()?, [head.only_literals()]);
    let segments = if tables.is_some() {
        &head.segments[..]
    } else {
        &only_literals
    };
    let mut streams = [
        Symbols::new(&head.literals)?,
        Symbols::new(&head.residuals)?,
    ];

    chain.append_with(head.bases, |out| {
        let (mut applied, mut scripts) = (0, Vec::<Script>::new());
        while applied < segments.len() {
            let next = round_from(applied + scripts.len(), segments, threads);
            let (last, lost) = (
                &segments[next.end - 1],
                streams.each_ref().map(Symbols::losses),
            );
            let mut next_scripts: Vec<Script> = vec![Some(Vec::new()); next.len()];
            let mut tasks = Vec::new();
            let [literals, residuals] = &mut streams;
            let symbols = [
                literals.plan(last.literals.end, pieces, &mut tasks),
                residuals.plan(last.residuals.end, pieces, &mut tasks),
            ];
            for (number, script) in next.zip(&mut next_scripts) {
                let Some(tables) = tables else { break };
                tasks.push(Box::new(move || {
                    let decode = |bytes: &[u8]| head.decode_segment(tables, number, bytes, origin);
                    *script = pieces.decode(number, decode)?;
                    Ok(())
                }));
            }
            let apply_round = || {
                for (segment, script) in segments[applied..].iter().zip(&scripts) {
                    match script {
                        Some(matches) => apply(out, reference, origin, segment, matches, symbols),
                        None => out.append(segment.bases.len(), |_, _| 0),
                    }
                    watcher.note(origin, segment, script.as_deref(), &lost);
                    monitor.advance(segment.bases.len())?;
                }
                Ok(())
            };
            // Applying the matches is the longest task, so it starts first.
            tasks.insert(0, Box::new(apply_round));
            parallel::map(threads, tasks, |task| monitor.check().and_then(|()| task()))?;
            (applied, scripts) = (applied + scripts.len(), next_scripts);
        }
        Ok(())
    })
}

/// The segments of the round that begins with segment `first`. The range is empty after the last
/// segment.
fn round_from(first: usize, segments: &[Segment], threads: usize) -> Range<usize> {
    let (mut end, mut symbols) = (first, 0);
    while end < segments.len().min(first + MAX_ROUND_SEGMENTS)
        && symbols / threads.max(1) < ROUND_SYMBOLS_PER_THREAD
    {
        symbols += segments[end].literals.len() + segments[end].residuals.len();
        end += 1;
    }
    first..end
}

impl Watcher<'_> {
    /// Tells the watcher of a decoded segment. `matches` is `None` if the segment is damaged, and
    /// `lost` has the damaged literals and residuals.
    fn note(
        &mut self,
        origin: usize,
        segment: &Segment,
        matches: Option<&[Placed]>,
        lost: &[Losses; 2],
    ) {
        match (self, matches) {
            (Self::Salvage(losses), Some(matches)) => {
                losses.spread(origin, segment, matches, lost.each_ref());
            }
            (Self::Salvage(losses), None) => {
                losses.add(origin + segment.bases.start..origin + segment.bases.end);
            }
            (Self::Matches(note), Some(matches)) => note(segment, matches),
            _ => {}
        }
    }
}
