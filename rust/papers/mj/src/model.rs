//! The probabilities of the whole-sequence compressors (section 5). They change between windows.

use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_fcm::cost::{Cost, cost_of};
use dnacomp_fcm::lidstone::Row;
use dnacomp_runtime::{Error, Result, memory};

pub const MAX_ORDER: u32 = 10;

/// The bases before a position, the latest in the lowest bits. Before its start, the sequence is
/// taken to be all A.
pub type History = u32;

#[inline(always)]
pub fn followed_by(history: History, base: u8) -> History {
    history << 2 | History::from(base)
}

/// How the probabilities of A, C, G, T and P, the codeword that introduces a pointer, are
/// estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Statistics {
    /// The paper's first compressor: 1/5 each in a Ptr window, and two bits a base in a noPtr
    /// window.
    Uniform,
    /// The paper's second compressor (both orders 0) and its third: probabilities from counts. A
    /// noPtr window picks its Markov order, up to `max_order`, and a Ptr window uses
    /// `pointer_order`.
    Adaptive { max_order: u32, pointer_order: u32 },
}

impl Statistics {
    /// `max_order` and `pointer_order`.
    pub(crate) fn orders(self) -> (u32, u32) {
        match self {
            Self::Uniform => (0, 0),
            Self::Adaptive {
                max_order,
                pointer_order,
            } => (max_order, pointer_order),
        }
    }
}

/// A yes-or-no event, estimated as (yes + 1) / (all + 2).
#[derive(Debug, Clone, Copy, Default)]
pub struct Flag {
    pub yes: u32,
    pub all: u32,
}

impl Flag {
    /// Counts that give P a probability of a fifth, and so leave a fifth for each base.
    pub const ONE_IN_FIVE: Self = Self { yes: 0, all: 3 };

    #[inline(always)]
    fn bounds(self) -> [u32; 3] {
        [0, self.all - self.yes + 1, self.all + 2]
    }

    #[inline(always)]
    fn interval(self, value: bool) -> (u32, u32, u32) {
        let (bounds, symbol) = (self.bounds(), usize::from(value));
        (
            bounds[symbol],
            bounds[symbol + 1] - bounds[symbol],
            bounds[2],
        )
    }

    pub fn cost(self, value: bool) -> Cost {
        let (_, size, total) = self.interval(value);
        cost_of(f64::from(size) / f64::from(total))
    }

    #[inline(always)]
    pub fn encode(self, encoder: &mut Encoder, value: bool) {
        let (start, size, total) = self.interval(value);
        encoder.encode(start, size, total);
    }

    #[inline(always)]
    pub fn decode(self, decoder: &mut Decoder<'_>) -> bool {
        decoder.decode(&self.bounds()) == 1
    }

    #[inline(always)]
    pub fn count(&mut self, value: bool) {
        self.yes += u32::from(value);
        self.all += 1;
    }
}

/// The counts of the Markov models of every order up to a highest.
pub struct Markov {
    tables: Vec<Vec<Row>>,
}

impl Markov {
    pub fn new(highest_order: u32) -> Result<Self> {
        if highest_order > MAX_ORDER {
            return Err(Error::Invalid(format!(
                "an order cannot be {highest_order}"
            )));
        }
        let tables = (0..=highest_order).map(|order| memory::zeroed_vec(1 << (2 * order)));
        Ok(Self {
            tables: tables.collect::<Result<_>>()?,
        })
    }

    /// A function from a history to its counts in the model of `order`.
    #[inline(always)]
    pub fn of_order<'a>(&'a self, order: u32) -> impl Fn(History) -> &'a Row {
        let table = &self.tables[order as usize][..];
        move |history| &table[history as usize & (table.len() - 1)]
    }

    /// Counts the last base of each history, in every order.
    pub fn count(&mut self, histories: &[History]) {
        for table in &mut self.tables {
            let mask = table.len() - 1;
            for &history in histories {
                table[history as usize >> 2 & mask][history as usize & 3] += 1;
            }
        }
    }
}
