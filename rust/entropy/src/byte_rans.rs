//! Order-1 static rANS over bytes: each is coded in the context of the one before.
//!
//! The stream is cut into four lanes with a state each, so that the processor overlaps their steps.
//! A payload holds the stream's size, the frequency tables, the four states and the 16-bit words.

use dnacomp_runtime::{Error, Monitor, Result, memory};

use crate::sized::{declared_size, with_size};
use crate::varint::{self, Reader};

const LANES: usize = 4;
const FREQUENCY_BITS: u32 = 12;
const TOTAL: u32 = 1 << FREQUENCY_BITS;
/// The lower bound of a state. States stay below 2³¹, and are renormalised 16 bits at a time.
const LOWEST_STATE: u32 = 1 << 15;
const STEPS_BETWEEN_CHECKS: usize = 1 << 20;

const DAMAGED: Error = Error::Corrupt("an rANS stream does not decode");

/// A table indexed by the previous byte, then by the current byte.
type ByContext<T> = [[T; 256]; 256];

fn zeroed_by_context<T: bytemuck::Pod>() -> Result<Box<ByContext<T>>> {
    let rows = memory::zeroed_vec::<[T; 256]>(256)?.into_boxed_slice();
    Ok(rows.try_into().unwrap_or_else(|_| unreachable!()))
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Symbol {
    /// 2⁴³ divided by the frequency, rounded up. Multiplying by this and shifting divides any state
    /// exactly by the frequency.
    reciprocal: u64,
    start: u32,
    frequency: u32,
}

/// The length of each lane in a stream of `size` bytes. The last lane also takes the remainder.
fn lane_length(size: usize) -> usize {
    size / LANES
}

pub fn encode(stream: &[u8], monitor: &Monitor) -> Result<Vec<u8>> {
    let length = lane_length(stream.len());
    let lanes: [&[u8]; LANES] = std::array::from_fn(|lane| &stream[lane * length..][..length]);
    let last = &stream[(LANES - 1) * length..];
    let before =
        |lane: &[u8], index: usize| usize::from(if index == 0 { 0 } else { lane[index - 1] });

    let mut counts = zeroed_by_context::<u32>()?;
    for index in 0..length {
        for lane in lanes {
            counts[before(lane, index)][usize::from(lane[index])] += 1;
        }
    }
    for index in length..last.len() {
        counts[before(last, index)][usize::from(last[index])] += 1;
    }
    let mut payload = with_size(stream.len(), &[]);
    let symbols = write_tables(&counts, &mut payload)?;

    let mut words = memory::zeroed_vec::<u16>(stream.len() + 1)?;
    let mut used = 0;
    let mut states = [LOWEST_STATE; LANES];
    let mut put = |state: &mut u32, lane: &[u8], index: usize| {
        let symbol = &symbols[before(lane, index)][usize::from(lane[index])];
        let is_full = *state >> (31 - FREQUENCY_BITS) >= symbol.frequency;
        words[used] = *state as u16;
        used += usize::from(is_full);
        let kept = std::hint::select_unpredictable(is_full, *state >> 16, *state);
        let quotient = ((u64::from(kept) * symbol.reciprocal) >> 43) as u32;
        *state = kept + symbol.start + quotient * (TOTAL - symbol.frequency);
    };
    for index in (length..last.len()).rev() {
        put(&mut states[LANES - 1], last, index);
    }
    for index in (0..length).rev() {
        if index % STEPS_BETWEEN_CHECKS == 0 {
            monitor.check()?;
        }
        for lane in (0..LANES).rev() {
            put(&mut states[lane], lanes[lane], index);
        }
    }
    payload.extend(states.iter().flat_map(|state| state.to_le_bytes()));
    payload.extend(
        words[..used]
            .iter()
            .rev()
            .flat_map(|word| word.to_le_bytes()),
    );
    Ok(payload)
}

/// Writes the alphabet and then, for each byte of the alphabet, the frequencies of the bytes that
/// follow that byte.
fn write_tables(counts: &ByContext<u32>, payload: &mut Vec<u8>) -> Result<Box<ByContext<Symbol>>> {
    let mut occurs = [false; 256];
    occurs[0] = true;
    for row in counts {
        (occurs.iter_mut().zip(row)).for_each(|(occurs, &count)| *occurs |= count > 0);
    }
    let alphabet: Vec<usize> = (0..256).filter(|&byte| occurs[byte]).collect();
    payload.push((alphabet.len() - 1) as u8);
    payload.extend(alphabet[1..].iter().map(|&byte| byte as u8));
    let mut symbols = zeroed_by_context::<Symbol>()?;
    for &context in &alphabet {
        let row: Vec<u32> = alphabet.iter().map(|&byte| counts[context][byte]).collect();
        let mut start = 0;
        for (&byte, frequency) in alphabet.iter().zip(frequencies(&row)) {
            if start < TOTAL {
                varint::write(payload, frequency.into());
            }
            symbols[context][byte] = Symbol {
                reciprocal: (1u64 << 43).div_ceil(frequency.max(1).into()),
                start,
                frequency,
            };
            start += frequency;
        }
    }
    Ok(symbols)
}

/// Scales `counts` to add up to `TOTAL`. A count that is not zero stays above zero.
fn frequencies(counts: &[u32]) -> Vec<u32> {
    let sum: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    let spare = u64::from(TOTAL) - counts.iter().filter(|&&count| count > 0).count() as u64;
    let scale =
        |&count: &u32| (u64::from(count) * spare / sum.max(1)) as u32 + u32::from(count > 0);
    let mut scaled: Vec<u32> = counts.iter().map(scale).collect();
    let commonest = (0..counts.len()).rev().max_by_key(|&index| counts[index]);
    scaled[commonest.unwrap_or(0)] += TOTAL - scaled.iter().sum::<u32>();
    scaled
}

/// Restores a stream of at most `limit` bytes.
pub fn decode(payload: &[u8], limit: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let (size, coded) = declared_size(payload, limit)?;
    let mut reader = Reader::new(coded);
    let count = reader.byte()?;
    let alphabet = [&[0], reader.bytes(count.into())?].concat();
    let (ranks, intervals) = read_tables(&mut reader, alphabet.len())?;
    let states = reader.bytes(4 * LANES)?.as_chunks().0;
    let mut states: [u32; LANES] = std::array::from_fn(|lane| u32::from_le_bytes(states[lane]));
    let words: &[[u8; 2]] = reader.rest().as_chunks().0;

    let mut stream = memory::zeroed_vec(size)?;
    let mut contexts = [0u8; LANES];
    let mut used = 0;
    let mut take = |lane: usize| {
        let (state, context) = (states[lane], usize::from(contexts[lane]));
        let rank = ranks[context][(state % TOTAL) as usize];
        let [start, frequency] = intervals[context][usize::from(rank)].map(u32::from);
        let state = frequency * (state >> FREQUENCY_BITS) + state % TOTAL - start;
        let word = u16::from_le_bytes(words.get(used).copied().unwrap_or_default());
        let is_low = state < LOWEST_STATE;
        states[lane] =
            std::hint::select_unpredictable(is_low, state << 16 | u32::from(word), state);
        used += usize::from(is_low);
        contexts[lane] = rank;
        alphabet[usize::from(rank)]
    };
    let length = lane_length(size);
    for index in 0..length {
        if index % STEPS_BETWEEN_CHECKS == 0 {
            monitor.check()?;
        }
        for lane in 0..LANES {
            stream[lane * length + index] = take(lane);
        }
    }
    stream[LANES * length..].fill_with(|| take(LANES - 1));
    if states != [LOWEST_STATE; LANES] || used != words.len() {
        return Err(DAMAGED);
    }
    Ok(stream)
}

type Ranks = Vec<[u8; TOTAL as usize]>;

/// Reads two tables for each context: the symbol for each of the [`TOTAL`] slots, and each symbol's
/// start and frequency.
fn read_tables(reader: &mut Reader<'_>, count: usize) -> Result<(Ranks, Box<ByContext<[u16; 2]>>)> {
    let mut ranks: Ranks = memory::zeroed_vec(count)?;
    let mut intervals = zeroed_by_context()?;
    for (slots, intervals) in ranks.iter_mut().zip(intervals.iter_mut()) {
        let mut start = 0;
        for (rank, interval) in intervals[..count].iter_mut().enumerate() {
            let frequency = if start < slots.len() {
                reader.length()?
            } else {
                0
            };
            (slots.get_mut(start..start + frequency).ok_or(DAMAGED)?).fill(rank as u8);
            *interval = [start as u16, frequency as u16];
            start += frequency;
        }
        if start != slots.len() {
            return Err(DAMAGED);
        }
    }
    Ok((ranks, intervals))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coded_size(stream: &[u8]) -> usize {
        let monitor = Monitor::default();
        let payload = encode(stream, &monitor).unwrap();
        assert_eq!(decode(&payload, stream.len(), &monitor).unwrap(), stream);
        payload.len()
    }

    #[test]
    fn every_length_and_alphabet_round_trips() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in (0..12).chain([1001, 70_002]) {
            for highest in [0, 1, 40, 255] {
                let skewed = |_| rng.u8(..=highest) >> rng.u32(..8);
                coded_size(&(0..length).map(skewed).collect::<Vec<_>>());
            }
        }
    }

    #[test]
    fn the_byte_before_is_used() {
        let mut rng = fastrand::Rng::with_seed(2);
        let walk = (0..80_000).scan(0, |level, _| {
            *level = (*level + rng.u8(..2)) % 16;
            Some(b'A' + *level)
        });
        assert!(coded_size(&walk.collect::<Vec<_>>()) < 10_400);
        assert!(coded_size(&[b'I'; 80_000]) < 40);
    }
}
