//! The cheapest table for each group, given a price for switching (Viterbi's algorithm).

use std::sync::LazyLock;

use dnacomp_entropy::rans::{GROUP_SYMBOLS, Group, TABLE_COUNT, Tables, group_bits};
use dnacomp_runtime::simd;

use super::Layout;
use dnacomp_entropy::cost::log2;

const UNITS_PER_BIT: i16 = 128;
/// The best path is traced back after this many groups, so that the stored costs stay in the cache.
const HORIZON: usize = 2048;

static COSTS: LazyLock<[i16; 1024]> = LazyLock::new(|| {
    let bits = |frequency: usize| 10.0 - log2(frequency.max(1) as f32);
    std::array::from_fn(|frequency| (bits(frequency) * f32::from(UNITS_PER_BIT) + 0.5) as i16)
});

/// A cost for each table that a group can begin with.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
struct Costs([i16; TABLE_COUNT]);

#[derive(Debug)]
pub struct Segmenter {
    order: u32,
    /// The cost of a symbol under each table, indexed by position in the codon and then by context
    /// and symbol.
    costs: Vec<Costs>,
    /// The distance in `costs` between codon positions. It is 0 without periodic classes, since all
    /// positions then have the same costs.
    phase_stride: usize,
    switch: i16,
}

impl Segmenter {
    pub fn new(tables: &Tables, layout: Layout, switch_bits: u8) -> Self {
        let order = tables.order();
        let words = 4 << (2 * order);
        let phases = if layout.periodic == 0 { 1 } else { 3 };
        let unused = COSTS[1];
        let mut costs = vec![Costs([unused; TABLE_COUNT]); phases * words];
        for (phase, costs) in costs.chunks_mut(words).enumerate() {
            let (turned, prices) = (
                std::array::from_fn::<_, TABLE_COUNT, _>(|first| layout.turned(first, phase)),
                &*COSTS,
            );
            for (word, costs) in costs.iter_mut().enumerate() {
                let (context, symbol) = (word & (words / 4 - 1), word as u32 >> (2 * order));
                for (cost, &table) in costs.0.iter_mut().zip(&turned[..layout.tables()]) {
                    *cost = prices[tables.get(table, context).frequency(symbol) as usize];
                }
            }
        }
        Self {
            order,
            costs,
            phase_stride: if phases == 1 { 0 } else { words },
            switch: i16::from(switch_bits.max(1)) * UNITS_PER_BIT,
        }
    }

    /// Chooses the table for the first symbol of each group. Also returns the bits that the symbols
    /// and the switches of table take.
    pub fn segment(&self, groups: &[Group]) -> (Vec<u8>, f32) {
        let mut table_ids = vec![0; groups.len()];
        let mut trail = vec![Costs([0; TABLE_COUNT]); groups.len().min(HORIZON)];
        let (mut behind, mut before, mut total) = (Costs([0; TABLE_COUNT]), 0, 0);
        for (groups, table_ids) in groups.chunks(HORIZON).zip(table_ids.chunks_mut(HORIZON)) {
            let trail = &mut trail[..groups.len()];
            total += simd::dispatch(
                #[inline(always)]
                || self.advance(groups, before, behind, trail),
            );
            let leader = |costs: &Costs| costs.0.iter().position(|&cost| cost == 0).unwrap_or(0);
            let mut table = leader(&trail[groups.len() - 1]);
            behind = Costs([self.switch; TABLE_COUNT]);
            behind.0[table] = 0;
            for (first, costs) in table_ids.iter_mut().zip(&*trail).rev() {
                if costs.0[table] == self.switch {
                    table = leader(costs);
                }
                *first = table as u8;
            }
            before = group_bits(groups[groups.len() - 1]);
        }
        (table_ids, total as f32 / f32::from(UNITS_PER_BIT))
    }

    /// The forward pass. Writes to `trail`, for each group, how much more each table has cost than
    /// the best table, and returns the cost of the best path.
    #[inline(always)]
    fn advance(
        &self,
        groups: &[Group],
        mut before: u32,
        mut behind: Costs,
        trail: &mut [Costs],
    ) -> u64 {
        let mask = (4 << (2 * self.order)) - 1;
        let phases = [0, 1, 2].map(|phase| &self.costs[phase * self.phase_stride..][..=mask]);
        let mut total = 0;
        for (&group, noted) in groups.iter().zip(trail) {
            let bits = group_bits(group);
            let symbols = (u64::from(bits) << 24 | u64::from(before)) >> (24 - 2 * self.order);
            before = bits;
            let mut sum = [0i16; TABLE_COUNT];
            for step in 0..GROUP_SYMBOLS {
                let costs = &phases[step % 3][(symbols >> (2 * step)) as usize & mask];
                sum = std::array::from_fn(|table| sum[table] + costs.0[table]);
            }
            let sum: [i16; TABLE_COUNT] = std::array::from_fn(|table| sum[table] + behind.0[table]);
            let best = sum.iter().fold(i16::MAX, |least, &cost| least.min(cost));
            behind = Costs(std::array::from_fn(|table| {
                (sum[table] - best).min(self.switch)
            }));
            *noted = behind;
            total += best as u64;
        }
        total
    }
}
