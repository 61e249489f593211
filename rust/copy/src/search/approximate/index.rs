//! A hash table of seeds, which proposes earlier places that resemble each new one.
//!
//! It grows by being built again. At its largest it forgets the oldest seeds first, and leaves
//! distant matches to the exact pass.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::{Monitor, Result, parallel, simd};

use super::seeds::{Scanner, Seed, tolerance};
use super::{Effort, Hit, TASK_BASES, tasks, tasks_at_a_time};
use crate::matches::Diagonal;
use crate::search::parts;
use crate::window::{WORD_BASES, Window};

const SLOTS: usize = 8;
/// A seed belongs to a large family of repeats if this many slots of its bucket resemble it.
const LARGE_FAMILY: usize = 6;
const MIN_BUCKETS: usize = 64;
const PREFETCH_AHEAD: usize = 24;
const MAX_SHARDS: usize = 16;

/// The seeds with one hash, the latest first. A bucket fills one cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Bucket {
    checks: [u32; SLOTS],
    /// The seeds' positions modulo 2³². A seed more than 2³² bases back proposes a wrong source,
    /// which the parse rejects.
    positions: [u32; SLOTS],
}

pub struct SeedIndex {
    effort: Effort,
    max_buckets: usize,
    buckets: Option<Table<Bucket>>,
    /// All the spans whose seeds belong in the index. The first `held` spans have been inserted.
    spans: Vec<Range<usize>>,
    held: usize,
    /// Two seeds resemble each other if their checks differ in at most this many bits.
    tolerance: u32,
}

impl SeedIndex {
    pub fn new(effort: Effort, max_bytes: usize) -> Self {
        Self {
            effort,
            max_buckets: (max_bytes / size_of::<Bucket>()).clamp(MIN_BUCKETS, 1 << 31),
            buckets: None,
            spans: Vec::new(),
            held: 0,
            tolerance: 0,
        }
    }

    pub fn effort(&self) -> Effort {
        self.effort
    }

    /// Queues `spans`, whose seeds are inserted by the next call of [`prepare`](Self::prepare).
    pub fn add_later(&mut self, spans: &[Range<usize>]) {
        let long_enough = spans.iter().filter(|span| span.len() >= WORD_BASES);
        self.spans
            .extend(long_enough.flat_map(|span| parts(span.clone(), 2 * TASK_BASES)));
    }

    /// Sizes the table for the queued and the `upcoming` spans, and inserts the queued ones. The
    /// caller must then pass all of `upcoming` to [`add`](Self::add).
    pub fn prepare(
        &mut self,
        window: Window<'_>,
        upcoming: &[Range<usize>],
        threads: usize,
        monitor: &Monitor,
    ) -> Result<()> {
        let bases = |spans: &[Range<usize>]| spans.iter().map(Range::len).sum::<usize>();
        let bases_per_bucket = SLOTS << self.effort.sparseness;
        let wanted = (bases(&self.spans) + bases(upcoming)) / bases_per_bucket;
        let size = self.buckets.as_ref().map_or(0, |buckets| buckets.len());
        if size == 0 || (wanted > size + size / 4 && size < self.max_buckets) {
            let size = wanted.max(4 * size).clamp(MIN_BUCKETS, self.max_buckets);
            // The old table is freed first, so that the two are never in memory together.
            (self.buckets, self.held) = (None, 0);
            self.buckets = Some(Table::zeroed(size)?);
        }
        self.tolerance = tolerance(window, upcoming);
        let mut waiting = std::mem::take(&mut self.spans);
        let missing = &waiting[self.held..];
        // Spans far larger than the table are not indexed, since their last seeds would evict all
        // the others.
        if bases(missing) <= 2 * self.max_buckets * bases_per_bucket {
            for round in tasks(missing).chunks(tasks_at_a_time(threads)) {
                let spans: Vec<_> = round.iter().map(|task| &missing[task.clone()]).collect();
                self.add(window, &spans, false, threads, monitor)?;
            }
        } else {
            waiting.truncate(self.held);
        }
        waiting.extend_from_slice(upcoming);
        (self.held, self.spans) = (waiting.len(), waiting);
        Ok(())
    }

