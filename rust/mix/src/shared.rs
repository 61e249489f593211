//! What all groups read during an epoch, and add to between epochs.

use dnacomp_runtime::parallel::Pool;
use dnacomp_runtime::vector::{LANES, SetBits, U32x8, outlined};
use dnacomp_runtime::{Monitor, Result};
use dnacomp_seq::Bases;

use crate::geometry::{Geometry, MARGIN_BASES};
use crate::history::History;
use crate::model::counts::CountTable;
use crate::params::Params;
use crate::recent::Recent;
use crate::repeats::index::{Index, Insertion};

/// Bases of the window that one worker scans at a time.
const PIECE_BASES: usize = 1 << 15;
/// Only this many bases at the window's end are counted. Counts are halved when full, so earlier
/// bases would have no lasting effect.
const COUNTED_BASES: usize = 1 << 27;

pub struct Shared {
    pub history: History,
    pub indexes: Vec<Index>,
    pub counts: Vec<CountTable>,
}

/// The shared tables as plain slices, which are quicker to reach in the inner loop.
pub struct Snapshot<'a> {
    pub history: &'a [u8],
    pub indexes: Vec<&'a [u32]>,
    pub counts: Vec<&'a [u16]>,
}

/// The seeds and words that one group met in one epoch, with a list for each index and count table.
#[derive(Default)]
pub struct Updates {
    pub seeds: [Vec<Insertion>; 2],
    pub counts: [Vec<u32>; 2],
}

impl Updates {
    pub fn clear(&mut self) {
        self.seeds.iter_mut().for_each(Vec::clear);
        self.counts.iter_mut().for_each(Vec::clear);
    }
}

impl Shared {
    pub fn new(params: &Params, geometry: &Geometry, window: &[Bases<'_>]) -> Result<Self> {
        Ok(Self {
            history: History::new(geometry, window)?,
            indexes: params
                .indexes()
                .map(|shape| Index::new(shape, geometry))
                .collect::<Result<_>>()?,
            counts: params
                .count_orders()
                .map(CountTable::new)
                .collect::<Result<_>>()?,
        })
    }

    pub fn snapshot(&self) -> Snapshot<'_> {
        Snapshot {
            history: self.history.bytes(),
            indexes: self
                .indexes
                .iter()
                .map(|index| &index.entries[..])
                .collect(),
            counts: self.counts.iter().map(|table| &table.counts[..]).collect(),
        }
    }

    /// Applies the groups' updates to the shared tables. Each worker takes a part of every table
    /// and goes through all updates in order, so the result is the same for any number of workers.
    pub fn add(&mut self, updates: &[&Updates], pool: &Pool<'_>) {
        let mut shares: Vec<_> = (0..pool.threads())
            .map(|_| (Vec::new(), Vec::new()))
            .collect();
        for (number, index) in self.indexes.iter_mut().enumerate() {
            for (share, part) in shares.iter_mut().zip(index.parts(pool.threads())) {
                share.0.push((number, part));
            }
        }
        for (number, table) in self.counts.iter_mut().enumerate() {
            for (share, part) in shares.iter_mut().zip(table.parts(pool.threads())) {
                share.1.push((number, part));
            }
        }
        pool.for_each(&mut shares, |(index_parts, count_parts)| {
            for group in updates {
                for (number, part) in index_parts.iter_mut() {
                    part.insert(&group.seeds[*number]);
                }
                for (number, part) in count_parts.iter_mut() {
                    part.count(&group.counts[*number]);
                }
            }
        });
    }

    /// Adds the window's `length` bases to the indexes, and its last [`COUNTED_BASES`] to the count
    /// tables.
    pub fn add_window<const AVX2: bool>(
        &mut self,
        length: usize,
        pool: &Pool<'_>,
        monitor: &Monitor,
    ) -> Result<()> {
        const PIECES_AT_ONCE: usize = 16;
        let mut pieces: Vec<_> = (0..PIECES_AT_ONCE)
            .map(|_| (0, Updates::default()))
            .collect();
        for first in (0..length).step_by(PIECES_AT_ONCE * PIECE_BASES) {
            monitor.check()?;
            pieces
                .iter_mut()
                .enumerate()
                .for_each(|(number, piece)| piece.0 = first + number * PIECE_BASES);
            pool.for_each(&mut pieces, |(first, updates)| {
                outlined!(self.scan::<AVX2>(*first, length, updates))
            });
            self.add(
                &pieces.iter().map(|piece| &piece.1).collect::<Vec<_>>(),
                pool,
            );
        }
        Ok(())
    }

    /// Collects the seeds and words of the piece of the window from `first`. It scans in eight
    /// lanes, each starting 32 bases early to fill `Recent`.
    #[inline(always)]
    fn scan<const AVX2: bool>(&self, first: usize, length: usize, updates: &mut Updates) {
        const WARM_UP_BASES: usize = 32;
        updates.clear();
        let bytes = self.history.bytes();
        let history = Bases::new(bytes, bytes.len() * 4).unwrap_or_default();
        let stretch = PIECE_BASES / LANES;
        let origins = U32x8::<AVX2>::lane_numbers() * stretch as u32
            + (MARGIN_BASES + first - WARM_UP_BASES) as u32;
        let steps = (U32x8::<AVX2>::splat(
            (length.saturating_sub(first).min(PIECE_BASES) + WARM_UP_BASES) as u32,
        )) - U32x8::lane_numbers() * stretch as u32;
        let counted = first + COUNTED_BASES >= length;
        let (mut recent, mut upcoming) = (Recent::<AVX2>::new(), U32x8::zero());
        for step in 0..(WARM_UP_BASES + stretch).min(steps[0] as usize) {
            if step % 16 == 0 {
                for lane in 0..LANES {
                    upcoming[lane] = history.word(origins[lane] as usize + step) as u32;
                }
            }
            recent.push(upcoming & 3);
            upcoming = upcoming >> 2;
            if step < WARM_UP_BASES {
                continue;
            }
            let active = steps.above(step as u32);
            for (index, seeds) in self.indexes.iter().zip(&mut updates.seeds) {
                let found = index.scheme.seeds(&recent, origins + recent.step);
                for lane in SetBits((found.sampled & active).bits()) {
                    seeds.push(Insertion {
                        half: found.halves[lane],
                        entry: found.entries[lane],
                    });
                }
            }
            if counted {
                for (table, seen) in self.counts.iter().zip(&mut updates.counts) {
                    CountTable::collect_words(
                        table.order,
                        &recent,
                        active.bits().count_ones() as usize,
                        seen,
                    );
                }
            }
        }
    }
}
