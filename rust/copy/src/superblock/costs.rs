//! Estimates which of a superblock's bases its bytes were spent on.
//!
//! The matches of a segment share its bytes equally, and so do the symbols of a slice.

use dnacomp_entropy::rans::GROUP_SYMBOLS;
use dnacomp_runtime::Result;

use super::head::{Head, Stream};
use crate::script::{Placed, Segment};

/// For each of the rising `positions`, about how many bytes the bases before it take.
///
/// `origin` is the superblock's position in the window. Only the script is decoded.
pub fn bytes_before(
    head: &Head,
    pieces: &[u8],
    origin: usize,
    positions: &[usize],
) -> Result<Vec<f64>> {
    if head.matches == 0 {
        let in_literals = |&position: &usize| stream_bytes(head, &head.literals, position);
        return Ok(positions.iter().map(in_literals).collect());
    }
    let tables = head.parse_script_tables()?;
    let mut found = Vec::with_capacity(positions.len());
    for (number, segment) in head.segments.iter().enumerate() {
        let is_last = number + 1 == head.segments.len();
        let rest = &positions[found.len()..];
        let count = rest.partition_point(|&position| is_last || position < segment.bases.end);
        if count == 0 {
            continue;
        }
        let piece = head.piece(number);
        let bytes = head.checked(number, pieces.get(piece.clone()))?;
        let matches = head.decode_segment(&tables, number, bytes, origin)?;
        found.extend(rest[..count].iter().map(|&position| {
            let position = position.clamp(segment.bases.start, segment.bases.end);
            let [begun, literals, residuals] = counts_before(segment, &matches, position);
            let script = piece.start as f64 + (piece.len() * begun) as f64 / matches.len() as f64;
            script
                + stream_bytes(head, &head.literals, literals)
                + stream_bytes(head, &head.residuals, residuals)
        }));
    }
    Ok(found)
}

/// Counts what begins before `position`: matches within the segment, and literals and residuals
/// within the superblock.
fn counts_before(segment: &Segment, matches: &[Placed], position: usize) -> [usize; 3] {
    let begun = matches.partition_point(|placed| placed.span().start < position);
    let (mut copied, mut residuals) = (0, segment.residuals.start);
    for placed in &matches[..begun] {
        let length = placed.span().end.min(position) - placed.span().start;
        copied += length;
        residuals += placed.residuals_start().map_or(0, |_| length);
    }
    let literals = segment.literals.start + (position - segment.bases.start - copied);
    [begun, literals, residuals]
}

fn stream_bytes(head: &Head, stream: &Stream, symbols: usize) -> f64 {
    if stream.symbols == 0 {
        return 0.0;
    }
    let (symbols, per_slice) = (
        symbols.min(stream.symbols),
        stream.slice_groups() * GROUP_SYMBOLS,
    );
    let slice = (symbols / per_slice).min(stream.slices() - 1);
    let in_slice = per_slice.min(stream.symbols - slice * per_slice);
    let share = (symbols - slice * per_slice) as f64 / in_slice as f64;
    let piece = head.piece(stream.first_piece + slice);
    (piece.start - head.piece(stream.first_piece).start) as f64 + share * piece.len() as f64
}
