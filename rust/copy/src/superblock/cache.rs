//! The heads, segments and slices that regions have needed, each read and checked once.

use std::ops::Range;
use std::sync::Arc;

use dnacomp_entropy::rans::{GROUP_SYMBOLS, Group, MOST_LANES};
use dnacomp_entropy::stored_rans::Tables;
use dnacomp_runtime::{Result, parallel};

use super::Head;
use crate::script::{Placed, Segment};
use crate::tables::{Content, Model};

/// The approximate memory of one superblock's parsed tables.
const TABLES_BYTES: usize = 320 << 10;

/// The superblocks of a chain, wherever they are kept.
pub trait Storage {
    /// The position in the chain at which each superblock begins, and then the end of the last.
    fn starts(&self) -> &[usize];
    /// The head of a superblock. Its checksum has been verified.
    fn head(&self, superblock: usize) -> &[u8];
    /// A range of the bytes of a superblock's pieces. Their checksums have not been verified.
    fn read(&self, superblock: usize, bytes: Range<usize>) -> Result<Vec<u8>>;
    /// Fails if the work should stop.
    fn check(&self) -> Result<()>;
    /// How many threads may decode pieces.
    fn threads(&self) -> usize {
        1
    }
    /// Whether each read waits for a network, so that reads should be announced to `expect`.
    fn is_remote(&self) -> bool {
        false
    }
    /// Says which bytes of which superblocks will soon be read.
    fn expect(&self, _reads: Vec<(usize, Range<usize>)>) -> Result<()> {
        Ok(())
    }
}

/// A superblock's number, and a piece's number in that superblock.
pub(super) type PieceId = (usize, usize);