    /// Inserts the seeds of each task's spans. Returns the hits by task and then by shard, each
    /// list in order of position.
    pub fn add(
        &mut self,
        window: Window<'_>,
        tasks: &[&[Range<usize>]],
        wants_hits: bool,
        threads: usize,
        monitor: &Monitor,
    ) -> Result<Vec<Vec<Vec<Hit>>>> {
        let buckets = self.buckets.as_mut().expect("`prepare` comes first");
        let scanner = Scanner::new(buckets.len(), self.effort.sparseness);
        // Each thread works on one shard (a range) of the buckets, so every bucket receives its
        // seeds in order of position.
        let shard_size = buckets.len().div_ceil(threads.clamp(1, MAX_SHARDS));
        let shards = buckets.len().div_ceil(shard_size);
        let seeds = parallel::map(threads, tasks, |spans| {
            monitor.check()?;
            Ok(seeds_by_shard(window, scanner, spans, shards, shard_size))
        })?;
        let visitor = Visitor {
            proposals: if wants_hits { self.effort.proposals } else { 0 },
            tolerance: self.tolerance,
        };
        let by_shard = parallel::map(
            threads,
            buckets.chunks_mut(shard_size).enumerate(),
            |(shard, buckets)| {
                let hits = seeds
                    .iter()
                    .map(|seeds| visitor.visit_all(&seeds[shard], buckets));
                Ok(hits.collect::<Vec<_>>())
            },
        )?;
        let mut by_task = vec![Vec::new(); tasks.len()];
        for shard in by_shard {
            by_task
                .iter_mut()
                .zip(shard)
                .for_each(|(task, hits)| task.push(hits));
        }
        Ok(by_task)
    }
}

/// The seeds of `spans`, in one list for each shard. A seed's bucket number counts from the start
/// of its shard.
fn seeds_by_shard(
    window: Window<'_>,
    scanner: Scanner,
    spans: &[Range<usize>],
    shards: usize,
    shard_size: usize,
) -> Vec<Vec<Seed>> {
    let expected = spans.iter().map(Range::len).sum::<usize>() / 3 / shards;
    let mut seeds: Vec<_> = (0..shards).map(|_| Vec::with_capacity(expected)).collect();
    // Multiplying by this reciprocal divides any 32-bit bucket number exactly by `shard_size`.
    let reciprocal = u128::from(u64::MAX / shard_size as u64 + 1);
    simd::dispatch(
        #[inline(always)]
        || {
            for span in spans {
                scanner.scan(
                    window,
                    span,
                    #[inline(always)]
                    |mut seed| {
                        let shard = ((u128::from(seed.bucket) * reciprocal) >> 64) as usize;
                        seed.bucket -= (shard * shard_size) as u32;
                        seeds[shard].push(seed);
                    },
                );
            }
        },
    );
    seeds
}

#[derive(Clone, Copy)]
struct Visitor {
    proposals: usize,
    tolerance: u32,
}

impl Visitor {
    fn visit_all(self, seeds: &[Seed], buckets: &mut [Bucket]) -> Vec<Hit> {
        let mut hits = Vec::with_capacity(seeds.len() / 2);
        simd::dispatch(
            #[inline(always)]
            || {
                for (index, seed) in seeds.iter().enumerate() {
                    if let Some(later) = seeds.get(index + PREFETCH_AHEAD) {
                        simd::prefetch(buckets, later.bucket as usize);
                    }
                    self.visit(seed, &mut buckets[seed.bucket as usize], &mut hits);
                }
            },
        );
        hits
    }

    #[inline(always)]
    fn visit(self, seed: &Seed, bucket: &mut Bucket, hits: &mut Vec<Hit>) {
        // A rank has the number of differing check bits above the slot's number, so the least rank
        // also tells the best slot.
        let mut ranks: [u32; SLOTS] = std::array::from_fn(|slot| {
            ((bucket.checks[slot] ^ seed.check) >> 1).count_ones() * SLOTS as u32 + slot as u32
        });
        let worst_rank = (self.tolerance + 1) * SLOTS as u32;
        let least =
            |ranks: &[u32; SLOTS]| ranks.iter().fold(u32::MAX, |least, &rank| least.min(rank));
        let mut best = least(&ranks);
        if best < worst_rank {
            let relatives = ranks.iter().filter(|&&rank| rank < worst_rank).count();
            for _ in 0..self.proposals {
                if best >= worst_rank {
                    break;
                }
                hits.push(hit(seed, bucket, best as usize % SLOTS));
                ranks = ranks.map(|rank| if rank == best { u32::MAX } else { rank });
                best = least(&ranks);
            }
            // In a large family, the new seed replaces only the latest one, so the first members
            // stay in the bucket. If each member copied a recent member, reading a region would
            // have to go back through all of them.
            if relatives >= LARGE_FAMILY {
                (bucket.checks[0], bucket.positions[0]) = (seed.check, seed.position as u32);
                return;
            }
        }
        let pushed = |slots: [u32; SLOTS], new| {
            std::array::from_fn(|slot| if slot == 0 { new } else { slots[slot - 1] })
        };
        *bucket = Bucket {
            checks: pushed(bucket.checks, seed.check),
            positions: pushed(bucket.positions, seed.position as u32),
        };
    }
}

#[inline(always)]
fn hit(seed: &Seed, bucket: &Bucket, slot: usize) -> Hit {
    let distance = (seed.position as u32).wrapping_sub(bucket.positions[slot]);
    let is_reverse = (seed.check ^ bucket.checks[slot]) & 1 == 1;
    let first = seed.position + (WORD_BASES - 1) * usize::from(is_reverse);
    Hit {
        position: seed.position,
        diagonal: Diagonal::through(
            seed.position,
            first as i64 - i64::from(distance),
            is_reverse,
        ),
    }
}
