//! Seeds: earlier places that resemble each position.
//!
//! Most substitutions keep a purine a purine, so a seed asks only that the purines and pyrimidines
//! agree. The other bit of each base is stored with it, and ranks the places without a visit to
//! any. Seeds lie where a short pattern occurs on either strand, which gives them a direction.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::{Monitor, Result, parallel, simd};

use super::Effort;
use super::prices::LOW_BITS;
use super::strands::{Offset, Strands, View};

const SLOTS: usize = 8;
/// A seed is the middle of a window of this many bases.
pub const WINDOW: usize = 32;
/// Buckets are fetched for this many positions before any is used.
const BATCH: usize = 10 * SCAN;
/// The positions at which one word shows the whole pattern.
const SCAN: usize = 28;

#[derive(Debug, Clone, Copy)]
pub struct Hit {
    /// Where the window begins.
    pub position: u32,
    pub offset: Offset,
}

/// One cache line; the latest window first.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Bucket {
    checks: [u32; SLOTS],
    windows: [u32; SLOTS],
}

#[derive(Clone, Copy, Default)]
struct Seed {
    position: u32,
    /// The same window, on the strand that has the pattern.
    window: u32,
    check: u32,
    bucket: u32,
}

pub struct Index<'a> {
    buckets: Table<Bucket>,
    scanner: Scanner<'a>,
}

#[derive(Clone, Copy)]
struct Scanner<'a> {
    strands: View<'a>,
    count: usize,
    buckets: usize,
    seed_mask: u64,
    sparseness: u32,
    proposals: usize,
    /// How many of a check's 32 bits may differ.
    tolerance: u32,
}

impl<'a> Index<'a> {
    pub fn new(strands: &'a Strands, effort: Effort) -> Result<Self> {
        let seeds = strands.count >> effort.sparseness;
        let buckets = (seeds / SLOTS).clamp(64, 1 << 23);
        // The pattern fixes some of a seed's bases. The rest tell a few seeds a bucket apart.
        let length = (buckets.ilog2() + effort.sparseness + 3).clamp(16, 32) as usize;
        let scanner = Scanner {
            strands: strands.view(),
            count: strands.count,
            buckets,
            seed_mask: (LOW_BITS >> (2 * (WINDOW - length))) << ((WINDOW - length) / 2 * 2),
            sparseness: effort.sparseness,
            proposals: effort.proposals,
            tolerance: tolerance(strands),
        };
        Ok(Self {
            buckets: Table::zeroed(buckets)?,
            scanner,
        })
    }

    /// Adds the next `stretches`, and returns the hits of each in order.
    pub fn hits(
        &mut self,
        stretches: &[Range<usize>],
        threads: usize,
        monitor: &Monitor,
    ) -> Result<Vec<Vec<Hit>>> {
        // Each thread keeps to its own buckets, so every bucket sees its seeds in the same order.
        let share = self.buckets.len().div_ceil(threads.clamp(1, 8));
        let scanner = self.scanner;
        let shares = self.buckets.chunks_mut(share).enumerate();
        let mut shares = parallel::map(threads, shares, |(number, buckets)| {
            let scan = |stretch: &Range<usize>| {
                monitor.check()?;
                Ok(simd::dispatch(
                    #[inline(always)]
                    || scanner.scan(stretch.clone(), buckets, number * share),
                ))
            };
            stretches.iter().map(scan).collect::<Result<Vec<_>>>()
        })?;
        let all = shares.pop().unwrap_or_default();
        parallel::map(
            threads,
            all.into_iter().enumerate(),
            |(stretch, mut hits)| {
                if !shares.is_empty() {
                    shares.iter().for_each(|share| hits.extend(&share[stretch]));
                    hits.sort_by_key(|hit| hit.position);
                }
                Ok(hits)
            },
        )
    }
}

