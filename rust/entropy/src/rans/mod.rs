//! Interleaved static rANS over two-bit symbols, with 16 tables of order-k contexts.
//!
//! The symbols come in groups of twelve, and are cut into equal lanes that advance in step: one
//! group of every lane makes a round. Each group has the id of the table for its first symbol, and
//! each table names the one for the next symbol, so a cycle of three tables can follow the codons.

mod scalar;
mod vectors;

use dnacomp_runtime::vector::LANES;
use dnacomp_runtime::{Error, Result, memory};

pub const GROUP_SYMBOLS: usize = 12;
pub const TABLE_COUNT: usize = 16;
pub const MOST_LANES: usize = 32;
pub const FREQUENCY_BITS: u32 = 10;

/// Twelve symbols, the first lowest.
pub type Group = [u8; 3];

/// The lower bound of a lane's state. States stay below 2³¹.
const LOWEST_STATE: u32 = 1 << 15;
/// A power of two above the bytes that one group of every lane can take, and eight words more.
const ROUND_BYTES: usize = (2 * GROUP_SYMBOLS * MOST_LANES).next_power_of_two() + 16;

/// The frequencies of the four symbols in one context, as cumulative frequencies: bits 0–9 say
/// where symbol 1 begins, bits 10–19 symbol 2, and bits 20–29 symbol 3.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Distribution(u32);

impl From<Distribution> for u32 {
    #[inline(always)]
    fn from(distribution: Distribution) -> Self {
        distribution.0
    }
}

impl Distribution {
    /// The frequencies are at least 1 and add up to 1024.
    #[inline]
    pub const fn new([first, second, third, _]: [u32; 4]) -> Self {
        Self(first | (first + second) << 10 | (first + second + third) << 20)
    }

    #[inline(always)]
    pub fn frequency(self, symbol: u32) -> u32 {
        self.interval(symbol).1
    }

    #[inline(always)]
    fn interval(self, symbol: u32) -> (u32, u32) {
        let bounds = (u64::from(self.0) << 10 >> (10 * symbol)) as u32;
        (bounds & 1023, (bounds >> 10).wrapping_sub(bounds) & 1023)
    }
}

/// A [`Distribution`] for each table and context.
#[derive(Debug, Clone)]
pub struct Tables {
    order: u32,
    distributions: Vec<Distribution>,
    /// For each table, its own id and those of the next two tables, a byte each.
    cycles: [u32; TABLE_COUNT],
}

impl Tables {
    /// `distribution` takes a table and a context: the last `order` symbols, the oldest lowest.
    /// Three steps along `next` lead back to the same table.
    pub fn new(
        order: u32,
        next: [u8; TABLE_COUNT],
        distribution: impl Fn(usize, usize) -> Distribution,
    ) -> Self {
        let step = |table: usize| usize::from(next[table]);
        assert!(order <= 8 && (0..TABLE_COUNT).all(|table| step(step(step(table))) == table));
        let distributions = (0..TABLE_COUNT << (2 * order))
            .map(|index| distribution(index >> (2 * order), index & ((1 << (2 * order)) - 1)))
            .collect();
        Self {
            order,
            distributions,
            cycles: std::array::from_fn(|table| {
                (table | step(table) << 8 | step(step(table)) << 16) as u32
            }),
        }
    }

    pub fn order(&self) -> u32 {
        self.order
    }

    #[inline(always)]
    pub fn next(&self, table: usize) -> usize {
        (self.cycles[table % TABLE_COUNT] >> 8 & 0xff) as usize
    }

    #[inline(always)]
    pub fn get(&self, table: usize, context: usize) -> Distribution {
        self.distributions[table << (2 * self.order) | context]
    }
}

/// Returns the lanes' 32-bit states, then their 16-bit words. `table_ids` has one id for each
/// group. `lanes` must divide both that count and [`MOST_LANES`].
pub fn encode(
    tables: &Tables,
    groups: &[Group],
    table_ids: &[u8],
    lanes: usize,
) -> Result<Vec<u8>> {
    assert!(groups.len() == table_ids.len() && is_valid_lane_count(lanes, table_ids));
    // A symbol takes ten bits at most, and the vector path writes ahead of itself.
    let mut buffer = memory::zeroed_vec(groups.len() * 16 + ROUND_BYTES)?;
    let mut states = [LOWEST_STATE; MOST_LANES];
    let states = &mut states[..lanes];
    let encode_lanes = if lanes < LANES {
        scalar::encode
    } else {
        vectors::encode
    };
    let start = encode_lanes(tables, groups, table_ids, states, &mut buffer);
    let mut out: Vec<u8> = states
        .iter()
        .flat_map(|state| state.to_le_bytes())
        .collect();
    out.extend_from_slice(&buffer[start..]);
    Ok(out)
}

