//! A block's payload: its settings, any queues, then the range coder.

use dnacomp_entropy::queues::{self, Writer, column};
use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_entropy::varint::{self, Reader};
use dnacomp_runtime::{Error, Monitor, Result, simd};
use dnacomp_seq::{BaseBuffer, Bases};

use crate::model::{Block, Model, Settings, contexts};
use crate::packed::Packed;
use crate::{Alignments, Genome, Layout, Reads, reads, words};

const GAPPED: u8 = 1;
const UNEVEN: u8 = 2;
const QUEUED: u8 = 4;
const FEW_EDITS: u8 = 8;
/// With fewer edits in a block, the tables of their many contexts would cost more than they save.
const MANY_EDITS: usize = 50_000;
/// With even coverage, n reads leave 1/e, or 37%, of n equal bins empty.
const MAX_EMPTY_BINS_PERCENT: usize = 39;
const BAD_QUEUES: Error =
    Error::Corrupt("the settings of placed reads name queues that do not decode");
const READS_BETWEEN_CHECKS: usize = 64;

pub struct Encoded {
    pub payload: Vec<u8>,
    /// The bases of the reads that have no segment, for another codec.
    pub unplaced: BaseBuffer,
}

/// Codes a block's reads. `frontier` is the position of the first contig that no earlier block used.
/// A payload that `is_queued` decodes about three times as fast, and its tables take a few kilobytes.
pub fn encode(
    genome: &Genome,
    reads: &Reads,
    alignments: &Alignments,
    frontier: usize,
    is_queued: bool,
    monitor: &Monitor,
) -> Result<Encoded> {
    let (layout, residues) = (&reads.layout, reads.residues());
    let settings = Settings {
        is_gapped: alignments.edits.is_some(),
        is_uneven: is_uneven(genome, alignments),
        is_queued,
        has_few_edits: is_queued
            && (alignments.edits.as_ref()).is_some_and(|edits| edits.len() < MANY_EDITS),
        frontier: frontier.min(genome.len()),
    };
    let mut model = Model::new(
        Block {
            genome,
            layout,
            residues,
        },
        settings,
        Writer::default(),
        Vec::new(),
    );
    let mut edits = alignments.edits.as_deref().unwrap_or_default();
    let (mut encoder, mut unplaced) = (Encoder::default(), Packed::with_room(layout.residues())?);
    simd::dispatch(
        #[inline(always)]
        || {
            for read in 0..layout.count() {
                if read % READS_BETWEEN_CHECKS == 0 {
                    monitor.check()?;
                }
                if let Some(ahead) = alignments.segments.get(alignments.range(read).end + 4) {
                    genome.prefetch(genome.position(ahead.place));
                }
                if !model.code(
                    &mut encoder,
                    read,
                    alignments.of(read),
                    &mut edits,
                    &mut unplaced,
                )? {
                    let span = layout.span(read);
                    for at in span.clone().step_by(32) {
                        layout.push_bases(&mut unplaced, residues.word(at), at, span.end - at);
                    }
                }
            }
            Ok(())
        },
    )?;
    let flags = GAPPED * u8::from(settings.is_gapped)
        + UNEVEN * u8::from(settings.is_uneven)
        + QUEUED * u8::from(is_queued)
        + FEW_EDITS * u8::from(settings.has_few_edits);
    let mut payload = vec![flags];
    varint::write(&mut payload, settings.frontier as u64);
    if is_queued {
        let ((others, keys), mut queues) = (model.finish(), Writer::default());
        column::write(&mut queues, contexts::KEYS, &keys)?;
        queues.append(&others, 0);
        if queues.symbol_count() > max_symbols(layout) {
            return encode(genome, reads, alignments, frontier, false, monitor);
        }
        varint::write_counted(&mut payload, &queues.finish()?);
    }
    payload.extend(encoder.finish());
    Ok(Encoded {
        payload,
        unplaced: unplaced.finish(),
    })
}

/// Decodes the bases of all the block's reads. `unplaced` are the bases that another codec stored.
pub fn decode(
    genome: &Genome,
    layout: &Layout,
    payload: &[u8],
    unplaced: Bases<'_>,
    monitor: &Monitor,
) -> Result<BaseBuffer> {
    let mut reader = Reader::new(payload);
    let (flags, frontier) = (reader.byte()?, reader.number()?);
    if flags > GAPPED + UNEVEN + QUEUED + FEW_EDITS || frontier > genome.len() as u64 {
        return Err(Error::Corrupt("the settings of placed reads make no sense"));
    }
    let settings = Settings {
        is_gapped: flags & GAPPED != 0,
        is_uneven: flags & UNEVEN != 0,
        is_queued: flags & QUEUED != 0,
        has_few_edits: flags & FEW_EDITS != 0,
        frontier: frontier as usize,
    };
    let (mut queues, mut keys) = (queues::Reader::default(), Vec::new());
    if settings.is_queued {
        let max_symbols = max_symbols(layout);
        let stored = reader.counted_bytes()?;
        queues =
            queues::Reader::new(stored, contexts::END, max_symbols).map_err(
                |error| match error {
                    Error::Corrupt(_) => BAD_QUEUES,
                    other => other,
                },
            )?;
        keys = column::read(&mut queues, contexts::KEYS, &mut layout.residues())?;
    }
    let mut model = Model::new(
        Block {
            genome,
            layout,
            residues: Bases::default(),
        },
        settings,
        queues,
        keys,
    );
    let (mut decoder, mut out) = (
        Decoder::new(reader.rest()),
        Packed::with_room(layout.residues())?,
    );
    let mut taken = 0;
    simd::dispatch(
        #[inline(always)]
        || {
            for read in 0..layout.count() {
                if read % READS_BETWEEN_CHECKS == 0 {
                    monitor.check()?;
                }
                if !model.code(&mut decoder, read, &[], &mut &[][..], &mut out)? {
                    let span = layout.span(read);
                    for at in span.clone().step_by(32) {
                        let count = words::count(layout.called(at, span.end - at));
                        reads::copy(&mut out, unplaced, taken..taken + count);
                        taken += count;
                    }
                }
            }
            Ok(())
        },
    )?;
    let (queues, unused_keys) = model.finish();
    queues.finish()?;
    if taken != unplaced.len() || !unused_keys.is_empty() {
        return Err(Error::Corrupt(
            "the unplaced bases or the places do not match their reads",
        ));
    }
    Ok(out.finish())
}

/// The most symbols that a block's queues may hold, which bounds a decoder's memory.
fn max_symbols(layout: &Layout) -> usize {
    4 * layout.residues()
}

/// Whether the reads crowd together more than chance would have it. Of two consecutive reads that
/// lie close together, and so may be mates, only the first read is counted.
fn is_uneven(genome: &Genome, alignments: &Alignments) -> bool {
    let mut positions = Vec::new();
    let mut latest = None;
    for read in 0..alignments.ends.len() {
        if let Some(first) = alignments.of(read).first() {
            let position = genome.position(first.place);
            match latest.take() {
                Some(before) if position.abs_diff(before) < 1000 => continue,
                _ => latest = Some(position),
            }
            positions.push(position);
        }
    }
    let bins = positions.len().min(genome.len());
    let mut is_used = vec![false; bins];
    let scale = ((bins as u128) << 40) / genome.len().max(1) as u128;
    for position in positions {
        is_used[((position as u128 * scale) >> 40) as usize] = true;
    }
    let empty = is_used.iter().filter(|&&is_used| !is_used).count();
    bins == genome.len() || 100 * empty > MAX_EMPTY_BINS_PERCENT * bins
}