impl Scanner<'_> {
    #[inline(always)]
    fn scan(self, stretch: Range<usize>, buckets: &mut [Bucket], first_bucket: usize) -> Vec<Hit> {
        let mut hits = Vec::new();
        let end = stretch.end.min((self.count + 1).saturating_sub(WINDOW));
        let mut seeds = [Seed::default(); BATCH + 1];
        for batch in (stretch.start..end).step_by(BATCH) {
            let mut found = 0;
            for start in (batch..end.min(batch + BATCH)).step_by(SCAN) {
                let (forward, reverse) = self.patterns(start);
                let mut places = (forward | reverse) & ((1 << (2 * SCAN.min(end - start))) - 1);
                while places != 0 {
                    let bit = places.trailing_zeros();
                    places &= places - 1;
                    let mut seed = self.seed(start + bit as usize / 2, reverse >> bit & 1 == 1);
                    seed.bucket = seed.bucket.wrapping_sub(first_bucket as u32);
                    let is_ours = (seed.bucket as usize) < buckets.len();
                    simd::prefetch(buckets, seed.bucket as usize * usize::from(is_ours));
                    seeds[found] = seed;
                    found += usize::from(is_ours);
                }
            }
            for seed in &seeds[..found] {
                self.visit(seed, &mut buckets[seed.bucket as usize], &mut hits);
            }
        }
        hits
    }

    /// The windows with purines and then one pyrimidine in the middle, on each strand.
    #[inline(always)]
    fn patterns(self, start: usize) -> (u64, u64) {
        let word = self.strands.word(start + WINDOW / 2 - 2);
        let [first, second, third, fourth] = [0, 2, 4, 6].map(|shift| word >> shift);
        let (forward, reverse) = if self.sparseness == 2 {
            (!second & !third & fourth, !first & second & third)
        } else {
            (
                !first & !second & !third & fourth,
                !first & second & third & fourth,
            )
        };
        (forward & LOW_BITS, reverse & LOW_BITS)
    }

    #[inline(always)]
    fn seed(self, position: usize, is_reverse: bool) -> Seed {
        let mirrored = self.strands.mirror(position, WINDOW);
        let window = std::hint::select_unpredictable(is_reverse, mirrored, position);
        let word = self.strands.word(window);
        let hash = (word & self.seed_mask).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32;
        Seed {
            position: position as u32,
            window: window as u32,
            check: check(word),
            bucket: ((hash * self.buckets as u64) >> 32) as u32,
        }
    }

    #[inline(always)]
    fn visit(self, seed: &Seed, bucket: &mut Bucket, hits: &mut Vec<Hit>) {
        let mut ranks: [u32; SLOTS] = std::array::from_fn(|slot| {
            (bucket.checks[slot] ^ seed.check).count_ones() * SLOTS as u32 + slot as u32
        });
        for _ in 0..self.proposals {
            let best = ranks.iter().fold(u32::MAX, |least, &rank| least.min(rank));
            if best / SLOTS as u32 > self.tolerance {
                break;
            }
            ranks = ranks.map(|rank| if rank == best { u32::MAX } else { rank });
            let offset = bucket.windows[best as usize % SLOTS].wrapping_sub(seed.window) as Offset;
            let offset = if seed.window == seed.position {
                offset
            } else {
                offset.wrapping_neg()
            };
            hits.push(Hit {
                position: seed.position,
                offset,
            });
        }
        let pushed = |slots: [u32; SLOTS], new| {
            std::array::from_fn(|slot| if slot == 0 { new } else { slots[slot - 1] })
        };
        *bucket = Bucket {
            checks: pushed(bucket.checks, seed.check),
            windows: pushed(bucket.windows, seed.window),
        };
    }
}

/// The high bit of each base.
#[inline(always)]
fn check(word: u64) -> u32 {
    let high = word >> 1 & LOW_BITS;
    (high | high >> 31) as u32
}

/// Well below the mismatches between unrelated checks, which are fewer the
/// further the share of G and C is from a half.
fn tolerance(strands: &Strands) -> u32 {
    let words = (0..strands.count).step_by((strands.count / 4096).max(WINDOW));
    let strong = |word: u64| ((word ^ word >> 1) & LOW_BITS).count_ones();
    let total: u32 = words
        .clone()
        .map(|start| strong(strands.view().word(start)))
        .sum();
    let share = total as f32 / (WINDOW * words.len().max(1)) as f32;
    let rate = 2.0 * share * (1.0 - share);
    let mean = WINDOW as f32 * rate;
    (mean - 2.5 * (mean * (1.0 - rate)).sqrt()).max(1.0) as u32
}
