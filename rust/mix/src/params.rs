//! The parameters of the model. The payload carries all of them, packed into a few bytes.

use dnacomp_runtime::vector::LANES;
use dnacomp_runtime::{Error, Result};

pub const MAX_CANDIDATES: usize = 32;
pub const MAX_CLASSES: usize = 4;
pub const MAX_HIDDEN_VECTORS: usize = 8;

/// Declares each parameter once, with its range, in the order of the payload.
macro_rules! parameters {
    ($($(#[$doc:meta])* $name:ident: $lowest:literal ..= $highest:expr,)*) => {
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
        pub struct Params {
            $($(#[$doc])* pub(crate) $name: usize,)*
        }

        pub(crate) const FIELDS: &[(&str, usize, usize)] = &[$((stringify!($name), $lowest, $highest),)*];

        impl Params {
            fn fields_mut(&mut self) -> [&mut usize; FIELDS.len()] {
                [$(&mut self.$name,)*]
            }
        }
    };
}

parameters! {
    /// Groups of lanes. Each has its own weights, and is coded by one thread at a time.
    groups: 1..=32,
    /// Lanes in each group.
    lanes: 1..=LANES,
    /// Lanes see each other's bases after every 2ⁿ steps.
    epoch_bits: 5..=16,
    /// Gene classes in the reading-frame model; 0 switches it off.
    frame_classes: 0..=MAX_CLASSES,
    /// The order of the Markov chain in each state of the reading-frame model.
    frame_order: 2..=5,
    /// The share of G and C that the frame model starts from, in steps of 5% from 12.5%.
    gc_content: 0..=15,
    /// How strongly start and stop codons move the frame model between states, in thirds.
    gene_structure: 0..=3,
    /// The length in bases of the contexts that have a table of logits.
    context_order: 0..=7,
    /// Orders of the count tables; 0 for none.
    short_count_order: 0..=14,
    long_count_order: 0..=14,
    /// Repeat candidates for each lane.
    candidates: 1..=MAX_CANDIDATES,
    /// A candidate's miss rate is an average over about 2ⁿ bases.
    rate_bits: 4..=7,
    /// How many of the best candidates are realigned after insertions and deletions.
    realigned: 0..=31,
    /// Seeds are looked up after every 2ⁿ steps.
    seed_period_bits: 0..=2,
    /// Each lane's index of its own recent seeds has 2ⁿ entries.
    local_bits: 1..=16,
    /// The main index of seeds has k-mers of `seed_k` bases, and samples one in 2^`seed_sampling`.
    /// It has 2^`seed_bits` buckets, each with 2^`seed_ways` positions for each strand.
    seed_k: 8..=23,
    seed_sampling: 0..=7,
    seed_bits: 4..=30,
    seed_ways: 0..=5,
    /// The same four parameters for a second index, of long k-mers. A `long_k` of 0 switches it
    /// off.
    long_k: 0..=31,
    long_sampling: 0..=7,
    long_bits: 4..=30,
    long_ways: 0..=3,
    /// 1 for the *rich* model, which has more tables, and a learning rate for each entry.
    rich: 0..=1,
    /// Whether, after a group's first 2²⁰ bases, its tables learn from only one step in five.
    sparse_updates: 0..=1,
    /// The number of the network's hidden units, divided by eight; 0 for no network.
    hidden: 0..=MAX_HIDDEN_VECTORS,
    /// Scales the learning rates of the context tables by 2^((n - 4) / 2).
    learning_rate: 0..=7,
    /// Whether the model is told where records begin.
    records: 0..=1,
}

/// The bits that a parameter takes in the payload, which stores its value less `lowest`.
fn width(lowest: usize, highest: usize) -> u32 {
    (highest - lowest).ilog2() + 1
}

impl Params {
    /// Takes each parameter from `value_of`, by name, and checks its range.
    pub fn new(value_of: impl Fn(&str) -> Option<usize>) -> Result<Self> {
        let mut params = Self::default();
        for (field, &(name, lowest, highest)) in params.fields_mut().into_iter().zip(FIELDS) {
            *field = value_of(name)
                .filter(|value| (lowest..=highest).contains(value))
                .ok_or_else(|| {
                    Error::Invalid(format!("{name} must be from {lowest} to {highest}"))
                })?;
        }
        Ok(params)
    }

    pub fn values(mut self) -> impl Iterator<Item = (&'static str, usize)> {
        FIELDS
            .iter()
            .map(|field| field.0)
            .zip(self.fields_mut().map(|field| *field))
    }

    fn packed_size() -> usize {
        let bits: u32 = FIELDS
            .iter()
            .map(|&(_, lowest, highest)| width(lowest, highest))
            .sum();
        bits.div_ceil(8) as usize
    }

    pub(crate) fn pack(self) -> Vec<u8> {
        let (mut packed, mut shift) = (0u128, 0);
        for ((_, value), &(_, lowest, highest)) in self.values().zip(FIELDS) {
            packed |= ((value - lowest) as u128) << shift;
            shift += width(lowest, highest);
        }
        packed.to_le_bytes()[..Self::packed_size()].to_vec()
    }

    /// The parameters at the start of a payload, and the rest of it.
    pub fn parse(payload: &[u8]) -> Result<(Self, &[u8])> {
        const INVALID: Error = Error::Corrupt("a mix payload has invalid parameters");
        let (head, rest) = payload
            .split_at_checked(Self::packed_size())
            .ok_or(INVALID)?;
        let mut packed = head
            .iter()
            .rfold(0, |packed, &byte| packed << 8 | u128::from(byte));
        let mut params = Self::default();
        for (field, &(_, lowest, highest)) in params.fields_mut().into_iter().zip(FIELDS) {
            *field = lowest + (packed % (1 << width(lowest, highest))) as usize;
            packed >>= width(lowest, highest);
            if *field > highest {
                return Err(INVALID);
            }
        }
        if packed != 0 {
            return Err(INVALID);
        }
        Ok((params, rest))
    }

    /// The memory in bytes for coding with a history of `history` bases: the history, the shared
    /// tables and each group's own tables.
    pub fn memory(&self, history: usize) -> usize {
        const LIGHT_GROUP_BYTES: usize = 3 << 20;
        let tables = self
            .indexes()
            .map(|shape| 4 * shape.entries())
            .sum::<usize>()
            + self
                .count_orders()
                .map(|order| 2 << (2 * order))
                .sum::<usize>();
        let group = LIGHT_GROUP_BYTES * (1 + 3 * self.rich)
            + (256 << self.epoch_bits)
            + (32 << self.local_bits);
        history / 4 + tables + self.groups * group
    }

    /// Whether the shared tables are in proportion to the history, so that a few bytes of payload
    /// cannot ask for gigabytes.
    pub(crate) fn has_proportionate_tables(&self, history: usize) -> bool {
        let most = (8 * history).clamp(1 << 24, 1 << 31);
        self.indexes().all(|shape| shape.entries() <= most)
            && self.count_orders().all(|order| 1 << (2 * order) <= most)
    }

    /// These parameters, with those that shape the inner loop set as in the lightest model.
    #[inline(always)]
    pub(crate) fn light(self) -> Self {
        Self {
            short_count_order: 0,
            long_count_order: 0,
            candidates: 2,
            rate_bits: 5,
            seed_period_bits: 2,
            rich: 0,
            hidden: 0,
            ..self
        }
    }

    #[inline(always)]
    pub(crate) fn has_counts(&self) -> bool {
        self.short_count_order + self.long_count_order > 0
    }

    #[inline(always)]
    pub(crate) fn count_orders(&self) -> impl Iterator<Item = usize> + use<> {
        [self.short_count_order, self.long_count_order]
            .into_iter()
            .filter(|&order| order > 0)
    }

    pub(crate) fn indexes(&self) -> impl Iterator<Item = IndexShape> + use<> {
        [
            [
                self.seed_k,
                self.seed_sampling,
                self.seed_bits,
                self.seed_ways,
            ],
            [
                self.long_k,
                self.long_sampling,
                self.long_bits,
                self.long_ways,
            ],
        ]
        .into_iter()
        .map(|shape| shape.map(|field| field as u32))
        .map(|[k, sampling, bits, ways]| IndexShape {
            k,
            sampling,
            bits,
            ways,
        })
        .filter(|shape| shape.k > 0)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct IndexShape {
    /// The bases in a seed.
    pub k: u32,
    /// One k-mer in 2ⁿ is a seed.
    pub sampling: u32,
    /// There are 2ⁿ buckets.
    pub bits: u32,
    /// A bucket holds 2ⁿ entries for each strand.
    pub ways: u32,
}

impl IndexShape {
    pub fn entries(self) -> usize {
        2 << (self.bits + self.ways)
    }
}
