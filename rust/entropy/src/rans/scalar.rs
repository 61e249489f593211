//! One lane at a time, for streams of fewer than eight lanes. This is the definition that the vector kernels follow.

use super::*;

/// Writes words backward from the end of `buffer`, and returns where they start.
pub fn encode(
    tables: &Tables,
    groups: &[Group],
    table_ids: &[u8],
    states: &mut [u32],
    buffer: &mut [u8],
) -> usize {
    let rounds = groups.len() / states.len();
    let mut start = buffer.len();
    let mut intervals = [[(0, 0); MOST_LANES]; GROUP_SYMBOLS];
    for round in (0..rounds).rev() {
        for lane in 0..states.len() {
            let index = lane * rounds + round;
            let before = if round == 0 {
                0
            } else {
                group_bits(groups[index - 1])
            };
            let symbols = u64::from(group_bits(groups[index])) << 24 | u64::from(before);
            let mut table = usize::from(table_ids[index]) % TABLE_COUNT;
            for (step, intervals) in intervals.iter_mut().enumerate() {
                let window = symbols >> (2 * step);
                let context = (window as usize & 0xff_ffff) >> (24 - 2 * tables.order);
                intervals[lane] = tables
                    .get(table, context)
                    .interval((window >> 24 & 3) as u32);
                table = tables.next(table);
            }
        }
        for intervals in intervals.iter().rev() {
            for (state, &(low, frequency)) in states.iter_mut().zip(intervals).rev() {
                let is_full = *state >> (31 - FREQUENCY_BITS) >= frequency;
                buffer[start - 2..start].copy_from_slice(&(*state as u16).to_le_bytes());
                start -= 2 * usize::from(is_full);
                let kept = *state >> (16 * u32::from(is_full));
                *state = ((kept / frequency) << FREQUENCY_BITS) + kept % frequency + low;
            }
        }
    }
    start
}

/// Returns the number of bytes of `words` that were used. A damaged stream stops at their padding.
pub fn decode(
    tables: &Tables,
    words: &[u8],
    table_ids: &[u8],
    states: &mut [u32],
    out: &mut [Group],
) -> usize {
    let rounds = out.len() / states.len();
    let mut used = 0;
    let mut histories = [0u32; MOST_LANES];
    let mut current = [0; MOST_LANES];
    for round in 0..rounds {
        if words.len() - used < ROUND_BYTES {
            break;
        }
        for (lane, table) in current[..states.len()].iter_mut().enumerate() {
            *table = usize::from(table_ids[lane * rounds + round]) % TABLE_COUNT;
        }
        for _ in 0..GROUP_SYMBOLS {
            for ((state, history), table) in states.iter_mut().zip(&mut histories).zip(&mut current)
            {
                let context = u64::from(*history) >> (32 - 2 * tables.order);
                let distribution = tables.get(*table, context as usize);
                let slot = *state & 1023;
                let reached = |shift: u32| u32::from(slot >= distribution.0 >> shift & 1023);
                let symbol = reached(0) + reached(10) + reached(20);
                let (low, frequency) = distribution.interval(symbol);
                let next = frequency * (*state >> FREQUENCY_BITS) + slot - low;
                let word = u32::from(u16::from_le_bytes([words[used], words[used + 1]]));
                let is_low = next < LOWEST_STATE;
                *state = std::hint::select_unpredictable(is_low, next << 16 | word, next);
                used += 2 * usize::from(is_low);
                *history = *history >> 2 | symbol << 30;
                *table = tables.next(*table);
            }
        }
        for (lane, &history) in histories[..states.len()].iter().enumerate() {
            out[lane * rounds + round] = latest_group(history);
        }
    }
    used
}