/// [`Storage::starts`] for superblocks with these numbers of bases.
pub fn chain_starts(counts: impl IntoIterator<Item = u32>) -> Vec<usize> {
    let ends = counts.into_iter().scan(0, |end, count| {
        *end += count as usize;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

struct Opened {
    head: Head,
    script_tables: Option<Tables>,
    /// Of the residuals, and of the literals.
    models: [Option<Model>; 2],
    segments: Vec<Option<Arc<[Placed]>>>,
    /// The decoded slices, indexed by piece number.
    slices: Vec<Option<Arc<[Group]>>>,
}

pub struct Cache {
    superblocks: Vec<Option<Box<Opened>>>,
    held_bytes: usize,
    max_bytes: usize,
}

impl Cache {
    pub fn new(max_bytes: usize) -> Self {
        Self {
            superblocks: Vec::new(),
            held_bytes: 0,
            max_bytes,
        }
    }

    /// The segment that contains `position`, and its matches. `position` counts from the start of
    /// the superblock, which lies at `origin` in the window.
    pub(super) fn segment(
        &mut self,
        storage: &impl Storage,
        superblock: usize,
        origin: usize,
        position: usize,
    ) -> Result<(Segment, Arc<[Placed]>)> {
        let (opened, held_bytes) = self.open(storage, superblock)?;
        let head = &opened.head;
        if head.segments.is_empty() {
            return Ok((head.only_literals(), Arc::new([])));
        }
        let number = segment_at(head, position);
        let matches = made(&mut opened.segments[number], || {
            let tables = made(&mut opened.script_tables, || head.parse_script_tables())?;
            let bytes = storage.read(superblock, head.piece(number))?;
            let bytes = head.checked(number, Some(&bytes))?;
            let matches = head.decode_segment(tables, number, bytes, origin)?;
            *held_bytes += size_of_val(&matches[..]);
            Ok(matches.into())
        })?;
        Ok((head.segments[number].clone(), matches.clone()))
    }

    /// The piece that [`segment`](Self::segment) would have to read, if any, and where its bases end.
    pub(super) fn unread_segment(
        &mut self,
        storage: &impl Storage,
        superblock: usize,
        position: usize,
    ) -> Result<Option<(PieceId, usize)>> {
        let (opened, _) = self.open(storage, superblock)?;
        let number = segment_at(&opened.head, position);
        let is_unread = opened.segments.get(number).is_some_and(Option::is_none);
        Ok(is_unread.then(|| ((superblock, number), opened.head.segments[number].bases.end)))
    }

    /// The piece with literal or residual number `symbol`, and the symbols that the piece spans.
    pub(super) fn slice_at(
        &mut self,
        storage: &impl Storage,
        superblock: usize,
        content: Content,
        symbol: usize,
    ) -> Result<(usize, Range<usize>)> {
        let head = &self.open(storage, superblock)?.0.head;
        let stream = match content {
            Content::Bases => &head.literals,
            Content::Residuals => &head.residuals,
        };
        let size = stream.slice_groups() * GROUP_SYMBOLS;
        let number = symbol / size;
        Ok((
            stream.first_piece + number,
            number * size..(number + 1) * size,
        ))
    }

    /// Announces the reads of those `pieces` that are not decoded yet.
    pub(super) fn expect(
        &mut self,
        storage: &impl Storage,
        pieces: impl Iterator<Item = PieceId>,
    ) -> Result<()> {
        let mut reads = Vec::new();
        for (superblock, piece) in pieces {
            let (opened, _) = self.open(storage, superblock)?;
            if opened.slices[piece].is_none() {
                reads.push((superblock, opened.head.piece(piece)));
            }
        }
        storage.expect(reads)
    }

    /// The symbols of the slices with these numbers among the pieces, decoded side by side.
    pub(super) fn slices(
        &mut self,
        storage: &impl Storage,
        superblock: usize,
        pieces: &[usize],
    ) -> Result<Vec<Arc<[Group]>>> {
        let (opened, held_bytes) = self.open(storage, superblock)?;
        let (head, threads) = (&opened.head, storage.threads());
        let streams = [&head.residuals, &head.literals];
        let mut missing = Vec::new();
        for &piece in pieces {
            if opened.slices[piece].is_none() {
                let stream = usize::from(piece >= head.literals.first_piece);
                missing.push((stream, piece, storage.read(superblock, head.piece(piece))?));
            }
        }
        let mut unparsed = vec![0, 1];
        unparsed.retain(|&stream| {
            opened.models[stream].is_none() && missing.iter().any(|each| each.0 == stream)
        });
        let parse = |stream: usize| Ok((stream, Model::parse(&streams[stream].stored_tables)?));
        for (stream, model) in parallel::map(threads, unparsed, parse)? {
            opened.models[stream] = Some(model);
        }
        let decoded = parallel::map(threads, missing, |(stream, piece, bytes)| {
            let model = opened.models[stream].as_ref().expect("parsed above");
            let (stream, bytes) = (streams[stream], head.checked(piece, Some(&bytes))?);
            let count = stream.groups().next_multiple_of(MOST_LANES);
            let mut groups = vec![Group::default(); count.min(stream.slice_groups())];
            stream.decode_slice(model, piece - stream.first_piece, bytes, &mut groups)?;
            Ok((piece, groups))
        })?;
        for (piece, groups) in decoded {
            *held_bytes += size_of_val(&groups[..]);
            opened.slices[piece] = Some(groups.into());
        }
        let found = pieces.iter().map(|&piece| opened.slices[piece].clone());
        Ok(found.map(|slice| slice.expect("decoded above")).collect())
    }

    fn open(&mut self, storage: &impl Storage, number: usize) -> Result<(&mut Opened, &mut usize)> {
        // A full cache is emptied. Traces only move backward through the chain, so most cached
        // pieces will not be needed again.
        if self.held_bytes > self.max_bytes {
            *self = Self::new(self.max_bytes);
        }
        let starts = storage.starts();
        self.superblocks.resize_with(starts.len(), || None);
        let opened = made(&mut self.superblocks[number], || {
            let head = Head::parse(storage.head(number), starts[number + 1] - starts[number])?;
            self.held_bytes += TABLES_BYTES;
            Ok(Box::new(Opened {
                script_tables: None,
                models: [None, None],
                segments: vec![None; head.segments.len()],
                slices: vec![None; head.piece_ends.len()],
                head,
            }))
        })?;
        Ok((opened, &mut self.held_bytes))
    }
}

fn segment_at(head: &Head, position: usize) -> usize {
    (head.segments).partition_point(|each| each.bases.end <= position)
}

/// The value in `slot`. An empty slot is first filled by `make`.
fn made<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T>) -> Result<&mut T> {
    match slot {
        Some(value) => Ok(value),
        None => Ok(slot.insert(make()?)),
    }
}
