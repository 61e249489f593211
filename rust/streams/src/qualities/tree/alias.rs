//! Alias tables. A leaf's 4,096 rANS slots lie in equal buckets, one for each symbol. A bucket gives
//! its first slots to that symbol and the rest to one other, its *alias*, so a decoder finds the
//! symbol of a slot in one small entry, and hundreds of tables still fit the cache.

use dnacomp_entropy::weights;
use dnacomp_runtime::{Result, memory};

use super::lanes::{Table, zeroed_table};
use super::model::Model;

pub const SLOT_BITS: u32 = weights::TOTAL_BITS;
pub const SLOTS: u32 = 1 << SLOT_BITS;

#[derive(Debug, Clone, Copy)]
struct Bucket {
    /// How many of the bucket's slots go to its own symbol. They are that symbol's first slots.
    own_slots: u32,
    alias: usize,
    /// How many of the alias's slots come before the alias's slots in this bucket.
    alias_slots_before: u32,
}

/// A leaf's frequency for each symbol that fits its bits.
fn frequencies(model: &Model, weights: &[u8]) -> Vec<u32> {
    let mut frequencies = vec![0; 1 << model.symbol_bits()];
    for (symbol, frequency) in model.symbols().zip(weights::frequencies(weights)) {
        frequencies[symbol] = frequency;
    }
    frequencies
}

fn buckets(frequencies: &[u32]) -> Vec<Bucket> {
    let size = SLOTS / frequencies.len() as u32;
    let unshared = |(alias, &own_slots)| Bucket {
        own_slots,
        alias,
        alias_slots_before: 0,
    };
    let mut buckets = Vec::from_iter(frequencies.iter().enumerate().map(unshared));
    let mut underfull =
        Vec::from_iter((0..buckets.len()).filter(|&index| frequencies[index] < size));
    let mut overfull =
        Vec::from_iter((0..buckets.len()).filter(|&index| frequencies[index] > size));
    while let (Some(taker), Some(giver)) = (underfull.pop(), overfull.pop()) {
        buckets[giver].own_slots -= size - buckets[taker].own_slots;
        let kept = buckets[giver].own_slots;
        (buckets[taker].alias, buckets[taker].alias_slots_before) = (giver, kept);
        match kept.cmp(&size) {
            std::cmp::Ordering::Less => underfull.push(giver),
            std::cmp::Ordering::Equal => {}
            std::cmp::Ordering::Greater => overfull.push(giver),
        }
    }
    buckets
}

/// Two words for each `leaf << symbol_bits | bucket`: the bucket's own symbol, and above it the
/// alias. Each is `symbol << 24 | (frequency - 1) << 12 | low`. In the first word, `low` is how many of the
/// bucket's slots the own symbol has. In the second, a slot's index in the bucket plus `low`,
/// modulo 4,096, is that slot's index among all slots of the alias.
pub fn decoding_table(model: &Model) -> Result<Box<Table<u64>>> {
    let (mut words, mut index) = (zeroed_table()?, 0);
    for weights in model.weights.chunks(model.alphabet.len()) {
        let frequencies = frequencies(model, weights);
        let word = |symbol: usize, low: u32| {
            (symbol as u32) << 24 | frequencies[symbol].saturating_sub(1) << 12 | (low % SLOTS)
        };
        for (symbol, bucket) in buckets(&frequencies).into_iter().enumerate() {
            let offset = bucket.alias_slots_before.wrapping_sub(bucket.own_slots);
            let (own, alias) = (word(symbol, bucket.own_slots), word(bucket.alias, offset));
            words[index] = u64::from(alias) << 32 | u64::from(own);
            index += 1;
        }
    }
    Ok(words)
}

pub struct EncodingTables {
    /// For each `leaf << symbol_bits | symbol`: the sum of the lower symbols' frequencies in the
    /// high half, and the symbol's frequency in the low half. Padded to 2¹⁶ entries, so that a
    /// look-up needs no bounds check.
    pub spans: Vec<u32>,
    /// For each leaf, its slots in the order of their symbols.
    pub slots: Vec<u16>,
}

pub fn encoding_tables(model: &Model) -> Result<EncodingTables> {
    let mut spans = Vec::with_capacity(model.leaf_count() << model.symbol_bits());
    let mut slots = memory::zeroed_vec(model.leaf_count() * SLOTS as usize)?;
    let size = SLOTS >> model.symbol_bits();
    let leaves = model.weights.chunks(model.alphabet.len());
    for (weights, slots) in leaves.zip(slots.chunks_mut(SLOTS as usize)) {
        let frequencies = frequencies(model, weights);
        let (first_span, mut start) = (spans.len(), 0);
        for &frequency in &frequencies {
            spans.push(start << 16 | frequency);
            start += frequency;
        }
        let mut assign = |symbol: usize, before: u32, first: u32, count: u32| {
            let start = (spans[first_span + symbol] >> 16) + before;
            for (offset, slot) in slots[start as usize..][..count as usize]
                .iter_mut()
                .enumerate()
            {
                *slot = first as u16 + offset as u16;
            }
        };
        for (symbol, bucket) in buckets(&frequencies).into_iter().enumerate() {
            let (first, own) = (symbol as u32 * size, bucket.own_slots);
            assign(symbol, 0, first, own);
            assign(
                bucket.alias,
                bucket.alias_slots_before,
                first + own,
                size - own,
            );
        }
    }
    spans.resize(1 << 16, 0);
    Ok(EncodingTables { spans, slots })
}
