//! Eight lanes that are coded side by side, with one set of weights and one range coder.

use std::array::from_fn;
use std::ops::Range;

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::vector::{F32x4, LANES, U32x8, outlined};

use crate::channel::Channel;
use crate::geometry::Geometry;
use crate::history::{Tails, View};
use crate::model::counts::CountTable;
use crate::model::tables::{Layout, Tables};
use crate::model::{Evidence, Model};
use crate::params::Params;
use crate::recent::Recent;
use crate::records::Records;
use crate::repeats::lanes::Lanes;
use crate::repeats::search::Search;
use crate::shared::{Snapshot, Updates};

/// `AVX2` may be true only where `simd::use_avx2` is: it makes every vector operation here an AVX2
/// instruction, with no further check.
pub struct Group<'a, C, const AVX2: bool> {
    pub channel: C,
    pub tails: Tails,
    pub updates: Updates,
    params: Params,
    /// Each lane's position in the history at step 0, and its number of bases.
    starts: U32x8<AVX2>,
    lengths: U32x8<AVX2>,
    recent: Recent<AVX2>,
    records: Records<'a, AVX2>,
    search: Search<AVX2>,
    model: Model<AVX2>,
    /// The storage of all the model's tables.
    arena: Table<F32x4<AVX2>>,
}

impl<'a, C: Channel, const AVX2: bool> Group<'a, C, AVX2> {
    pub fn new(
        params: &Params,
        geometry: &Geometry,
        number: usize,
        record_starts: &'a [u32],
        channel: C,
    ) -> Result<Self> {
        let lanes: [_; LANES] = from_fn(|lane| geometry.lane(number, lane));
        let starts = from_fn(|lane| (geometry.start + lanes[lane].start) as u32);
        let mut layout = Layout::new();
        Ok(Self {
            channel,
            tails: Tails::new(starts, geometry.epoch),
            updates: Updates::default(),
            params: *params,
            starts: U32x8::new(starts),
            lengths: U32x8::new(lanes.map(|lane| lane.len() as u32)),
            recent: Recent::new(),
            records: Records::new(record_starts, geometry, number),
            search: Search::new(params, geometry),
            model: Model::new(params, &mut layout),
            arena: layout.allocate()?,
        })
    }

    /// How many bases each lane has within `steps`.
    pub fn bases_within(&self, steps: &Range<usize>) -> [usize; LANES] {
        self.lengths
            .map(|length| (length as usize).clamp(steps.start, steps.end) - steps.start)
    }

    /// Codes one epoch.
    pub fn advance(&mut self, steps: Range<usize>, shared: &Snapshot<'_>) {
        let params = self.params;
        // Both arms give the same result. In the first, the lightest model's parameters are
        // constants, so the compiler drops the code of the parts that are off. x86-64 saves that second copy for
        // AVX2, to shorten the build.
        if (AVX2 || !cfg!(target_arch = "x86_64")) && params == params.light() {
            outlined!(self.code_steps(&params.light(), steps, shared));
        } else {
            outlined!(self.code_steps(&params, steps, shared));
        }
    }

    #[inline(always)]
    fn code_steps(&mut self, params: &Params, steps: Range<usize>, shared: &Snapshot<'_>) {
        self.updates.clear();
        if steps.start > 0 {
            self.tails.next_epoch();
        }
        let mut tables = Tables::new(&mut self.arena);
        let recent = &mut self.recent;
        // Lane 0 is the longest. Its length is rounded up, because bases are stored in the tails
        // eight at a time.
        let end = steps
            .end
            .min((self.lengths[0] as usize).next_multiple_of(8));
        for step in steps.start as u32..end as u32 {
            let active = self.lengths.above(step);
            let lanes = active.bits().count_ones() as usize;
            let probs = self.model.predict(
                params,
                Evidence {
                    recent,
                    ranks: &self.search.candidates.ranks[..params.candidates],
                    counts: &shared.counts,
                },
                &mut tables,
            );
            recent.push(self.channel.code(probs, step, lanes));
            if recent.step.is_multiple_of(8) {
                self.tails.store(recent.step, !recent.reverse[0] >> 16);
            }
            self.model.learn(params, recent, active, &mut tables);

            for (order, seen) in params.count_orders().zip(&mut self.updates.counts) {
                CountTable::collect_words(order, recent, lanes, seen);
            }
            let view = View::new(shared.history, &self.tails);
            let positions = self.starts + recent.step;
            let state = Lanes {
                recent,
                positions,
                active: active.bits(),
                view,
            };
            self.search
                .advance(params, &state, &shared.indexes, &mut self.updates.seeds);
            self.records
                .advance(recent, positions, &mut self.search.candidates, view);
        }
    }
}
