//! The frequencies of each context, and their stored form.
//!
//! A symbol's frequency is proportional to the square of its stored *weight*. A count's standard
//! error is its square root, so on that scale one step is equally visible at any frequency.

use dnacomp_runtime::{Error, Result};

use super::{ALPHABET_SIZE, FREQUENCY_BITS};
use crate::adaptive::{Numbers, Symbols, unzigzag, zigzag};
use crate::cost::log2;
use crate::range::{Decoder, Encoder};

const TOTAL: usize = 1 << FREQUENCY_BITS;
const MAX_WEIGHT: i32 = 255;
/// A table begins with its first symbol and its number of symbols, each in this many plain bits.
const SYMBOL_BITS: u32 = 7;

/// How often each symbol occurs.
pub type Histogram = [u32; ALPHABET_SIZE];
type Weights = [i32; ALPHABET_SIZE];

#[derive(Clone)]
struct Table {
    symbols: [u8; TOTAL],
    /// Each symbol's start and frequency.
    intervals: [[u16; 2]; ALPHABET_SIZE],
}

pub struct Tables(Vec<Table>);

#[derive(Default)]
struct Models {
    is_new: Symbols<2>,
    changes: Numbers,
}

impl Tables {
    /// Fits tables to one histogram for each context, and returns their stored form. Consecutive
    /// contexts with similar histograms share a table.
    pub fn fit(histograms: &[Histogram]) -> Vec<u8> {
        // For each group of contexts that share a table: the first context, the summed counts and
        // the cost in bits.
        let mut groups: Vec<(usize, Histogram, f32)> = Vec::new();
        for (context, histogram) in histograms.iter().enumerate() {
            let alone = best_weights(histogram).1;
            if let Some((_, counts, bits)) = groups.last_mut() {
                let sum = std::array::from_fn(|symbol| counts[symbol] + histogram[symbol]);
                let together = best_weights(&sum).1;
                if together <= *bits + alone {
                    (*counts, *bits) = (sum, together);
                    continue;
                }
            }
            groups.push((context, *histogram, alone));
        }
        let (mut encoder, mut models) = (Encoder::default(), Models::default());
        for context in 0..histograms.len() {
            let group = groups.iter().find(|group| group.0 == context);
            models.is_new.encode(&mut encoder, group.is_some().into());
            if let Some((_, counts, _)) = group {
                write_weights(&best_weights(counts).0, &mut models, &mut encoder);
            }
        }
        encoder.finish()
    }

    pub fn parse(bytes: &[u8], contexts: usize) -> Result<Self> {
        const IMPOSSIBLE: Error = Error::Corrupt("stored frequencies are impossible");
        let (mut decoder, mut models) = (Decoder::new(bytes), Models::default());
        let mut tables: Vec<Table> = Vec::with_capacity(contexts);
        for _ in 0..contexts {
            let table = match models.is_new.decode(&mut decoder) {
                0 => tables.last().cloned(),
                _ => read_weights(&mut models, &mut decoder).map(|weights| Table::new(&weights)),
            };
            tables.push(table.ok_or(IMPOSSIBLE)?);
        }
        Ok(Self(tables))
    }

    #[inline(always)]
    pub(super) fn symbol_at(&self, context: usize, point: usize) -> usize {
        usize::from(self.0[context].symbols[point])
    }

    #[inline(always)]
    pub(super) fn interval(&self, context: usize, symbol: usize) -> (u64, u64) {
        let [start, frequency] = self.0[context].intervals[symbol];
        (start.into(), frequency.into())
    }
}

impl Table {
    fn new(weights: &Weights) -> Self {
        let mut table = Self {
            symbols: [0; TOTAL],
            intervals: [[0; 2]; ALPHABET_SIZE],
        };
        let mut start = 0;
        for (symbol, frequency) in frequencies(weights).into_iter().enumerate() {
            table.symbols[start..start + frequency].fill(symbol as u8);
            table.intervals[symbol] = [start as u16, frequency as u16];
            start += frequency;
        }
        table
    }
}

/// Turns weights into frequencies. Each symbol with a weight above zero gets 1, plus a share of the
/// remainder by its squared weight. There must be such a symbol.
fn frequencies(weights: &Weights) -> [usize; ALPHABET_SIZE] {
    let squares = weights.map(|weight| (weight * weight) as usize);
    let whole: usize = squares.iter().sum();
    let spare = TOTAL - squares.iter().filter(|&&square| square > 0).count();
    let mut passed = 0;
    squares.map(|square| {
        let before = passed * spare / whole;
        passed += square;
        passed * spare / whole - before + usize::from(square > 0)
    })
}

/// The range from the first symbol with a weight above zero to the last.
fn used(weights: &Weights) -> std::ops::Range<usize> {
    let first = weights.iter().position(|&weight| weight > 0).unwrap_or(0);
    first..weights.iter().rposition(|&weight| weight > 0).unwrap_or(0) + 1
}

/// The weights for which table and data together take the fewest bits, and an estimate of those
/// bits.
fn best_weights(histogram: &Histogram) -> (Weights, f32) {
    let most = histogram.iter().copied().max().unwrap_or(0);
    let roots = histogram.map(|count| (count as f32 / most.max(1) as f32).sqrt());
    let scaled = |largest: i32| {
        let mut weights =
            roots.map(|root| ((root * largest as f32 + 0.5) as i32).max((root > 0.0).into()));
        weights[0] += i32::from(most == 0);
        let (mut bits, mut last) = (2.0 * SYMBOL_BITS as f32, 0);
        for &weight in &weights[used(&weights)] {
            bits += 1.5 + 1.7 * log2(1.0 + weight.abs_diff(last) as f32);
            last = weight;
        }
        for (&count, frequency) in histogram.iter().zip(frequencies(&weights)) {
            if count > 0 {
                bits += count as f32 * (FREQUENCY_BITS as f32 - log2(frequency as f32));
            }
        }
        (weights, bits)
    };
    // The largest weight is tried only up to the square root of the largest count, since more
    // precision cannot pay.
    let choices = [1, 2, 3, 5, 8, 13, 21, 34, 64, 128].into_iter();
    let choices = choices.take_while(|&largest| largest == 1 || largest * largest <= most as i32);
    let cheapest = choices.map(scaled).min_by(|a, b| a.1.total_cmp(&b.1));
    cheapest.expect("the first choice is always tried")
}

fn write_weights(weights: &Weights, models: &mut Models, encoder: &mut Encoder) {
    let symbols = used(weights);
    encoder.encode_bits(symbols.start as u32, SYMBOL_BITS);
    encoder.encode_bits(symbols.len() as u32, SYMBOL_BITS);
    let mut last = 0;
    for &weight in &weights[symbols] {
        models.changes.encode(encoder, zigzag(weight - last));
        last = weight;
    }
}

fn read_weights(models: &mut Models, decoder: &mut Decoder<'_>) -> Option<Weights> {
    let mut weights = [0; ALPHABET_SIZE];
    let [first, count] = [(); 2].map(|()| decoder.decode_bits(SYMBOL_BITS) as usize);
    let mut last = 0i32;
    for weight in weights.get_mut(first..first + count)? {
        last = last.checked_add(unzigzag(models.changes.decode(decoder)))?;
        *weight = (0..=MAX_WEIGHT).contains(&last).then_some(last)?;
    }
    weights.iter().any(|&weight| weight > 0).then_some(weights)
}
