//! One finite-context model, as the encoder, the decoder and the search for orders drive it.

use std::ops::Range;

use dnacomp_coder::range::Decoder;
use dnacomp_runtime::{Error, Result};

use crate::cost::{Cost, total_cost};
use crate::counts::{Counts, Direct, HIGHEST_UNHASHED_ORDER, Hashed, Shape};
use crate::lidstone::{Lidstone, Row};
use crate::word::{Stretch, Word};

pub const MAX_ORDER: u32 = 18;
/// Counted on both strands, this many bases still fit the 32 bits of a row's total.
const MAX_BASES: usize = 1 << 30;
const DELTAS: Range<f64> = 1e-9..1e9;
const PREFETCH_DISTANCE: usize = 16;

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
        Ok(if is_hashed(shape, bases) {
            Hashed::memory(bases)
        } else {
            Direct::memory(shape)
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
            states: if self.codon { 3 } else { 1 },
            inverted_repeats: self.inverted_repeats,
        })
    }

    /// A model that has seen nothing, for a sequence of `bases`.
    pub(crate) fn model(self, bases: usize) -> Result<Box<dyn Model>> {
        let shape = self.shape(bases)?;
        Ok(if is_hashed(shape, bases) {
            self.model_on(Hashed::new(shape, bases)?)
        } else {
            self.model_on(Direct::new(shape)?)
        })
    }

    pub(crate) fn model_on(self, counts: impl Counts + Send + Sync + 'static) -> Box<dyn Model> {
        Box::new(FiniteContext {
            counts,
            parameters: self,
        })
    }

    pub(crate) fn estimator(self) -> Lidstone {
        Lidstone { delta: self.delta }
    }

    #[inline(always)]
    pub(crate) fn state(self, position: usize) -> usize {
        if self.codon { position % 3 } else { 0 }
    }

    /// The cost of the last bases of `words`, each estimated from its row.
    pub(crate) fn cost(self, words: &[Word], rows: &[Row]) -> Cost {
        let estimator = self.estimator();
        let steps = words.iter().zip(rows);
        total_cost(steps.map(|(&word, row)| estimator.probability(row, word.base())))
    }
}

fn is_hashed(shape: Shape, bases: usize) -> bool {
    shape.order > HIGHEST_UNHASHED_ORDER && shape.contexts() > bases as u64
}

/// Each call takes the bases that follow those of the call before, and counts them.
pub trait Model: Send + Sync {
    fn learn(&mut self, stretch: &Stretch);

    /// Also gives the counts from which each base is estimated.
    fn predict(&mut self, stretch: &Stretch, rows: &mut Vec<Row>);

    /// Replaces `stretch` with the `count` bases that follow it.
    fn decode(&mut self, decoder: &mut Decoder<'_>, stretch: &mut Stretch, count: usize);
}

struct FiniteContext<C> {
    counts: C,
    parameters: Parameters,
}

impl<C: Counts> FiniteContext<C> {
    /// Counts each base. If there are `rows`, they get the counts from just before.
    #[inline(always)]
    fn walk(&mut self, stretch: &Stretch, rows: &mut [Row]) {
        let (parameters, words) = (self.parameters, &stretch.words[..]);
        let state = |index| parameters.state(stretch.start + index);
        for (index, &word) in words.iter().enumerate().take(PREFETCH_DISTANCE) {
            self.counts.prefetch(state(index), word);
        }
        for (index, &word) in words.iter().enumerate() {
            if let Some(&ahead) = words.get(index + PREFETCH_DISTANCE) {
                self.counts
                    .prefetch(state(index + PREFETCH_DISTANCE), ahead);
            }
            if let Some(row) = rows.get_mut(index) {
                *row = self.counts.row(state(index), word);
            }
            self.counts.update(state(index), word);
        }
    }
}

impl<C: Counts + Send + Sync> Model for FiniteContext<C> {
    fn learn(&mut self, stretch: &Stretch) {
        self.walk(stretch, &mut []);
    }

    fn predict(&mut self, stretch: &Stretch, rows: &mut Vec<Row>) {
        rows.resize(stretch.words.len(), Row::default());
        self.walk(stretch, rows);
    }

    fn decode(&mut self, decoder: &mut Decoder<'_>, stretch: &mut Stretch, count: usize) {
        let estimator = self.parameters.estimator();
        let mut word = stretch.words.last().copied().unwrap_or(Word::START);
        stretch.start = stretch.end();
        stretch.words.clear();
        for position in stretch.start..stretch.start + count {
            let state = self.parameters.state(position);
            let guess = word.then(0);
            // The next row is beside that of the guess, whichever base comes now.
            self.counts
                .prefetch(self.parameters.state(position + 1), guess.then(0));
            word = word.then(estimator.decode(decoder, &self.counts.row(state, guess)));
            self.counts.update(state, word);
            stretch.words.push(word);
        }
    }
}
