//! Eight lanes in a vector. Several vectors are in flight, since one step has a long latency.
//!
//! The number of states must be a multiple of [`LANES`].

use dnacomp_runtime::simd::Kernel;
use dnacomp_runtime::vector::{LANES, U32x8, gather_wrapping, on_best_path, outlined};

use super::*;

const VECTORS: usize = MOST_LANES / LANES;
const SLOT_MASK: u32 = (1 << FREQUENCY_BITS) - 1;

/// Where each lane's table begins, for three symbols in a row; then they repeat. The lanes' ids are
/// `stride` apart in `table_ids`.
#[inline(always)]
fn table_starts<const AVX2: bool>(
    tables: &Tables,
    table_ids: &[u8],
    stride: usize,
) -> [U32x8<AVX2>; 3] {
    let mut cycles = [0; LANES];
    for (lane, cycle) in cycles.iter_mut().enumerate() {
        *cycle = tables.cycles[usize::from(table_ids[lane * stride]) % TABLE_COUNT];
    }
    let (cycles, shift) = (U32x8::new(cycles), 2 * tables.order);
    [
        (cycles & 0xff) << shift,
        (cycles >> 8 & 0xff) << shift,
        cycles >> 16 << shift,
    ]
}

/// The symbols of one group of each lane. The lanes' groups are `stride` apart in `groups`.
#[inline(always)]
fn load_groups<const AVX2: bool>(groups: &[Group], stride: usize) -> U32x8<AVX2> {
    let mut symbols = [0; LANES];
    for (lane, symbols) in symbols.iter_mut().enumerate() {
        *symbols = group_bits(groups[lane * stride]);
    }
    U32x8::new(symbols)
}

/// The three bounds around symbols 0 and 1 where `is_early` is set, and around symbols 2 and 3
/// elsewhere, in fields of ten bits. The last bound, 1024, reads as 0.
#[inline(always)]
fn pair_bounds<const AVX2: bool>(distribution: U32x8<AVX2>, is_early: U32x8<AVX2>) -> U32x8<AVX2> {
    is_early.select(distribution << 10, distribution >> 10)
}

/// The start and the frequency of the first symbol of a pair where `is_first` is set, and of the
/// second elsewhere.
#[inline(always)]
fn interval<const AVX2: bool>(pair: U32x8<AVX2>, is_first: U32x8<AVX2>) -> [U32x8<AVX2>; 2] {
    let bounds = is_first.select(pair, pair >> 10);
    [bounds & SLOT_MASK, ((bounds >> 10) - bounds) & SLOT_MASK]
}

/// The start and the frequency of the lowest symbol of `symbols`.
#[inline(always)]
fn interval_of<const AVX2: bool>(
    distribution: U32x8<AVX2>,
    symbols: U32x8<AVX2>,
) -> [U32x8<AVX2>; 2] {
    if !AVX2 {
        return interval(
            pair_bounds(distribution, (symbols & 2).is(0)),
            (symbols & 1).is(0),
        );
    }
    // AVX2 shifts each lane by its own count faster than it selects. For symbol 0, the count of
    // the start is negative, which shifts everything out.
    let shift = (symbols & 3).translate_bytes([0, 10, 20, 30]);
    let low = distribution >> (shift - 10);
    [low & SLOT_MASK, ((distribution >> shift) - low) & SLOT_MASK]
}

/// As [`scalar::encode`].
pub fn encode(
    tables: &Tables,
    groups: &[Group],
    table_ids: &[u8],
    states: &mut [u32],
    buffer: &mut [u8],
) -> usize {
    let states = states.as_chunks_mut().0;
    on_best_path!(match states.len() {
        1 => outlined!(encode_with::<AVX2, 1>(
            tables, groups, table_ids, states, buffer
        )),
        2 => outlined!(encode_with::<AVX2, 2>(
            tables, groups, table_ids, states, buffer
        )),
        _ => outlined!(encode_with::<AVX2, VECTORS>(
            tables, groups, table_ids, states, buffer
        )),
    })
}

