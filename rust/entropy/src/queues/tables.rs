//! Codes the queues: an adaptive description of their lengths and frequencies, then one rANS stream
//! of all their symbols, with four states that take turns.

use std::hint::select_unpredictable;

use dnacomp_runtime::{Result, memory};

use super::DAMAGED;
use crate::binary::bit_length;
use crate::coder::Coder;
use crate::counters::{Counters, context};
use crate::range::{Decoder, Encoder};
use crate::varint::{self, Reader};
use crate::weights::{self, TOTAL, TOTAL_BITS};

const STATES: usize = 4;
/// States lie from here up to 2³¹, and move 16 bits at a time.
const LOWEST_STATE: u32 = 1 << 15;
const COUNTER_BITS: u32 = 14;

/// The contexts in which a queue is described.
mod field {
    pub const QUEUES: usize = 0;
    pub const CONTEXT: usize = 1;
    pub const LENGTH: usize = 2;
    pub const LOWEST: usize = 3;
    pub const WIDTH: usize = 4;
    pub const WEIGHT: usize = 5;
}

#[derive(Default)]
struct Queue {
    context: usize,
    len: usize,
    /// The lowest symbol in the queue.
    lowest: usize,
    /// The weight of each symbol from the lowest to the highest.
    weights: Vec<u8>,
}

impl Queue {
    fn of(context: usize, symbols: &[u8]) -> Self {
        let mut counts = [0; 256];
        (symbols.iter()).for_each(|&symbol| counts[usize::from(symbol)] += 1);
        let occurs = |&count: &u32| count > 0;
        let lowest = counts.iter().position(occurs).unwrap_or(0);
        let highest = counts.iter().rposition(occurs).unwrap_or(0);
        Self {
            context,
            len: symbols.len(),
            lowest,
            weights: weights::of_counts(&counts[lowest..=highest]).collect(),
        }
    }

    /// Codes a description, given that of the queue `before`. A decoder's `self` is empty.
    fn code(&self, counters: &mut Counters<impl Coder>, before: Option<&Self>) -> Result<Self> {
        let mut number = |field, kind, number: usize| {
            let number = counters.number(context(field, kind), number as u64);
            u32::try_from(number).map_or(Err(DAMAGED), |number| Ok(number as usize))
        };
        let first = before.map_or(0, |before| before.context + 1);
        let mut queue = Self {
            context: first + number(field::CONTEXT, 0, self.context.wrapping_sub(first))?,
            len: 1 + number(field::LENGTH, 0, self.len.wrapping_sub(1))?,
            lowest: number(field::LOWEST, 0, self.lowest)?,
            weights: Vec::new(),
        };
        let width = 1 + number(field::WIDTH, 0, self.weights.len().wrapping_sub(1))?;
        if queue.lowest + width > 256 {
            return Err(DAMAGED);
        }
        if width == 1 {
            queue.weights.push(1);
            return Ok(queue);
        }
        // The first weight is expected near the square root of the length, and the others near
        // the weight before them.
        let mut kind = 16 + bit_length(queue.len as u64).min(17) as usize / 2;
        for index in 0..width {
            let given = self.weights.get(index).map_or(0, |&weight| weight.into());
            let weight = number(field::WEIGHT, kind, given)?;
            queue.weights.push(weight.try_into().map_err(|_| DAMAGED)?);
            kind = weight.min(1 + bit_length(weight as u64) as usize);
        }
        (queue.weights[0] > 0).then_some(queue).ok_or(DAMAGED)
    }
}

/// `tokens` are `context << 8 | symbol`.
pub fn encode(tokens: &[u32]) -> Result<Vec<u8>> {
    let (symbols, queues) = sorted(tokens)?;
    let mut counters = Counters::new(Encoder::default(), COUNTER_BITS)?;
    counters.number(context(field::QUEUES, 0), queues.len() as u64);
    for (index, queue) in queues.iter().enumerate() {
        queue.code(&mut counters, queues[..index].last())?;
    }
    let mut words = memory::zeroed_vec::<u16>(symbols.len() + 1)?;
    let (mut states, mut used, mut rest) = ([LOWEST_STATE; STATES], 0, &symbols[..]);
    for queue in queues.iter().rev() {
        let own;
        (rest, own) = rest.split_at(rest.len() - queue.len);
        if queue.weights.len() == 1 {
            continue;
        }
        // For each symbol: its start, its frequency, and 2⁴³ over the frequency, rounded up. A
        // multiplication by that reciprocal divides any state exactly.
        let (mut spans, mut start) = ([(0, 0, 0); 256], 0);
        let frequencies = weights::frequencies(&queue.weights);
        for (span, frequency) in spans[queue.lowest..].iter_mut().zip(frequencies) {
            let reciprocal = (1u64 << 43).div_ceil(frequency.max(1).into());
            *span = (start, frequency, reciprocal);
            start += frequency;
        }
        let mut put = |state: &mut u32, symbol: u8| {
            let (start, frequency, reciprocal) = spans[usize::from(symbol)];
            let is_full = *state >> (31 - TOTAL_BITS) >= frequency;
            words[used] = *state as u16;
            used += usize::from(is_full);
            let kept = select_unpredictable(is_full, *state >> 16, *state);
            let quotient = ((u64::from(kept) * reciprocal) >> 43) as u32;
            *state = kept + start + quotient * (TOTAL - frequency);
        };
        let (groups, last) = own.as_chunks::<STATES>();
        (last.iter().rev()).for_each(|&symbol| put(&mut states[0], symbol));
        for group in groups.iter().rev() {
            (0..STATES)
                .rev()
                .for_each(|turn| put(&mut states[turn], group[turn]));
        }
    }
    let mut coded = Vec::from_iter(states.iter().flat_map(|state| state.to_le_bytes()));
    coded.extend(
        words[..used]
            .iter()
            .rev()
            .flat_map(|word| word.to_le_bytes()),
    );
    let mut payload = Vec::new();
    varint::write_counted(&mut payload, &counters.coder.finish());
    varint::write_counted(&mut payload, &coded);
    Ok(payload)
}

