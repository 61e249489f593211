//! A prefix code in which every byte has a codeword.

use dnacomp_runtime::{Error, Result};

use crate::varint::Reader;

pub const MAX_CODEWORD_BITS: usize = 11;

pub struct Code {
    pub lengths: [u8; 256],
}

impl Code {
    /// Huffman's code, with the counts of rare bytes raised until no codeword is too long.
    pub fn from_counts(counts: &[usize; 256]) -> Self {
        let mut order: [u8; 256] = std::array::from_fn(|byte| byte as u8);
        order.sort_unstable_by_key(|&byte| (counts[usize::from(byte)], byte));
        let mut floor = (counts.iter().sum::<usize>() >> (MAX_CODEWORD_BITS + 1)).max(1);
        loop {
            let depths = depths(order.map(|byte| counts[usize::from(byte)].max(floor)));
            if usize::from(depths[0]) <= MAX_CODEWORD_BITS {
                let mut lengths = [0; 256];
                for (byte, depth) in order.into_iter().zip(depths) {
                    lengths[usize::from(byte)] = depth;
                }
                return Self { lengths };
            }
            floor += floor.div_ceil(4);
        }
    }

    /// Writes the codewords' lengths. The first byte has a field width in its high nibble and the
    /// shortest length in its low nibble. Then each of the 256 lengths follows, less the shortest,
    /// in a field of that width.
    pub fn write(&self, out: &mut Vec<u8>) {
        let shortest = self.lengths.into_iter().fold(u8::MAX, u8::min);
        let longest = self.lengths.into_iter().fold(0, u8::max);
        let width = (u8::BITS - (longest - shortest).leading_zeros()) as u8;
        out.push(width << 4 | shortest);
        for eight in self.lengths.as_chunks::<8>().0 {
            let push = |bits: u32, length: &u8| bits << width | u32::from(length - shortest);
            let bits = eight.iter().rev().fold(0, push);
            out.extend_from_slice(&bits.to_le_bytes()[..usize::from(width)]);
        }
    }

    pub fn read(input: &mut Reader<'_>) -> Result<Self> {
        const DAMAGED: Error = Error::Corrupt("a Huffman code is impossible");
        let head = input.byte()?;
        let (width, shortest) = (usize::from(head >> 4), head & 15);
        let mut lengths = [0; 256];
        for eight in lengths.as_chunks_mut::<8>().0 {
            let mut bits = [0; 4];
            (bits.get_mut(..width).ok_or(DAMAGED)?).copy_from_slice(input.bytes(width)?);
            *eight = std::array::from_fn(|index| {
                shortest + (u32::from_le_bytes(bits) >> (index * width) & ((1 << width) - 1)) as u8
            });
        }
        let space = |&length: &u8| {
            MAX_CODEWORD_BITS
                .checked_sub(length.into())
                .map(|spare| 1 << spare)
        };
        let used: Option<usize> = lengths.iter().map(space).sum();
        (used == Some(1 << MAX_CODEWORD_BITS))
            .then_some(Self { lengths })
            .ok_or(DAMAGED)
    }

    /// The canonical codewords, first bit lowest.
    pub fn codewords(&self) -> [u16; 256] {
        let mut next = [0u16; MAX_CODEWORD_BITS + 2];
        for length in self.lengths {
            next[usize::from(length) + 1] += 2;
        }
        for length in 1..=MAX_CODEWORD_BITS {
            next[length] += 2 * next[length - 1];
        }
        self.lengths.map(|length| {
            let codeword = next[usize::from(length)];
            next[usize::from(length)] += 1;
            codeword.reverse_bits() >> (16 - length)
        })
    }
}

/// The depth of each leaf in Huffman's tree, for weights in rising order.
fn depths(leaves: [usize; 256]) -> [u8; 256] {
    const NODES: usize = 511;
    let mut weights = [usize::MAX; NODES];
    weights[..256].copy_from_slice(&leaves);
    let mut parents = [0; NODES];
    let (mut leaf, mut inner) = (0, 256);
    for node in 256..NODES {
        let mut weight = 0;
        for _ in 0..2 {
            let takes_leaf = leaf < 256 && weights[leaf] <= weights[inner];
            let child = if takes_leaf { &mut leaf } else { &mut inner };
            parents[*child] = node;
            weight += weights[*child];
            *child += 1;
        }
        weights[node] = weight;
    }
    let mut depths = [0; NODES];
    for node in (0..NODES - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    std::array::from_fn(|leaf| depths[leaf])
}
