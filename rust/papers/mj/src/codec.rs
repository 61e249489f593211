//! Compresses a whole sequence in windows that do not overlap (section 5). Each is a Ptr window,
//! of bases and pointers, or a noPtr window, of bases alone: whichever is shorter.

use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_fcm::cost::{Cost, cost_of, total_cost};
use dnacomp_fcm::lidstone::Lidstone;
use dnacomp_runtime::{Error, Monitor, Result};
use dnacomp_seq::{BaseBuffer, Bases};

use crate::model::{Flag, History, Markov, Statistics, followed_by};
use crate::parse::{Parser, Scoring, Token};

const MAX_BASES: usize = 1 << 30;
const ESTIMATOR: Lidstone = Lidstone::LAPLACE;

#[derive(Debug, Clone, Copy)]
pub struct Parameters {
    pub statistics: Statistics,
    pub scoring: Scoring,
    pub window: usize,
    /// For geometric run lengths, the probability that a run stops, in units of 2⁻¹⁶.
    pub geometric_stop: Option<u16>,
}

#[derive(Debug, Clone, Default)]
pub struct Coded {
    pub stream: Vec<u8>,
    pub pointer_windows: usize,
    pub pointers: usize,
    /// How many bases the pointers stand for.
    pub copied: usize,
}

/// The model and the current window, which encoder and decoder update alike.
struct State {
    parser: Parser,
    statistics: Statistics,
    markov: Markov,
    is_ptr_window: Flag,
    is_pointer: Flag,
    /// `window` has the bases of the current window. `histories` has the history before each of
    /// those bases, and after the last.
    window: Vec<u8>,
    histories: Vec<History>,
    /// The history after each base of the window that was coded as a literal, not by a pointer.
    literals: Vec<History>,
}

impl State {
    fn new(parameters: Parameters, length: usize) -> Result<Self> {
        if length > MAX_BASES {
            return Err(Error::Invalid(format!(
                "{length} bases are too many for one block"
            )));
        }
        let Parameters {
            statistics,
            scoring,
            window,
            geometric_stop,
        } = parameters;
        let (max_order, pointer_order) = statistics.orders();
        Ok(Self {
            parser: Parser::new(scoring, geometric_stop, window)?,
            statistics,
            markov: Markov::new(max_order.max(pointer_order))?,
            is_ptr_window: Flag::default(),
            is_pointer: match statistics {
                Statistics::Uniform => Flag::ONE_IN_FIVE,
                Statistics::Adaptive { .. } => Flag::default(),
            },
            window: Vec::new(),
            histories: vec![0],
            literals: Vec::new(),
        })
    }

    #[inline(always)]
    fn history(&self) -> History {
        self.histories[self.window.len()]
    }

    #[inline(always)]
    fn push(&mut self, base: u8) {
        self.histories.push(followed_by(self.history(), base));
        self.window.push(base);
    }

    /// Updates the statistics with the current window, and empties it. `pointers` is its number of
    /// pointers, or `None` for a noPtr window.
    fn update(&mut self, pointers: Option<usize>) {
        self.is_ptr_window.count(pointers.is_some());
        if self.statistics != Statistics::Uniform {
            if let Some(pointers) = pointers {
                self.is_pointer.yes += pointers as u32;
                self.is_pointer.all += (pointers + self.literals.len()) as u32;
                self.markov.count(&self.literals);
            } else {
                self.markov.count(&self.histories[1..]);
            }
        }
        self.histories.drain(..self.window.len());
        self.window.clear();
        self.literals.clear();
    }

    /// The cost of the current window as a noPtr window, and the order that gives it.
    fn without_pointers(&self) -> (Cost, u32) {
        let (max_order, _) = self.statistics.orders();
        let cost_at = |order| {
            let (row, steps) = (
                self.markov.of_order(order),
                self.histories.iter().zip(&self.window),
            );
            total_cost(steps.map(|(&history, &base)| ESTIMATOR.probability(row(history), base)))
        };
        let costs = (0..=max_order).map(|order| (cost_at(order), order));
        let (cost, order) = costs.min().expect("order 0 is always there");
        let naming_the_order = cost_of(1.0 / f64::from(max_order + 1));
        (
            self.is_ptr_window.cost(false) + naming_the_order + cost,
            order,
        )
    }