/// The symbols in the order of their contexts, and the queue of each context that has symbols.
fn sorted(tokens: &[u32]) -> Result<(Vec<u8>, Vec<Queue>)> {
    let contexts = tokens.iter().max().map_or(0, |token| (token >> 8) + 1);
    let mut cursors = memory::zeroed_vec::<u32>(contexts as usize)?;
    (tokens.iter()).for_each(|token| cursors[(token >> 8) as usize] += 1);
    let (mut ranges, mut start) = (Vec::new(), 0);
    for (context, cursor) in cursors.iter_mut().enumerate().filter(|each| *each.1 > 0) {
        let end = start + std::mem::replace(cursor, start);
        ranges.push((context, start as usize..end as usize));
        start = end;
    }
    let mut symbols = memory::zeroed_vec(tokens.len())?;
    for &token in tokens {
        let cursor = &mut cursors[(token >> 8) as usize];
        symbols[*cursor as usize] = token as u8;
        *cursor += 1;
    }
    let queues = (ranges.into_iter()).map(|(context, range)| Queue::of(context, &symbols[range]));
    let queues = queues.collect();
    Ok((symbols, queues))
}

/// All queues end to end, and each queue's context and end.
pub type Decoded = (Vec<u8>, Vec<(usize, u32)>);

pub fn decode(payload: &mut Reader<'_>, contexts: usize, max_symbols: usize) -> Result<Decoded> {
    let mut counters = Counters::new(Decoder::new(payload.counted_bytes()?), COUNTER_BITS)?;
    let (mut queues, mut ends, mut total) = (Vec::<Queue>::new(), Vec::new(), 0);
    for _ in 0..counters.number(context(field::QUEUES, 0), 0) {
        let queue = Queue::default().code(&mut counters, queues.last())?;
        total += queue.len;
        if queue.context >= contexts || total > max_symbols.min(u32::MAX as usize) {
            return Err(DAMAGED);
        }
        ends.push((queue.context, total as u32));
        queues.push(queue);
    }
    let (states, words) = (payload.counted_bytes()?.split_first_chunk()).ok_or(DAMAGED)?;
    let mut states = bytemuck::must_cast::<[u8; 16], [u32; STATES]>(*states).map(u32::from_le);
    let (words, mut used) = (words.as_chunks::<2>().0, 0);
    let mut symbols = memory::zeroed_vec(total)?;
    let (mut rest, mut slots) = (&mut symbols[..], [0; TOTAL as usize]);
    for queue in queues {
        let own = rest.split_off_mut(..queue.len).ok_or(DAMAGED)?;
        if queue.weights.len() == 1 {
            own.fill(queue.lowest as u8);
            continue;
        }
        fill_slots(&queue, &mut slots);
        let mut take = |state: &mut u32| {
            let slot = slots[(*state % TOTAL) as usize];
            let next = ((slot >> 8 & (TOTAL - 1)) + 1) * (*state >> TOTAL_BITS) + (slot >> 20);
            let word = u16::from_le_bytes(words.get(used).copied().unwrap_or_default());
            let is_low = next < LOWEST_STATE;
            *state = select_unpredictable(is_low, next << 16 | u32::from(word), next);
            used += usize::from(is_low);
            slot as u8
        };
        let (groups, last) = own.as_chunks_mut::<STATES>();
        for group in groups {
            (0..STATES).for_each(|turn| group[turn] = take(&mut states[turn]));
        }
        last.fill_with(|| take(&mut states[0]));
    }
    let is_spent = states == [LOWEST_STATE; STATES] && used == words.len();
    is_spent.then_some((symbols, ends)).ok_or(DAMAGED)
}

/// Each slot is `its place among its symbol's slots << 20 | (frequency - 1) << 8 | symbol`.
fn fill_slots(queue: &Queue, slots: &mut [u32; TOTAL as usize]) {
    let mut start = 0;
    for (symbol, frequency) in (queue.lowest as u32..).zip(weights::frequencies(&queue.weights)) {
        let own = &mut slots[start..start + frequency as usize];
        start += own.len();
        for (place, slot) in own.iter_mut().enumerate() {
            *slot = (place as u32) << 20 | (frequency - 1) << 8 | symbol;
        }
    }
}
