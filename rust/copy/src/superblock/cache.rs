//! The heads, segments and slices that regions have needed, each read and checked once.

use std::ops::Range;
use std::sync::Arc;

use dnacomp_entropy::rans::{GROUP_SYMBOLS, Group, MOST_LANES};
use dnacomp_entropy::stored_rans::Tables;
use dnacomp_runtime::Result;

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
}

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
        let number = head
            .segments
            .partition_point(|each| each.bases.end <= position);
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

    /// Finds the slice that contains literal or residual number `symbol`. Returns the number of the
    /// slice's first symbol, and its symbols.
    pub(super) fn slice(
        &mut self,
        storage: &impl Storage,
        superblock: usize,
        content: Content,
        symbol: usize,
    ) -> Result<(usize, Arc<[Group]>)> {
        let (opened, held_bytes) = self.open(storage, superblock)?;
        let head = &opened.head;
        let (stream, model) = match content {
            Content::Bases => (&head.literals, &mut opened.models[0]),
            Content::Residuals => (&head.residuals, &mut opened.models[1]),
        };
        let size = stream.slice_groups() * GROUP_SYMBOLS;
        let (number, piece) = (symbol / size, stream.first_piece + symbol / size);
        let groups = made(&mut opened.slices[piece], || {
            let model = made(model, || Model::parse(&stream.stored_tables))?;
            let bytes = storage.read(superblock, head.piece(piece))?;
            let count = stream
                .slice_groups()
                .min(stream.groups().next_multiple_of(MOST_LANES));
            let mut groups = vec![Group::default(); count];
            stream.decode_slice(
                model,
                number,
                head.checked(piece, Some(&bytes))?,
                &mut groups,
            )?;
            *held_bytes += size_of_val(&groups[..]);
            Ok(groups.into())
        })?;
        Ok((number * size, groups.clone()))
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

/// The value in `slot`. An empty slot is first filled by `make`.
fn made<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T>) -> Result<&mut T> {
    match slot {
        Some(value) => Ok(value),
        None => Ok(slot.insert(make()?)),
    }
}
