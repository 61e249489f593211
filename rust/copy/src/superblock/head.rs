//! The head of a superblock: all that is needed to find, check and decode any one piece.

use std::ops::Range;

use dnacomp_entropy::rans::{GROUP_SYMBOLS, Group};
use dnacomp_entropy::stored_rans::Tables;
use dnacomp_entropy::varint::{self, Reader};
use dnacomp_runtime::{Error, Result};
use twox_hash::XxHash3_64;

use crate::script::{self, Placed, Segment};
use crate::tables::{self, Model};

/// The most bases in a superblock, so that its positions fit 32 bits.
pub const MAX_BASES: usize = 1 << 30;
/// A segment has at most 2^`MAX_SEGMENT_BITS` matches.
const MAX_SEGMENT_BITS: u8 = 14;
/// The allowed values of log₂ of the number of groups in a slice.
const SLICE_BITS: Range<u8> = 8..18;
const CONTRADICTION: Error = Error::Corrupt("a superblock's head contradicts itself");

/// How a superblock's literals, or its residuals, are coded and cut into slices.
#[derive(Debug, Clone, Default)]
pub struct Stream {
    pub symbols: usize,
    pub stored_tables: Vec<u8>,
    pub slice_bits: u8,
    /// The piece number of the stream's first slice.
    pub first_piece: usize,
}

impl Stream {
    pub fn slice_groups(&self) -> usize {
        1 << self.slice_bits
    }

    pub fn groups(&self) -> usize {
        self.symbols.div_ceil(GROUP_SYMBOLS)
    }

    pub fn slices(&self) -> usize {
        self.groups().div_ceil(self.slice_groups())
    }

