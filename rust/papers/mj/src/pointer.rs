//! How a pointer's start and length are coded, and what that costs.
//!
//! The paper counts positions k from 1. Here `position` is k − 1, and `n` is the window's length.

use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_fcm::cost::{Cost, cost_of};
use dnacomp_runtime::{Error, Result};

use crate::matches::Match;

/// The probability that a geometric run stops is a multiple of 2⁻¹⁶.
pub const STOP_BITS: u32 = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PointerCode {
    /// One of n starts and one of n lengths: 2 log₂ n bits.
    Fixed,
    /// One of the starts and lengths that are possible: log₂((k − 1)(n − k + 1)) bits.
    Efficient,
    /// One of k − 1 starts; after each base, the run stops with probability `stop` / 2¹⁶.
    Geometric { stop: u16 },
}

/// The costs of pointers in one window: a part that depends on the position, and a part for each
/// base after the first.
#[derive(Debug, Clone, Default)]
pub struct PointerCosts {
    at_position: Vec<Cost>,
    per_further_base: Cost,
}

impl PointerCosts {
    pub fn window_length(&self) -> usize {
        self.at_position.len()
    }

    #[inline(always)]
    pub fn of(&self, position: usize, length: usize) -> Cost {
        self.at_position[position] + self.per_further_base * (length as Cost - 1)
    }
}

impl PointerCode {
    pub fn costs(self, n: usize) -> PointerCosts {
        let (stop, per_further_base) = match self {
            Self::Geometric { stop } => {
                let stop = f64::from(stop) / f64::from(1 << STOP_BITS);
                (stop, cost_of(1.0 - stop))
            }
            _ => (1.0, 0),
        };
        let cost = |position| {
            let (starts, lengths) = self.choices(position, n);
            cost_of(stop / (f64::from(starts) * f64::from(lengths)))
        };
        PointerCosts {
            // No pointer stands at position 0.
            at_position: (0..n)
                .map(|position| if position == 0 { 0 } else { cost(position) })
                .collect(),
            per_further_base,
        }
    }

    /// How many equally likely starts, and how many lengths, a pointer at `position` can have.
    fn choices(self, position: usize, n: usize) -> (u32, u32) {
        let (position, n) = (position as u32, n as u32);
        match self {
            Self::Fixed => (n, n),
            Self::Efficient => (position, n - position),
            Self::Geometric { .. } => (position, 1),
        }
    }

    pub fn encode(self, encoder: &mut Encoder, run: Match, position: usize, n: usize) {
        let (starts, lengths) = self.choices(position, n);
        encoder.encode(run.source as u32, 1, starts);
        if let Self::Geometric { stop } = self {
            let stop = u32::from(stop);
            for _ in 1..run.length {
                encoder.encode_scaled(stop, (1 << STOP_BITS) - stop, STOP_BITS);
            }
            encoder.encode_scaled(0, stop, STOP_BITS);
        } else {
            encoder.encode(run.length as u32 - 1, 1, lengths);
        }
    }

    pub fn decode(self, decoder: &mut Decoder<'_>, position: usize, n: usize) -> Result<Match> {
        const OUTSIDE: Error = Error::Corrupt("a pointer leads out of its window");
        if position == 0 {
            return Err(OUTSIDE);
        }
        let (starts, lengths) = self.choices(position, n);
        let (source, mut length) = (decoder.decode_uniform(starts) as usize, 1);
        if let Self::Geometric { stop } = self {
            let bounds = [0, u32::from(stop), 1 << STOP_BITS];
            while length <= n && decoder.decode_scaled(&bounds, STOP_BITS) == 1 {
                length += 1;
            }
        } else {
            length += decoder.decode_uniform(lengths) as usize;
        }
        if source >= position || position + length > n {
            return Err(OUTSIDE);
        }
        Ok(Match { source, length })
    }
}
