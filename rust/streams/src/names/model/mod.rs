//! Each token is one of three guesses, a number or new text.

mod unguessed;

use bytemuck::{Pod, Zeroable};
use dnacomp_entropy::binary::{BitModel, NUMBER_MIXERS, bit_length, hash};
use dnacomp_entropy::coder::Coder;
use dnacomp_runtime::memory::{self, Table};
use dnacomp_runtime::{Error, Result};

use super::tokens::value_of;

const FIELDS: usize = 32;
const TOKENS_IN_A_FIELD: usize = 48;
const GUESSES: usize = 3;
const NUMBER: u64 = GUESSES as u64;
const TEXT: u64 = NUMBER + 1;

/// A number for each kind of decision, which is hashed with the contexts to find its counters.
mod node {
    pub const ENDS_TEXT: u64 = 0;
    pub const IS_NUMBER: u64 = 66;
    pub const IS_RELATIVE: u64 = 67;
    pub const HAS_ZERO: u64 = 68;
    pub const IS_STEADY: u64 = 69;
    /// Whether the token is the first guess. The next two numbers are for the other guesses.
    pub const IS_GUESS: u64 = 70;
    pub const IS_UUID: u64 = 73;
}

const STEADY_MIXER: usize = GUESSES * 4;
const KIND_MIXER: usize = STEADY_MIXER + 1;
const ZEROS_MIXER: usize = KIND_MIXER + 3;
const TEXT_MIXER: usize = ZEROS_MIXER + 1;
const NUMBER_MIXER: usize = TEXT_MIXER + 4;
const MIXERS: usize = NUMBER_MIXER + 2 * NUMBER_MIXERS;

const TOO_LONG: Error = Error::Corrupt("the names exceed their size");

/// A token, as a range in the text so far. A length of zero stands for no token.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Token {
    start: u32,
    length: u32,
    /// Hashes of the token's bytes: `key` as they are, and `folded` in lower case.
    key: u32,
    folded: u32,
}

impl Token {
    /// The token from `start` to the end of `text`.
    fn new(text: &[u8], start: usize) -> Self {
        let (key, folded) = text[start..].iter().fold((0, 0), |(key, folded), &byte| {
            (
                hash(key, byte.into()),
                hash(folded, byte.to_ascii_lowercase().into()),
            )
        });
        Self {
            start: start as u32,
            length: (text.len() - start) as u32,
            key: (key >> 32) as u32,
            folded: (folded >> 32) as u32,
        }
    }
}

/// What has happened at one place in the names, such as the third token of the second field.
#[derive(Debug, Clone, Copy, Zeroable)]
struct Column {
    last: Token,
    /// The last number that was spelled out in this column.
    value: u64,
    /// How the column's tokens were coded, three bits each, the latest lowest.
    outcomes: u64,
    /// In how many names in a row the column has repeated `last`.
    steady: u8,
    /// The encoder's running estimate of the bits saved by coding numbers as differences.
    saving: i32,
}

pub struct Model {
    text: Vec<u8>,
    size: usize,
    bits: BitModel<5>,
    columns: Vec<Column>,
    /// For each hashed context, the token that last followed that context.
    followers: Table<Token>,
    count: usize,
    field: usize,
    place: usize,
    /// The `folded` hashes of the last two tokens, the latest first.
    recent: [u32; 2],
    /// A hash of where and how this name has departed from the one before.
    changes: u64,
}

impl Model {
    pub fn new(size: usize) -> Result<Self> {
        Ok(Self {
            text: memory::vec_with_capacity(size)?,
            size,
            bits: BitModel::new(size, MIXERS)?,
            columns: memory::zeroed_vec(FIELDS * TOKENS_IN_A_FIELD)?,
            followers: Table::zeroed(1 << bit_length(size as u64).clamp(8, 16))?,
            count: 0,
            field: 0,
            place: 0,
            recent: [0; 2],
            changes: 0,
        })
    }

    pub fn length(&self) -> usize {
        self.text.len()
    }

    pub fn into_text(self) -> Vec<u8> {
        self.text
    }

