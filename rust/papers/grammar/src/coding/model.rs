//! The adaptive arithmetic coder of the DNASequitur paper, section 5.1.

use dnacomp_runtime::Result;

use super::Header;
use super::channel::Arithmetic;
use super::frequencies::Frequencies;
use super::tuples::{Escape, TupleCoder};
use crate::Symbol;
use crate::stream::{Stream, Token, Tuple};

/// The mark's entry in the table of frequencies, which holds the three escapes, the mark, and then
/// the symbols.
const MARK: usize = Escape::ALL.len();
const FIRST_SYMBOL: usize = MARK + 1;

const FREQUENCY_STEP: u32 = 10;
const NEW_RULE_FREQUENCY: u32 = 8;
const NEW_COMPLEMENT_FREQUENCY: u32 = 2;

pub struct Model {
    complements: bool,
    table: Frequencies,
    tuples: TupleCoder,
}

impl Model {
    pub fn new(header: &Header) -> Self {
        let (stream, complements) = (header.stream, header.complements);
        let mut model = Self {
            complements,
            table: Frequencies::default(),
            tuples: TupleCoder::new(stream, complements),
        };
        let has_tuples = stream != Stream::Simple;
        let specials = [
            has_tuples,
            has_tuples && complements,
            has_tuples,
            stream != Stream::Lz77,
        ];
        for can_occur in specials.into_iter().chain([true; 4]) {
            model.table.push(if can_occur { FREQUENCY_STEP } else { 0 });
        }
        if !has_tuples {
            (0..header.rules).for_each(|_| model.add_rule());
        }
        model
    }

    /// Codes a token and returns it. A decoder ignores `given`, and returns the token that it read.
    #[inline]
    pub fn code(&mut self, channel: &mut impl Arithmetic, given: Token) -> Result<Token> {
        let (entry, tuple) = match given {
            Token::Tuple(tuple) => (Escape::of(tuple) as usize, tuple),
            Token::Mark => (MARK, Tuple::default()),
            Token::Symbol(symbol) => (FIRST_SYMBOL + symbol.index(), Tuple::default()),
        };
        let entry = channel.entry(entry, &self.table);
        self.table.raise(entry, FREQUENCY_STEP);
        let token = match entry {
            FIRST_SYMBOL.. => Token::Symbol(Symbol((entry - FIRST_SYMBOL) as u32)),
            MARK => Token::Mark,
            _ => {
                self.add_rule();
                Token::Tuple(self.tuples.code(channel, Escape::ALL[entry], tuple)?)
            }
        };
        self.tuples.follow(token);
        Ok(token)
    }

    fn add_rule(&mut self) {
        self.table.push(NEW_RULE_FREQUENCY);
        (self.table).push(if self.complements {
            NEW_COMPLEMENT_FREQUENCY
        } else {
            0
        });
    }
}
