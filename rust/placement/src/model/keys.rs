//! Codes the places of reads that lie anywhere in the genome. A *key* is such a place as twice its
//! position, plus 1 on the reverse strand, so that the two strands of a position are neighbours.

use dnacomp_entropy::coder::Coder;

use super::coverage::Coverage;

const INSERT_TABLE_BITS: u32 = 16;

/// Stands for a key when the insert size of its pair is looked up or stored.
#[derive(Debug, Clone, Copy)]
pub struct Handle(u64);

#[derive(Debug, Clone)]
pub enum Keys {
    /// All keys below the limit are equally likely.
    Even(u64),
    /// A trie learns where reads fall.
    Learned(Coverage),
    /// The keys are a column of the block's queues, which is coded apart from the reads.
    Listed {
        /// An encoder appends each key. A decoder has them all, and takes the one at `next`.
        keys: Vec<u64>,
        next: usize,
        /// For each hash of a key: the low half of the latest such key plus 1, and its insert size.
        inserts: Vec<(u32, i32)>,
    },
}

impl Keys {
    pub fn listed(keys: Vec<u64>) -> Self {
        let inserts = vec![(0, 0); 1 << INSERT_TABLE_BITS];
        Self::Listed {
            keys,
            next: 0,
            inserts,
        }
    }

    /// Codes a key. A damaged stream may give any key.
    #[inline(always)]
    pub fn code<C: Coder>(&mut self, coder: &mut C, mut key: u64) -> (u64, Handle) {
        match self {
            Self::Even(limit) => key = coder.below(key, *limit),
            Self::Learned(coverage) => {
                let (key, leaf) = coverage.visit(coder, key, false);
                return (key, Handle(leaf as u64));
            }
            Self::Listed { keys, .. } if C::ENCODES => keys.push(key),
            Self::Listed { keys, next, .. } => {
                key = keys.get(*next).copied().unwrap_or(u64::MAX);
                *next += 1;
            }
        }
        (key, Handle(key))
    }

    /// Learns a key that was coded in another way.
    #[inline(always)]
    pub fn count(&mut self, coder: &mut impl Coder, key: u64) -> Handle {
        match self {
            Self::Learned(coverage) => Handle(coverage.visit(coder, key, true).1 as u64),
            _ => Handle(key),
        }
    }

    /// A key that a decoder will come to soon, if it knows one.
    #[inline(always)]
    pub fn upcoming(&self) -> Option<u64> {
        match self {
            Self::Listed { keys, next, .. } => keys.get(next + 2).copied(),
            _ => None,
        }
    }

    /// The insert size of the latest pair that began at a key, if it is remembered.
    #[inline(always)]
    pub fn insert(&self, Handle(handle): Handle) -> Option<i32> {
        match self {
            Self::Even(_) => None,
            Self::Learned(coverage) => coverage.leaves[handle as usize].insert,
            Self::Listed { inserts, .. } => {
                let (check, insert) = inserts[slot(handle)];
                (check == (handle + 1) as u32).then_some(insert)
            }
        }
    }

    #[inline(always)]
    pub fn set_insert(&mut self, Handle(handle): Handle, insert: i32) {
        match self {
            Self::Even(_) => {}
            Self::Learned(coverage) => coverage.leaves[handle as usize].insert = Some(insert),
            Self::Listed { inserts, .. } => inserts[slot(handle)] = ((handle + 1) as u32, insert),
        }
    }
}

#[inline(always)]
fn slot(key: u64) -> usize {
    ((key as u32).wrapping_mul(0x9e37_79b1) >> (32 - INSERT_TABLE_BITS)) as usize
}
