//! One finite-context model, as the encoder, the decoder and the search for orders drive it.

use std::ops::Range;

use dnacomp_entropy::range::Decoder;
use dnacomp_runtime::simd::dispatch;
use dnacomp_runtime::{Error, Result};

use crate::cost::{Cost, total_cost};
use crate::counts::{Counts, Direct, Hashed, MAX_DIRECT_ORDER, Paired, Shape};
use crate::lidstone::{Lidstone, Row};
use crate::word::{Stretch, Word};

pub const MAX_ORDER: u32 = 18;
/// The longest sequence. Even counted on both strands, its bases fit the 32 bits of a row's total.
const MAX_BASES: usize = 1 << 30;
const DELTAS: Range<f64> = 1e-9..1e9;
/// The counters of this many bases are prefetched together.
const BATCH_BASES: usize = 64;

#[derive(Debug, Clone, Copy)]
pub struct Parameters {
    pub order: u32,
    pub delta: f64,
    /// Also count the reverse complement of each context and base.
    pub inverted_repeats: bool,
    /// Keep a table for each of the three positions in a codon.
    pub codon: bool,
}

impl Parameters {
    /// How many bytes the model takes for a sequence of `bases`.
    pub fn memory(self, bases: usize) -> Result<u64> {
        let shape = self.shape(bases)?;
        Ok(match Layout::of(shape, bases) {
            Layout::Direct => Direct::memory(shape),
            Layout::Paired => Paired::memory(shape),
            Layout::Hashed => Hashed::memory(bases),
        })
    }

    pub(crate) fn shape(self, bases: usize) -> Result<Shape> {
        if self.order > MAX_ORDER || !DELTAS.contains(&self.delta) || bases > MAX_BASES {
            return Err(Error::Invalid(format!(
                "{self:?} cannot model {bases} bases"
            )));
        }
        Ok(Shape {
            order: self.order,
            codon: self.codon,
            inverted_repeats: self.inverted_repeats,
        })
    }

    /// A model that has seen nothing, for a sequence of `bases`.
    pub(crate) fn model(self, bases: usize) -> Result<Box<dyn Model>> {
        let shape = self.shape(bases)?;
        Ok(match Layout::of(shape, bases) {
            Layout::Direct => self.model_on(Direct::new(shape)),
            Layout::Paired => self.model_on(Paired::new(shape)?),
            Layout::Hashed => self.model_on(Hashed::new(shape, bases)?),
        })
    }

    pub(crate) fn model_on(self, counts: impl Counts + Send + Sync + 'static) -> Box<dyn Model> {
        Box::new(FiniteContext {
            counts,
            estimator: self.estimator(),
        })
    }

    pub(crate) fn estimator(self) -> Lidstone {
        Lidstone { delta: self.delta }
    }

    /// The total cost of the last base of each of `words`, estimated from the counts in the
    /// matching one of `rows`.
    pub(crate) fn cost(self, words: &[Word], rows: &[Row]) -> Cost {
        let estimator = self.estimator();
        let steps = words.iter().zip(rows);
        total_cost(steps.map(|(&word, row)| estimator.probability(row, word.base())))
    }
}

enum Layout {
    Direct,
    Paired,
    Hashed,
}

impl Layout {
    fn of(shape: Shape, bases: usize) -> Self {
        if shape.order <= MAX_DIRECT_ORDER {
            Self::Direct
        } else if Paired::memory(shape) <= Hashed::memory(bases) {
            Self::Paired
        } else {
            Self::Hashed
        }
    }
}

/// A model that adapts to one sequence. Each call takes the bases that follow those of the previous
/// call, and counts them.
pub trait Model: Send + Sync {
    fn learn(&mut self, stretch: &Stretch);

    /// As [`learn`](Self::learn), but also fills `rows` with the counts from which each base is
    /// predicted.
    fn predict(&mut self, stretch: &Stretch, rows: &mut Vec<Row>);

    /// Decodes the `count` bases that follow `stretch`, and puts them in its place.
    fn decode(&mut self, decoder: &mut Decoder<'_>, stretch: &mut Stretch, count: usize);
}

struct FiniteContext<C> {
    counts: C,
    estimator: Lidstone,
}

impl<C: Counts> FiniteContext<C> {
    /// Counts each word. Unless `rows` is empty, it receives each word's row of counts from just
    /// before that word was counted.
    #[inline(always)]
    fn walk(&mut self, words: &[Word], rows: &mut [Row]) {
        let (mut places, mut rows) = ([C::Place::default(); BATCH_BASES], rows.iter_mut());
        for words in words.chunks(BATCH_BASES) {
            let places = &mut places[..words.len()];
            for (place, &word) in places.iter_mut().zip(words) {
                *place = self.counts.place(word);
            }
            places.iter().for_each(|&place| self.counts.prefetch(place));
            for &place in &*places {
                if let Some(row) = rows.next() {
                    *row = self.counts.row(place);
                }
                self.counts.update(place);
            }
        }
    }
}

impl<C: Counts + Send + Sync> Model for FiniteContext<C> {
    fn learn(&mut self, stretch: &Stretch) {
        dispatch(
            #[inline(always)]
            || self.walk(&stretch.words, &mut []),
        );
    }

    fn predict(&mut self, stretch: &Stretch, rows: &mut Vec<Row>) {
        rows.resize(stretch.words.len(), Row::default());
        dispatch(
            #[inline(always)]
            || self.walk(&stretch.words, rows),
        );
    }

    fn decode(&mut self, decoder: &mut Decoder<'_>, stretch: &mut Stretch, count: usize) {
        let mut word = stretch.words.last().copied().unwrap_or(Word::START);
        stretch.start = stretch.end();
        stretch.words.clear();
        for _ in 0..count {
            let row = self.counts.row(self.counts.place(word.then(0)));
            word = word.then(self.estimator.decode(decoder, &row));
            self.counts.update(self.counts.place(word));
            stretch.words.push(word);
        }
    }
}