    /// Decodes slice `number` into `out`, which has room for the slice's groups and for the padding
    /// of its rANS lanes.
    pub fn decode_slice(
        &self,
        model: &Model,
        number: usize,
        bytes: &[u8],
        out: &mut [Group],
    ) -> Result<()> {
        let groups = self.groups() - number * self.slice_groups();
        tables::decode_slice(model, bytes, groups.min(self.slice_groups()), out)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Head {
    pub bases: usize,
    pub matches: usize,
    pub script_tables: Vec<u8>,
    pub segment_bits: u8,
    /// The segments of the script. Segment `n` is piece `n`.
    pub segments: Vec<Segment>,
    pub literals: Stream,
    pub residuals: Stream,
    /// The byte offset at which each piece ends, from the start of the first piece.
    pub piece_ends: Vec<usize>,
    /// The checksum of each piece. Empty in a superblock that is only ever read whole.
    pub checksums: Vec<u32>,
}

pub fn checksum(piece: &[u8]) -> u32 {
    XxHash3_64::oneshot(piece) as u32
}

impl Head {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        let put = |out: &mut Vec<u8>, number: usize| varint::write(out, number as u64);
        put(&mut out, self.matches);
        if let Some((_, earlier)) = self.segments.split_last() {
            put(&mut out, self.copied_bases());
            put(&mut out, self.residuals.symbols);
            varint::write_counted(&mut out, &self.script_tables);
            out.push(self.segment_bits);
            for segment in earlier {
                put(&mut out, segment.bases.len() - segment.literals.len());
                put(&mut out, segment.literals.len());
                put(&mut out, segment.residuals.len());
            }
        }
        for stream in [&self.residuals, &self.literals] {
            if stream.symbols > 0 {
                varint::write_counted(&mut out, &stream.stored_tables);
                out.push(stream.slice_bits);
            }
        }
        (0..self.piece_ends.len()).for_each(|piece| put(&mut out, self.piece(piece).len()));
        out.extend(self.checksums.iter().flat_map(|sum| sum.to_le_bytes()));
        out
    }

    /// Parses the head of a superblock of `bases` bases. Its memory is in proportion to the length
    /// of `bytes`, whatever counts they declare.
    pub fn parse(bytes: &[u8], bases: usize) -> Result<Self> {
        let mut input = Reader::new(bytes);
        let mut head = Self {
            bases,
            matches: input.length()?,
            ..Self::default()
        };
        head.literals.symbols = bases;
        if bases > MAX_BASES {
            return Err(CONTRADICTION);
        }
        if head.matches > 0 {
            head.parse_script(&mut input)?;
        }
        let mut pieces = head.segments.len();
        for stream in [&mut head.residuals, &mut head.literals] {
            if stream.symbols > 0 {
                stream.stored_tables = input.counted_bytes()?.to_vec();
                stream.slice_bits = input.byte()?;
                if !SLICE_BITS.contains(&stream.slice_bits) {
                    return Err(CONTRADICTION);
                }
            }
            stream.first_piece = pieces;
            pieces += stream.slices();
        }
        for _ in 0..pieces {
            head.piece_ends.push(head.pieces_size() + input.length()?);
        }
        if !input.is_empty() && input.rest().len() != 4 * pieces {
            return Err(CONTRADICTION);
        }
        let checksums = input.rest().as_chunks().0.iter();
        head.checksums = checksums.map(|&sum| u32::from_le_bytes(sum)).collect();
        Ok(head)
    }

    fn parse_script(&mut self, input: &mut Reader<'_>) -> Result<()> {
        let (copied, residuals) = (input.length()?, input.length()?);
        self.script_tables = input.counted_bytes()?.to_vec();
        self.segment_bits = input.byte()?;
        let is_possible = self.matches.max(residuals) <= copied && copied <= self.bases;
        if !is_possible || self.segment_bits > MAX_SEGMENT_BITS {
            return Err(CONTRADICTION);
        }
        (self.literals.symbols, self.residuals.symbols) = (self.bases - copied, residuals);
        let totals = [self.bases, self.literals.symbols, residuals];
        let (mut starts, mut remaining) = ([0; 3], self.matches);
        while remaining > 0 {
            let matches = remaining.min(1 << self.segment_bits);
            remaining -= matches;
            let mut ends = totals;
            if remaining > 0 {
                let [copied, literals, residuals] =
                    [input.length()?, input.length()?, input.length()?];
                let lengths = [copied + literals, literals, residuals];
                ends = std::array::from_fn(|field| starts[field] + lengths[field]);
            }
            if ends.iter().zip(&totals).any(|(end, total)| end > total) {
                return Err(CONTRADICTION);
            }
            let [bases, literals, residuals] = [0, 1, 2].map(|field| starts[field]..ends[field]);
            self.segments.push(Segment {
                matches,
                bases,
                literals,
                residuals,
            });
            starts = ends;
        }
        Ok(())
    }

    /// The number of bases in matches.
    pub fn copied_bases(&self) -> usize {
        self.bases - self.literals.symbols
    }

    /// A segment of all the bases as literals, for a superblock that has no matches and so no
    /// segments.
    pub fn only_literals(&self) -> Segment {
        Segment {
            bases: 0..self.bases,
            literals: 0..self.bases,
            ..Segment::default()
        }
    }

    /// The total size of the pieces in bytes.
    pub fn pieces_size(&self) -> usize {
        self.piece_ends.last().copied().unwrap_or(0)
    }

    pub fn piece(&self, number: usize) -> Range<usize> {
        number
            .checked_sub(1)
            .map_or(0, |last| self.piece_ends[last])..self.piece_ends[number]
    }

    /// Returns `bytes` if they have the length and the checksum of piece `number`.
    pub fn checked<'a>(&self, number: usize, bytes: Option<&'a [u8]>) -> Result<&'a [u8]> {
        let is_right = |bytes: &&[u8]| {
            let expected = self.checksums.get(number);
            bytes.len() == self.piece(number).len()
                && expected.is_none_or(|&sum| sum == checksum(bytes))
        };
        bytes
            .filter(is_right)
            .ok_or(Error::Corrupt("a piece of its bases fails its checksum"))
    }

    pub fn parse_script_tables(&self) -> Result<Tables> {
        Tables::parse(&self.script_tables, script::CONTEXT_COUNT)
    }

    pub fn decode_segment(
        &self,
        tables: &Tables,
        number: usize,
        bytes: &[u8],
        origin: usize,
    ) -> Result<Vec<Placed>> {
        script::decode(tables, bytes, &self.segments[number], origin)
    }
}
