//! From a seed's hash to a few values. Each bucket is one cache line, and what does not fit is
//! dropped: a read has other seeds.

use dnacomp_runtime::{Result, memory::Table, simd};

pub const VALUE_BITS: u32 = 50;
/// At most this many occurrences of a seed are stored. A seed with more lies in a repeat, and says
/// little about a read's place.
const MAX_HITS: u32 = 4;
const SLOTS: usize = 8;

type Bucket = [u64; SLOTS];

pub struct Index {
    /// An entry has 14 check bits of the hash above its value. The check bits are never all zero,
    /// so 0 marks a free slot.
    buckets: Table<Bucket>,
    len: usize,
}

impl Index {
    /// The memory that [`with_capacity`](Self::with_capacity) takes for each entry, rounded up.
    pub const BYTES_PER_ENTRY: usize = size_of::<Bucket>() / Self::LOAD + 1;
    const LOAD: usize = 5;

    pub fn with_capacity(entries: usize) -> Result<Self> {
        Ok(Self {
            buckets: Table::zeroed(entries / Self::LOAD + 16)?,
            len: 0,
        })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_full(&self) -> bool {
        self.len > Self::LOAD * self.buckets.len()
    }

    pub fn memory(&self) -> usize {
        size_of_val(&*self.buckets)
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        simd::prefetch(&self.buckets, self.bucket(hash));
    }

    #[inline(always)]
    pub fn insert(&mut self, hash: u64, value: u64) {
        let index = self.bucket(hash);
        let bucket = &mut self.buckets[index];
        let free = slots_with(bucket, 0);
        if free != 0 && slots_with(bucket, check(hash)).count_ones() < MAX_HITS {
            bucket[free.trailing_zeros() as usize] = check(hash) << VALUE_BITS | value;
            self.len += 1;
        }
    }

    /// Inserts pairs of hash and value in order, and prefetches their buckets.
    #[inline(always)]
    pub fn insert_all(&mut self, entries: &[(u64, u64)]) {
        const AHEAD: usize = 16;
        entries
            .iter()
            .take(AHEAD)
            .for_each(|&(hash, _)| self.prefetch(hash));
        for (index, &(hash, value)) in entries.iter().enumerate() {
            if let Some(&(ahead, _)) = entries.get(index + AHEAD) {
                self.prefetch(ahead);
            }
            self.insert(hash, value);
        }
    }

    /// The values stored under `hash`. Now and then one belongs to another hash with the same check
    /// bits.
    #[inline(always)]
    pub fn get(&self, hash: u64) -> Hits<'_> {
        let bucket = &self.buckets[self.bucket(hash)];
        Hits {
            bucket,
            slots: slots_with(bucket, check(hash)),
        }
    }

    #[inline(always)]
    fn bucket(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.buckets.len() as u128) >> 64) as usize
    }
}

#[inline(always)]
fn check(hash: u64) -> u64 {
    (hash >> 12 & u64::MAX >> VALUE_BITS).max(1)
}

#[inline(always)]
fn slots_with(bucket: &Bucket, check: u64) -> u32 {
    (0..SLOTS).fold(0, |slots, slot| {
        slots | u32::from(bucket[slot] >> VALUE_BITS == check) << slot
    })
}

#[derive(Clone)]
pub struct Hits<'a> {
    bucket: &'a Bucket,
    slots: u32,
}

impl Iterator for Hits<'_> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        let entry = self.bucket.get(self.slots.trailing_zeros() as usize)?;
        self.slots &= self.slots - 1;
        Some(entry % (1 << VALUE_BITS))
    }
}