#[inline(always)]
fn encode_with<const AVX2: bool, const N: usize>(
    tables: &Tables,
    groups: &[Group],
    table_ids: &[u8],
    lane_states: &mut [[u32; LANES]],
    buffer: &mut [u8],
) -> usize {
    Kernel::RansEncode.record_run::<AVX2>();
    let (rounds, zero) = (groups.len() / (N * LANES), U32x8::<AVX2>::zero());
    let (mut states, mut upcoming) = ([zero; N], [zero; N]);
    for vector in 0..N {
        states[vector] = U32x8::new(lane_states[vector]);
        if rounds > 0 {
            upcoming[vector] = load_groups(&groups[(vector * LANES + 1) * rounds - 1..], rounds);
        }
    }
    let mut start = buffer.len();
    let (distributions, context_shift) = (&tables.distributions[..], 32 - 2 * tables.order);
    let mut steps = [[(gather_wrapping(distributions, zero), zero); N]; GROUP_SYMBOLS];
    for round in (0..rounds).rev() {
        for vector in 0..N {
            let first = vector * LANES * rounds + round;
            let starts = table_starts(tables, &table_ids[first..], rounds);
            let before = if round == 0 {
                zero
            } else {
                load_groups(&groups[first - 1..], rounds)
            };
            let mut symbols = std::mem::replace(&mut upcoming[vector], before);
            let mut history = before << 8;
            for three in steps.as_chunks_mut::<3>().0 {
                for (lookups, &start) in three.iter_mut().zip(&starts) {
                    let indexes = start | history >> context_shift;
                    lookups[vector] = (gather_wrapping(distributions, indexes), symbols);
                    history = history >> 2 | symbols << 30;
                    symbols = symbols >> 2;
                }
            }
        }
        for lookups in steps.iter().rev() {
            // Stage by stage, so that neighbouring instructions do not wait for each other.
            let mut intervals = [[zero; 2]; N];
            for vector in 0..N {
                let (distribution, symbols) = &lookups[vector];
                intervals[vector] = interval_of(distribution.load(), *symbols);
            }
            let (mut are_full, mut quotients, old) = ([zero; N], [zero; N], states);
            for vector in 0..N {
                let frequency = intervals[vector][1];
                are_full[vector] = old[vector].exceeds((frequency << (31 - FREQUENCY_BITS)) - 1);
                states[vector] = are_full[vector].select(old[vector] >> 16, old[vector]);
                // Below 2²¹, the rounded quotient of floats is right or one too large.
                quotients[vector] = (states[vector].to_float() / frequency.to_float()).round();
            }
            for vector in (0..N).rev() {
                let (words, size) = old[vector].low_words(are_full[vector]);
                buffer[start - 16..start].copy_from_slice(&words);
                start -= size;
            }
            for vector in 0..N {
                let ([low, frequency], quotient) = (intervals[vector], quotients[vector]);
                let remainder = states[vector] - quotient * frequency;
                // A negative remainder shows that the quotient is one too large.
                let correction = remainder.below(0) & (frequency - (1 << FREQUENCY_BITS));
                states[vector] = (quotient << FREQUENCY_BITS) + low + remainder + correction;
            }
        }
    }
    for vector in 0..N {
        lane_states[vector] = *states[vector];
    }
    start
}

/// As [`scalar::decode`].
pub fn decode(
    tables: &Tables,
    words: &[u8],
    table_ids: &[u8],
    states: &mut [u32],
    out: &mut [Group],
) -> usize {
    let states = states.as_chunks_mut().0;
    on_best_path!(match states.len() {
        1 => outlined!(decode_with::<AVX2, 1>(
            tables, words, table_ids, states, out
        )),
        2 => outlined!(decode_with::<AVX2, 2>(
            tables, words, table_ids, states, out
        )),
        _ => outlined!(decode_with::<AVX2, VECTORS>(
            tables, words, table_ids, states, out
        )),
    })
}

#[inline(always)]
fn decode_with<const AVX2: bool, const N: usize>(
    tables: &Tables,
    words: &[u8],
    table_ids: &[u8],
    lane_states: &mut [[u32; LANES]],
    out: &mut [Group],
) -> usize {
    Kernel::RansDecode.record_run::<AVX2>();
    let (rounds, zero) = (out.len() / (N * LANES), U32x8::<AVX2>::zero());
    let (distributions, context_shift) = (&tables.distributions[..], 32 - 2 * tables.order);
    let (mut states, mut histories, mut starts) = ([zero; N], [zero; N], [[zero; N]; 3]);
    for vector in 0..N {
        states[vector] = U32x8::new(lane_states[vector]);
    }
    let mut next = [gather_wrapping(distributions, zero); N];
    let mut used = 0;
    for round in 0..rounds {
        let Some(words) = words[used..].first_chunk::<ROUND_BYTES>() else {
            break;
        };
        for vector in 0..N {
            [starts[0][vector], starts[1][vector], starts[2][vector]] = table_starts(
                tables,
                &table_ids[vector * LANES * rounds + round..],
                rounds,
            );
            let indexes = starts[0][vector] | histories[vector] >> context_shift;
            next[vector] = gather_wrapping(distributions, indexes);
        }
        let mut taken = 0;
        for step in 1..=GROUP_SYMBOLS {
            // Stage by stage, so that neighbouring instructions do not wait for each other.
            let mut found = [zero; N];
            for vector in 0..N {
                found[vector] = next[vector].load();
            }
            for vector in 0..N {
                let symbol = take_symbol(&mut states[vector], found[vector]);
                histories[vector] = histories[vector] >> 2 | symbol;
                let indexes = starts[step % 3][vector] | histories[vector] >> context_shift;
                next[vector] = gather_wrapping(distributions, indexes);
            }
            for state in &mut states {
                // The remainder changes nothing, but spares the bounds check.
                let fresh = words[taken % (ROUND_BYTES - 16)..]
                    .first_chunk()
                    .expect("16 remain");
                let size;
                (*state, size) = state.shift_in_words(state.below(LOWEST_STATE), fresh);
                taken += size;
            }
        }
        used += taken;
        for (vector, history) in histories.into_iter().enumerate() {
            for lane in 0..LANES {
                out[(vector * LANES + lane) * rounds + round] = latest_group(history[lane]);
            }
        }
    }
    for vector in 0..N {
        lane_states[vector] = *states[vector];
    }
    used
}

/// Takes a symbol out of each state, by binary search, and returns it in the top two bits.
#[inline(always)]
fn take_symbol<const AVX2: bool>(
    state: &mut U32x8<AVX2>,
    distribution: U32x8<AVX2>,
) -> U32x8<AVX2> {
    let slot = *state & SLOT_MASK;
    let is_early = (distribution >> 10 & SLOT_MASK).exceeds(slot);
    let pair = pair_bounds(distribution, is_early);
    let is_first = (pair >> 10 & SLOT_MASK).exceeds(slot);
    let [low, frequency] = interval(pair, is_first);
    *state = frequency * (*state >> FREQUENCY_BITS) + (slot - low);
    !is_early & 2 << 30 | !is_first & 1 << 30
}
