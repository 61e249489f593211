//! The experts that look only at the last few bases.

use dnacomp_runtime::vector::U32x8;

use super::Logits;
use super::counts::CountTable;
use super::genes::STATES;
use super::tables::{Layout, LogitSum, Region, Tables, pack_context};
use crate::params::Params;
use crate::recent::Recent;

pub struct ContextExperts {
    /// Logits indexed by the frame model's state and the last `context_order` bases.
    by_state: Region,
    /// Logits indexed by the last `context_order` + 2 bases; only in a rich model.
    long: Region,
    /// Logits indexed by the last three bases, and by the bases at the next base's codon position
    /// in five earlier codons.
    by_codons: Region,
    /// For each count table, logits indexed by the four counts of the current context.
    by_counts: Region,
    /// Scales the learning rates of `by_state`, `long` and `by_codons`.
    learning_rate: f32,
}

impl ContextExperts {
    pub fn new(params: &Params, layout: &mut Layout) -> Self {
        let states = if params.frame_classes > 0 { STATES } else { 1 };
        Self {
            by_state: layout.region(states << (2 * params.context_order)),
            long: layout.region(params.rich << (2 * params.context_order + 4)),
            by_codons: layout.region(usize::from(params.hidden > 0) << 16),
            by_counts: layout.region(params.count_orders().count() << 16),
            learning_rate: [0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8][params.learning_rate],
        }
    }

    /// The sum of the learned logits of the short contexts. `states` has each lane's likeliest
    /// state of the reading frame.
    #[inline(always)]
    pub fn short<const AVX2: bool>(
        &self,
        params: &Params,
        recent: &Recent<AVX2>,
        states: U32x8<AVX2>,
        tables: &mut Tables<'_, AVX2>,
    ) -> Logits<AVX2> {
        let order = params.context_order;
        let mut sum = LogitSum::zero();
        let contexts = states << (2 * order as u32) | recent.context(order);
        tables.look_up(
            self.by_state.at(contexts),
            self.learning_rate * 0.006,
            &mut sum,
        );
        if params.rich == 1 {
            tables.look_up(
                self.long.at(recent.context(order + 2)),
                self.learning_rate * 0.004,
                &mut sum,
            );
        }
        if params.hidden > 0 {
            // The last three bases, and those 6, 9, 12, 18 and 24 back.
            let [near, far] = recent.forward;
            let lags = pack_context([
                (far >> 14 & 3, 2),
                (far >> 2 & 3, 2),
                (near >> 22 & 3, 2),
                (near >> 16 & 3, 2),
                (near >> 10 & 3, 2),
                (recent.context(3), 6),
            ]);
            tables.look_up(
                self.by_codons.at(lags),
                self.learning_rate * 0.003,
                &mut sum,
            );
        }
        sum.logits()
    }

    /// The sum of the logits that were learned for the current context's four counts in each count
    /// table. So the model learns how far such counts can be trusted.
    #[inline(always)]
    pub fn counted<const AVX2: bool>(
        &self,
        params: &Params,
        recent: &Recent<AVX2>,
        counts: &[&[u16]],
        tables: &mut Tables<'_, AVX2>,
    ) -> Logits<AVX2> {
        let mut sum = LogitSum::zero();
        for (number, (counts, order)) in (0..).zip(counts.iter().zip(params.count_orders())) {
            let seen = CountTable::read(counts, order, recent);
            tables.look_up(self.by_counts.at(seen + (number << 16)), 0.008, &mut sum);
        }
        sum.logits()
    }
}
