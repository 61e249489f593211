//! From bases and their matches to a head and pieces.

use std::ops::Range;

use dnacomp_runtime::{Monitor, Result, memory, parallel, simd};
use dnacomp_seq::BaseBuffer;

use super::head::{Head, Stream, checksum};
use crate::matches::Match;
use crate::script::{self, Segment};
use crate::tables::{self, Content, Model};
use crate::window::{Appender, SPARE_BYTES, Window};

/// A segment has 2^`SEGMENT_BITS` matches. It then takes about 2 kB, beside 14 bytes for its entry
/// in the head.
const SEGMENT_BITS: u8 = 9;

pub struct Coded {
    pub head: Vec<u8>,
    pub pieces: Vec<Vec<u8>>,
}

impl Coded {
    pub fn pieces_size(&self) -> usize {
        self.pieces.iter().map(Vec::len).sum()
    }

    /// Writes the pieces end to end into `out`, which has [`Self::pieces_size`] bytes.
    pub fn write_pieces(&self, mut out: &mut [u8]) {
        for piece in &self.pieces {
            let place = out.split_off_mut(..piece.len());
            place.expect("sized by the pieces").copy_from_slice(piece);
        }
    }
}

/// Codes the bases at `span` of `window`. Pieces get checksums if `is_seekable`.
pub fn encode(
    window: Window<'_>,
    span: Range<usize>,
    matches: &[Match],
    effort: tables::Effort,
    is_seekable: bool,
    threads: usize,
    monitor: &Monitor,
) -> Result<Coded> {
    let mut head = Head {
        bases: span.len(),
        matches: matches.len(),
        segment_bits: SEGMENT_BITS,
        segments: segments(&span, matches),
        ..Head::default()
    };
    let mut pieces = Vec::new();
    (head.literals.symbols, head.residuals.symbols) = (span.len(), 0);
    if let Some(last) = head.segments.last() {
        (head.literals.symbols, head.residuals.symbols) = (last.literals.end, last.residuals.end);
        let starts = head
            .segments
            .iter()
            .map(|each| span.start + each.bases.start);
        let parts: Vec<_> = starts.zip(matches.chunks(1 << SEGMENT_BITS)).collect();
        (head.script_tables, pieces) = script::encode(&parts, threads, monitor)?;
    }
    let streams = [
        (&mut head.residuals, Content::Residuals),
        (&mut head.literals, Content::Bases),
    ];
    // Training is partly serial, so the two streams train side by side.
    let trained = parallel::map(threads, streams, |(stream, content)| {
        let symbols = gather(window, &span, matches, content, stream.symbols)?;
        if stream.symbols > 0 {
            let parts = [symbols.as_bases()];
            stream.stored_tables = tables::train_on(&parts, content, effort, threads, monitor)?;
            stream.slice_bits = slice_bits(span.end);
        }
        Ok((stream, symbols))
    })?;
    for (stream, symbols) in trained {
        pieces.extend(encode_stream(stream, &symbols, threads, monitor)?);
    }
    for piece in &pieces {
        head.piece_ends.push(head.pieces_size() + piece.len());
        head.checksums.extend(is_seekable.then(|| checksum(piece)));
    }
    Ok(Coded {
        head: head.to_bytes(),
        pieces,
    })
}

/// The log₂ of the groups in a slice. Each slice adds about 100 bytes, but a region must decode the
/// whole of every slice that it touches. In a small genome a region touches few slices, so they can
/// be larger.
fn slice_bits(window_bases: usize) -> u8 {
    match window_bases {
        ..10_000_000 => 16,
        10_000_000..40_000_000 => 15,
        _ => 14,
    }
}

fn segments(span: &Range<usize>, matches: &[Match]) -> Vec<Segment> {
    let mut segments: Vec<Segment> = Vec::new();
    let chunks = matches.chunks(1 << SEGMENT_BITS);
    let count = chunks.len();
    for chunk in chunks {
        let last = segments.last().cloned().unwrap_or_default();
        let is_last = segments.len() + 1 == count;
        let end = if is_last {
            span.end
        } else {
            chunk[chunk.len() - 1].span.end
        };
        let bases = last.bases.end..end - span.start;
        let copied: usize = chunk.iter().map(|found| found.span.len()).sum();
        let inexact = chunk.iter().filter(|found| !found.is_exact);
        let residuals: usize = inexact.map(|found| found.span.len()).sum();
        segments.push(Segment {
            matches: chunk.len(),
            literals: last.literals.end..last.literals.end + bases.len() - copied,
            residuals: last.residuals.end..last.residuals.end + residuals,
            bases,
        });
    }
    segments
}

/// Collects the `count` literals or residuals of `span`, end to end.
fn gather(
    window: Window<'_>,
    span: &Range<usize>,
    matches: &[Match],
    content: Content,
    count: usize,
) -> Result<BaseBuffer> {
    let mut bytes = memory::zeroed_vec(count / 4 + SPARE_BYTES)?;
    let mut out = Appender::new(&mut bytes, 0);
    simd::dispatch(
        #[inline(always)]
        || match content {
            Content::Bases => {
                let mut end = span.start;
                for found in matches {
                    out.extend(window, end, found.span.start - end);
                    end = found.span.end;
                }
                out.extend(window, end, span.end - end);
            }
            Content::Residuals => {
                for found in matches.iter().filter(|found| !found.is_exact) {
                    out.append(
                        found.span.len(),
                        #[inline(always)]
                        |_, done| window.residuals(found.span.start + done, found.diagonal),
                    );
                }
            }
        },
    );
    Ok(BaseBuffer::from_bytes(bytes, count))
}

fn encode_stream(
    stream: &Stream,
    symbols: &BaseBuffer,
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<Vec<u8>>> {
    if symbols.is_empty() {
        return Ok(Vec::new());
    }
    let model = Model::parse(&stream.stored_tables)?;
    tables::encode_slices(
        &model,
        symbols.as_bases(),
        stream.slice_groups(),
        threads,
        monitor,
    )
}
