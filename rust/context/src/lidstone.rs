//! Lidstone's estimator, P(s) = (nₛ + δ) / (Σ n + 4δ), and the coding of a base with it.

use dnacomp_coder::range::{Decoder, Encoder};

/// How often A, C, G and T have followed one context.
pub type Row = [u32; 4];

const PRECISION: u32 = 24;
/// Four units are held back, so that rounding leaves every base at least one.
const SHARED_UNITS: f64 = ((1 << PRECISION) - 4) as f64;

#[derive(Debug, Clone, Copy)]
pub struct Lidstone {
    pub delta: f64,
}

impl Lidstone {
    pub const LAPLACE: Self = Self { delta: 1.0 };

    #[inline(always)]
    pub fn probability(self, row: &Row, base: u8) -> f64 {
        let total: u32 = row.iter().sum();
        (f64::from(row[usize::from(base & 3)]) + self.delta) / (f64::from(total) + 4.0 * self.delta)
    }

    #[inline(always)]
    pub fn encode(self, encoder: &mut Encoder, row: &Row, base: u8) {
        let (bounds, base) = (self.bounds(row), usize::from(base & 3));
        encoder.encode_scaled(bounds[base], bounds[base + 1] - bounds[base], PRECISION);
    }

    #[inline(always)]
    pub fn decode(self, decoder: &mut Decoder<'_>, row: &Row) -> u8 {
        decoder.decode_scaled(&self.bounds(row), PRECISION) as u8
    }

    #[inline(always)]
    fn bounds(self, &[a, c, g, t]: &Row) -> [u32; 5] {
        let weight = |count: u32, bases: u32| f64::from(count) + f64::from(bases) * self.delta;
        let scale = SHARED_UNITS / weight(a + c + g + t, 4);
        let bound = |count, bases| (weight(count, bases) * scale) as u32 + bases;
        let (first, second, third) = (bound(a, 1), bound(a + c, 2), bound(a + c + g, 3));
        [0, first, second, third, 1 << PRECISION]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cost::{cost_of, in_bits};

    #[test]
    fn the_papers_c_after_ataga_takes_3_15_bits() {
        let probability = Lidstone::LAPLACE.probability(&[16, 6, 21, 15], 1);
        assert_eq!(probability, 7.0 / 62.0);
        assert!((in_bits(cost_of(probability)) - 3.15).abs() < 0.005);
    }

    #[test]
    fn every_base_keeps_an_interval_at_the_extremes() {
        for delta in [1e-9, 1.0, 1e9] {
            for row in [
                [0; 4],
                [1 << 31, 0, 0, 0],
                [0, 0, 1 << 31, 0],
                [0, 0, 0, 1 << 31],
            ] {
                let bounds = Lidstone { delta }.bounds(&row);
                assert!(bounds.is_sorted_by(|lower, upper| lower < upper));
            }
        }
    }
}