    /// The cost of the current window as a Ptr window. The parser then holds its tokens.
    fn with_pointers(&mut self, monitor: &Monitor) -> Result<Cost> {
        let (_, order) = self.statistics.orders();
        let (row, not_p) = (self.markov.of_order(order), self.is_pointer.cost(false));
        let cost = |history, base| not_p + cost_of(ESTIMATOR.probability(row(history), base));
        let at_order_0 = [0, 1, 2, 3].map(|base| cost(0, base));
        let base_cost = |position: usize| match order {
            0 => at_order_0[usize::from(self.window[position])],
            _ => cost(self.histories[position], self.window[position]),
        };
        let p_cost = self.is_pointer.cost(true);
        let tokens = self
            .parser
            .parse(&self.window, base_cost, p_cost, monitor)?;
        Ok(self.is_ptr_window.cost(true) + tokens)
    }

    fn encode_no_ptr(&self, encoder: &mut Encoder, order: u32) {
        encoder.encode(order, 1, self.statistics.orders().0 + 1);
        let row = self.markov.of_order(order);
        for (&history, &base) in self.histories.iter().zip(&self.window) {
            ESTIMATOR.encode(encoder, row(history), base);
        }
    }

    fn decode_no_ptr(&mut self, decoder: &mut Decoder<'_>, n: usize) {
        let order = decoder.decode_uniform(self.statistics.orders().0 + 1);
        for _ in 0..n {
            self.decode_base(decoder, order);
        }
    }

    /// Codes the parser's tokens as a Ptr window, and returns the number of pointers.
    fn encode_ptr(&mut self, encoder: &mut Encoder) -> usize {
        let (row, mut pointers) = (self.markov.of_order(self.statistics.orders().1), 0);
        for (position, token) in self.parser.tokens() {
            self.is_pointer.encode(encoder, token != Token::Base);
            if let Token::Pointer(run) = token {
                self.parser
                    .pointer_code()
                    .encode(encoder, run, position, self.window.len());
                pointers += 1;
            } else {
                ESTIMATOR.encode(
                    encoder,
                    row(self.histories[position]),
                    self.window[position],
                );
                self.literals.push(self.histories[position + 1]);
            }
        }
        pointers
    }

    fn decode_ptr(&mut self, decoder: &mut Decoder<'_>, n: usize) -> Result<usize> {
        let mut pointers = 0;
        while self.window.len() < n {
            if self.is_pointer.decode(decoder) {
                let run = self
                    .parser
                    .pointer_code()
                    .decode(decoder, self.window.len(), n)?;
                (run.source..run.source + run.length).for_each(|from| self.push(self.window[from]));
                pointers += 1;
            } else {
                self.decode_base(decoder, self.statistics.orders().1);
                self.literals.push(self.history());
            }
        }
        Ok(pointers)
    }

    #[inline(always)]
    fn decode_base(&mut self, decoder: &mut Decoder<'_>, order: u32) {
        let base = ESTIMATOR.decode(decoder, self.markov.of_order(order)(self.history()));
        self.push(base);
    }
}

pub fn encode(bases: Bases<'_>, parameters: Parameters, monitor: &Monitor) -> Result<Coded> {
    let mut state = State::new(parameters, bases.len())?;
    let (mut encoder, mut coded) = (Encoder::default(), Coded::default());
    for start in (0..bases.len()).step_by(parameters.window) {
        let n = parameters.window.min(bases.len() - start);
        (start..start + n).for_each(|position| state.push(bases.get(position)));
        let (no_ptr_cost, order) = state.without_pointers();
        let is_ptr = state.with_pointers(monitor)? < no_ptr_cost;
        state.is_ptr_window.encode(&mut encoder, is_ptr);
        if is_ptr {
            let pointers = state.encode_ptr(&mut encoder);
            coded.pointer_windows += 1;
            coded.pointers += pointers;
            coded.copied += n - state.literals.len();
            state.update(Some(pointers));
        } else {
            state.encode_no_ptr(&mut encoder, order);
            state.update(None);
        }
        monitor.advance(n)?;
    }
    coded.stream = encoder.finish();
    Ok(coded)
}

pub fn decode(
    stream: &[u8],
    parameters: Parameters,
    length: usize,
    monitor: &Monitor,
) -> Result<BaseBuffer> {
    let mut state = State::new(parameters, length)?;
    let (mut decoder, mut bases) = (Decoder::new(stream), BaseBuffer::with_capacity(length)?);
    while bases.len() < length {
        let n = parameters.window.min(length - bases.len());
        let pointers = if state.is_ptr_window.decode(&mut decoder) {
            Some(state.decode_ptr(&mut decoder, n)?)
        } else {
            state.decode_no_ptr(&mut decoder, n);
            None
        };
        state.window.iter().for_each(|&base| bases.push(base));
        state.update(pointers);
        monitor.advance(n)?;
    }
    Ok(bases)
}