    /// Codes the next token. A decoder passes an empty one.
    pub fn code(&mut self, coder: &mut impl Coder, token: &[u8]) -> Result<()> {
        self.count += 1;
        coder.checkpoint(self.count)?;
        let index = self.field * TOKENS_IN_A_FIELD + self.place;
        let Column { last, steady, .. } = self.columns[index];
        let start = self.text.len();
        // Most tokens never change, and such a token costs a single decision.
        let is_steady = steady == u8::MAX;
        if is_steady
            && self.bits.bit(
                coder,
                &[index as u64; 5],
                node::IS_STEADY,
                STEADY_MIXER,
                self.spells(last, token),
            )
        {
            self.copy(last)?;
            self.move_past(start, last.folded);
            return Ok(());
        }

        let followers = [self.recent(), hash(last.key.into(), index as u64)]
            .map(|context| (context >> 48) as usize & (self.followers.len() - 1));
        let guesses = [
            last,
            self.followers[followers[0]],
            self.followers[followers[1]],
        ];
        let (outcome, coded) =
            match self.code_guess(coder, index, &guesses, usize::from(is_steady), token) {
                Some(rank) => {
                    self.copy(guesses[rank])?;
                    (rank as u64, guesses[rank])
                }
                None => (
                    self.code_unguessed(coder, index, token)?,
                    Token::new(&self.text, start),
                ),
            };
        let column = &mut self.columns[index];
        if outcome != 0 {
            column.value = value_of(&self.text[start..]).unwrap_or(column.value);
            self.changes = hash(self.changes, (index as u64) << 3 | outcome);
        }
        column.steady = steady.saturating_add(1) * u8::from(outcome == 0);
        column.last = coded;
        column.outcomes = column.outcomes << 3 | outcome;
        for follower in followers {
            self.followers[follower] = coded;
        }
        self.move_past(start, coded.folded);
        Ok(())
    }

    #[inline(always)]
    fn spells(&self, known: Token, token: &[u8]) -> bool {
        let spelling = &self.text[known.start as usize..][..known.length as usize];
        spelling.len() == token.len()
            && spelling
                .iter()
                .zip(token)
                .all(|(left, right)| left == right)
    }

    #[inline(always)]
    fn copy(&mut self, token: Token) -> Result<()> {
        let (start, length) = (token.start as usize, token.length as usize);
        self.require_room(length)?;
        match length {
            1 => self.text.push(self.text[start]),
            _ => self.text.extend_from_within(start..start + length),
        }
        Ok(())
    }

    /// Goes to the column after the token that begins at `start`.
    #[inline(always)]
    fn move_past(&mut self, start: usize, folded: u32) {
        self.recent = [folded, self.recent[0]];
        match self.text[start] {
            b'\n' => (self.field, self.place, self.changes) = (0, 0, 0),
            b' ' | b'\t' | b'|' | b';' => {
                (self.field, self.place) = ((self.field + 1).min(FIELDS - 1), 0)
            }
            _ => self.place = (self.place + 1).min(TOKENS_IN_A_FIELD - 1),
        }
    }

    fn code_guess(
        &mut self,
        coder: &mut impl Coder,
        index: usize,
        guesses: &[Token; GUESSES],
        first_rank: usize,
        token: &[u8],
    ) -> Option<usize> {
        let (outcomes, index) = (self.columns[index].outcomes, index as u64);
        for (rank, guess) in guesses.iter().enumerate().skip(first_rank) {
            if guess.length == 0 || guesses[..rank].iter().any(|other| other.key == guess.key) {
                continue;
            }
            let support = usize::from(guess.key == guesses[1].key)
                + 2 * usize::from(guess.key == guesses[2].key);
            let (situation, key) = (index << 2 | support as u64, u64::from(guess.key));
            let contexts = [
                hash(situation, outcomes & 0o7777),
                hash(situation, self.changes),
                hash(hash(key, index), guesses[1].key.into()),
                hash(key, self.recent()),
                hash(hash(key, self.changes), outcomes & 0o77),
            ];
            let is_right = self.spells(*guess, token);
            if (self.bits).bit(
                coder,
                &contexts,
                node::IS_GUESS + rank as u64,
                4 * rank + support,
                is_right,
            ) {
                return Some(rank);
            }
        }
        None
    }

    /// A hash of the last two tokens.
    fn recent(&self) -> u64 {
        hash(self.recent[0].into(), self.recent[1].into())
    }

    fn require_room(&self, length: usize) -> Result<()> {
        match self.text.len() + length <= self.size {
            true => Ok(()),
            false => Err(TOO_LONG),
        }
    }
}