/// Fills `out`, which has one group for each of `table_ids`.
pub fn decode(
    tables: &Tables,
    payload: &[u8],
    table_ids: &[u8],
    lanes: usize,
    out: &mut [Group],
) -> Result<()> {
    const DAMAGED: Error = Error::Corrupt("a rANS stream does not decode");
    assert!(out.len() == table_ids.len() && is_valid_lane_count(lanes, table_ids));
    let (head, words) = payload.split_at_checked(4 * lanes).ok_or(DAMAGED)?;
    let mut states: Vec<u32> = head
        .as_chunks()
        .0
        .iter()
        .map(|&state| u32::from_le_bytes(state))
        .collect();
    if states
        .iter()
        .any(|state| !(LOWEST_STATE..1 << 31).contains(state))
    {
        return Err(DAMAGED);
    }
    let mut padded = memory::vec_with_capacity(words.len() + ROUND_BYTES)?;
    padded.extend_from_slice(words);
    padded.resize(words.len() + ROUND_BYTES, 0);
    let decode_lanes = if lanes < LANES {
        scalar::decode
    } else {
        vectors::decode
    };
    let used = decode_lanes(tables, &padded, table_ids, &mut states, out);
    let is_whole = used == words.len() && states.iter().all(|&state| state == LOWEST_STATE);
    is_whole.then_some(()).ok_or(DAMAGED)
}

fn is_valid_lane_count(lanes: usize, table_ids: &[u8]) -> bool {
    MOST_LANES.is_multiple_of(lanes) && table_ids.len().is_multiple_of(lanes)
}

#[inline(always)]
pub fn group_bits([low, middle, high]: Group) -> u32 {
    u32::from_le_bytes([low, middle, high, 0])
}

/// The group whose symbols are the top 24 bits of `history`.
#[inline(always)]
fn latest_group(history: u32) -> Group {
    let [_, group @ ..] = history.to_le_bytes();
    group
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn random_tables(rng: &mut Rng) -> Tables {
        let mut draw = |_| {
            let mut frequencies = [1; 4];
            let share = rng.u32(0..=1020) >> rng.u32(0..12);
            frequencies[rng.usize(0..4)] += share;
            frequencies[rng.usize(0..4)] += 1020 - share;
            Distribution::new(frequencies)
        };
        let pool: [_; 61] = std::array::from_fn(&mut draw);
        let next = std::array::from_fn(|table| if table < 6 { table / 3 * 3 + (table + 1) % 3 } else { table } as u8);
        Tables::new(rng.u32(0..=5), next, |table, context| {
            pool[(table + 16 * context) % 61]
        })
    }

    #[test]
    fn vectors_write_and_read_the_same_bytes_as_single_lanes() {
        let mut rng = Rng::with_seed(1);
        for lanes in [1, 4, 8, 16, 32].repeat(30) {
            let tables = random_tables(&mut rng);
            let count = lanes * rng.usize(0..60);
            let groups: Vec<Group> = (0..count).map(|_| [(); 3].map(|()| rng.u8(..))).collect();
            let table_ids: Vec<u8> = (0..count).map(|_| rng.u8(0..16)).collect();
            let mut payload = encode(&tables, &groups, &table_ids, lanes).unwrap();

            let mut states = vec![LOWEST_STATE; lanes];
            let mut buffer = vec![0; 16 * count + ROUND_BYTES];
            let start = scalar::encode(&tables, &groups, &table_ids, &mut states, &mut buffer);
            assert_eq!(payload[4 * lanes..], buffer[start..]);

            let mut decoded = vec![[0; 3]; count];
            decode(&tables, &payload, &table_ids, lanes, &mut decoded).unwrap();
            assert_eq!(decoded, groups);
            payload.truncate(rng.usize(0..payload.len()));
            assert!(decode(&tables, &payload, &table_ids, lanes, &mut decoded).is_err());
        }
    }
}
