//! The model's tables of logits, all in one array, the arena. A step reads one entry per table and
//! lane, and after the base is known moves those entries by the error.
//!
//! An entry is four floats. Its logits sum to zero, so it stores those of A, C and G. The fourth
//! float sums the squared errors that it has seen, from which a rich model gets an AdaGrad learning
//! rate.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;
use dnacomp_runtime::vector::{F32x4, F32x8, U32x8, gather, gather_mut, transposed};

use super::Logits;

/// Where a table begins in the arena.
#[derive(Debug, Clone, Copy)]
pub struct Region(u32);

impl Region {
    #[inline(always)]
    pub fn at<const AVX2: bool>(self, contexts: U32x8<AVX2>) -> U32x8<AVX2> {
        contexts + self.0
    }
}

/// Packs `(value, width in bits)` fields into one number, the first field highest.
#[inline(always)]
pub fn pack_context<const N: usize, const AVX2: bool>(
    fields: [(U32x8<AVX2>, u32); N],
) -> U32x8<AVX2> {
    let mut context = U32x8::zero();
    for (field, width) in fields {
        context = context << width | field;
    }
    context
}

/// Hands out regions of the arena. Entry 0 stays zero, for lanes that have nothing to look up.
pub struct Layout(u32);

impl Layout {
    pub fn new() -> Self {
        Self(4)
    }

    pub fn region(&mut self, entries: usize) -> Region {
        let region = Region(self.0);
        self.0 += entries as u32;
        region
    }

    pub fn allocate<const AVX2: bool>(self) -> Result<Table<F32x4<AVX2>>> {
        Table::zeroed(self.0 as usize)
    }
}

const MAX_LOOKUPS: usize = 16;
/// An entry's adaptive learning rate is its table's rate × `ADAPTIVE_GAIN` /
/// √(`INITIAL_SQUARED_ERROR` + the entry's sum of squared errors).
const ADAPTIVE_GAIN: f32 = 17.0;
const INITIAL_SQUARED_ERROR: f32 = 20.0;

/// The arena, with the entries that the current step has read and their learning rates.
pub struct Tables<'a, const AVX2: bool> {
    entries: &'a mut [F32x4<AVX2>],
    indexes: [U32x8<AVX2>; MAX_LOOKUPS],
    rates: [f32; MAX_LOOKUPS],
    count: usize,
}

/// A sum of entries: vector `i` holds lanes `i` and `i + 4`.
#[derive(Clone, Copy)]
pub struct LogitSum<const AVX2: bool>([F32x8<AVX2>; 4]);

impl<const AVX2: bool> LogitSum<AVX2> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self([F32x8::zero(); 4])
    }

    #[inline(always)]
    pub fn logits(self) -> Logits<AVX2> {
        let [a, c, g, _] = transposed(self.0);
        Logits([a, c, g, F32x8::zero() - (a + c + g)])
    }
}

impl<'a, const AVX2: bool> Tables<'a, AVX2> {
    #[inline(always)]
    pub fn new(entries: &'a mut [F32x4<AVX2>]) -> Self {
        Self {
            entries,
            indexes: [U32x8::zero(); MAX_LOOKUPS],
            rates: [0.0; MAX_LOOKUPS],
            count: 0,
        }
    }

    #[inline(always)]
    fn pairs(&self, indexes: U32x8<AVX2>) -> [F32x8<AVX2>; 4] {
        let entries = gather(self.entries, indexes);
        [
            F32x8::from_halves(entries[0], entries[4]),
            F32x8::from_halves(entries[1], entries[5]),
            F32x8::from_halves(entries[2], entries[6]),
            F32x8::from_halves(entries[3], entries[7]),
        ]
    }

    /// Adds `steps` to the entries at `indexes`, one lane at a time, since lanes may share an
    /// entry.
    #[inline(always)]
    fn add_pairs(&mut self, indexes: U32x8<AVX2>, steps: [F32x8<AVX2>; 4]) {
        let mut entries = gather_mut(self.entries, indexes);
        for (lane, pair) in steps.into_iter().enumerate() {
            for (lane, step) in [lane, lane + 4].into_iter().zip(pair.halves()) {
                let entry = &mut entries[lane];
                *entry = *entry + step;
            }
        }
    }

    /// Adds the entries at `indexes` to `sum`, and remembers them so that [`learn`](Self::learn)
    /// can update them at `rate`.
    #[inline(always)]
    pub fn look_up(&mut self, indexes: U32x8<AVX2>, rate: f32, sum: &mut LogitSum<AVX2>) {
        self.indexes[self.count % MAX_LOOKUPS] = indexes;
        self.rates[self.count % MAX_LOOKUPS] = rate;
        self.count += 1;
        for (total, pair) in sum.0.iter_mut().zip(self.pairs(indexes)) {
            *total += pair;
        }
    }

    /// Takes a gradient step along `error` for every entry that this step looked up, at the table's
    /// fixed rate or at the entry's adaptive rate.
    #[inline(always)]
    pub fn learn(&mut self, error: Logits<AVX2>, adaptive: bool) {
        let count = self.count.min(MAX_LOOKUPS);
        let [a, c, g, _] = error.0;
        if adaptive {
            let errors = transposed([a, c, g, error.dot(error)]);
            let is_logit = U32x8::new([!0, !0, !0, 0, !0, !0, !0, 0]);
            let tally = F32x8::splat(1.0).only(!is_logit);
            for lookup in 0..count {
                let rate = F32x8::splat(self.rates[lookup] * ADAPTIVE_GAIN).only(is_logit);
                let mut steps = self.pairs(self.indexes[lookup]);
                for (step, &error) in steps.iter_mut().zip(&errors) {
                    let seen = step.last_of_halves().at_most(1e6) + INITIAL_SQUARED_ERROR;
                    *step = error * (rate * seen.rough_inverse_sqrt() + tally);
                }
                self.add_pairs(self.indexes[lookup], steps);
            }
        } else {
            let [a, b, c, d] = transposed([a, c, g, F32x8::zero()]);
            for lookup in 0..count {
                let rate = self.rates[lookup];
                self.add_pairs(
                    self.indexes[lookup],
                    [a * rate, b * rate, c * rate, d * rate],
                );
            }
        }
        self.entries[0] = F32x4::zero();
    }

    #[inline(always)]
    pub fn end_step(&mut self) {
        self.count = 0;
    }

    /// Reads entries that hold four mixer weights, not logits.
    #[inline(always)]
    pub fn read_weights(&self, indexes: U32x8<AVX2>) -> [F32x8<AVX2>; 4] {
        transposed(self.pairs(indexes))
    }

    #[inline(always)]
    pub fn add_to_weights(&mut self, indexes: U32x8<AVX2>, steps: [F32x8<AVX2>; 4]) {
        self.add_pairs(indexes, transposed(steps));
    }
}
