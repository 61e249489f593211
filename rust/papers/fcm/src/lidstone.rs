//! Lidstone's estimator, P(s) = (nₛ + δ) / (Σ n + 4δ), and the coding of a base with it.

use dnacomp_entropy::range::{Decoder, Encoder};

/// How often A, C, G and T have followed one context.
pub type Row = [u32; 4];

const FREQUENCY_BITS: u32 = 24;
/// The part of the total frequency that is shared by probability. Four units are held back, so that
/// every base gets at least one.
const SHARED_UNITS: f64 = ((1 << FREQUENCY_BITS) - 4) as f64;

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
        let (bound, base) = (self.bounds(row), usize::from(base & 3));
        encoder.encode_scaled(bound(base), bound(base + 1) - bound(base), FREQUENCY_BITS);
    }

    #[inline(always)]
    pub fn decode(self, decoder: &mut Decoder<'_>, row: &Row) -> u8 {
        let bound = self.bounds(row);
        decoder.decode_scaled(
            &[0, bound(1), bound(2), bound(3), 1 << FREQUENCY_BITS],
            FREQUENCY_BITS,
        ) as u8
    }

    /// Returns a function from a base to the lower end of its interval. For 4, it gives the upper
    /// end of the last interval.
    #[inline(always)]
    fn bounds(self, &[a, c, g, t]: &Row) -> impl Fn(usize) -> u32 {
        let below = [0, a, a + c, a + c + g, a + c + g + t];
        let weight =
            move |base: usize| f64::from(below[base]) + f64::from(base as u32) * self.delta;
        let scale = SHARED_UNITS / weight(4);
        move |base| rounded(weight(base) * scale) + base as u32
    }
}

/// Rounds to the nearest integer by adding 2⁵², which leaves it in the float's low bits. A cast is
/// slower.
#[inline(always)]
fn rounded(value: f64) -> u32 {
    (value + (1_u64 << 52) as f64).to_bits() as u32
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
                let bounds = [0, 1, 2, 3, 4].map(Lidstone { delta }.bounds(&row));
                assert_eq!((bounds[0], bounds[4]), (0, 1 << FREQUENCY_BITS));
                assert!(bounds.is_sorted_by(|lower, upper| lower < upper));
            }
        }
    }
}
