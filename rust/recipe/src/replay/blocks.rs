//! Codes and writes a block: its size, its tokens and its table.

use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::context;
use dnacomp_runtime::Result;

use super::corrections::{class_of, correct};
use super::{Field, MISFIT, Replay};
use crate::deflate::Token;
use crate::deflate::bits::BitWriter;
use crate::deflate::lengths::Builder;
use crate::deflate::table::Table;
use crate::deflate::write::{Counts, write_tokens};
use crate::matcher::Stop;
use crate::segment::{IS_FINAL, Item, Kind, LACKS_END, LACKS_HEAD};

const BUILDERS: [Builder; 2] = [Builder::Zlib, Builder::Libdeflate];
const TOKENS_BETWEEN_CHECKS: usize = 1 << 12;

impl<C: Coder> Replay<'_, C> {
    pub(super) fn block(&mut self, kind: Kind, given: &Item, given_tokens: &[Token]) -> Result<()> {
        let room = self.matcher.end - self.matcher.position;
        let fills = given.content.len() == room;
        let fills = room == 0 || self.bits(Field::FillsStretch, 0, 1, fills.into()) == 1;
        let is_stored = kind == Kind::StoredBlock;
        // A stored block counts bytes, and the others tokens, of which zlib's have a fixed number.
        let size = (!fills).then(|| match is_stored {
            true => self.number(Field::BlockSize, 1, given.content.len()),
            false => self.number(Field::BlockSize, 0, given_tokens.len()),
        });
        let detail = 2 * kind as usize + usize::from(fills);
        let flags = self.bits(Field::Flags, detail, 3, given.flags.into()) as u8;
        if flags & LACKS_HEAD == 0 {
            let block_type = kind as u8 - Kind::StoredBlock as u8;
            self.out.put((flags & IS_FINAL | block_type << 1).into(), 3);
        }
        if is_stored {
            let size = size.unwrap_or(room);
            let length = u16::try_from(size).ok().filter(|_| size <= room);
            let length = length.ok_or(MISFIT)?;
            self.pad(given);
            self.out.put(length.into(), 16);
            self.out.put((!length).into(), 16);
            let content = self.matcher.pass(size);
            self.out.bytes.extend(&self.matcher.text[content]);
            return Ok(());
        }
        let is_given = given.kind == kind;
        let count = size.unwrap_or(room).min(room);
        self.code_tokens(count, is_given.then_some(given_tokens))?;
        let table = match kind {
            Kind::FixedBlock => Table::fixed(),
            _ => self.table(given, flags & LACKS_HEAD == 0)?,
        };
        write_tokens(&self.tokens, &table, flags & LACKS_END == 0, &mut self.out);
        Ok(())
    }

    /// Codes `count` tokens, or all that the stretch has left. As a rule all are as predicted, which
    /// takes one number to say. From a wrong prediction on, each token takes a decision.
    fn code_tokens(&mut self, count: usize, given: Option<&[Token]>) -> Result<()> {
        self.matcher.begin_block();
        self.tokens.clear();
        let (truth, peeks) = (given.unwrap_or_default(), false);
        let mut wrong = None;
        if given.is_some() {
            wrong = self.predict(Stop {
                count,
                peeks,
                truth,
            })?;
        }
        let place = wrong.map_or(0, |_| self.tokens.len() + 1);
        let place = self.number(Field::FirstWrong, 0, place);
        if given.is_none() {
            let (count, peeks) = (
                place.wrapping_sub(1).min(count),
                (1..=count).contains(&place),
            );
            wrong = self.predict(Stop {
                count,
                peeks,
                truth,
            })?;
        }

        let mut was_wrong = None;
        while let Some(mut token) = wrong {
            let given = truth.get(self.tokens.len()).copied().unwrap_or_default();
            let is_wrong = was_wrong.is_none_or(|was_wrong| {
                let detail = 2 * class_of(token) + usize::from(was_wrong);
                let slot = context(Field::IsWrong as usize, detail);
                self.counters.bit(slot, given != token)
            });
            if is_wrong {
                token = correct(&mut self.counters, &self.matcher, token, given)?;
                self.corrections += 1;
            }
            self.matcher.accept(token, !is_wrong);
            self.tokens.push(token);
            let (count, peeks) = (self.tokens.len(), self.tokens.len() < count);
            (wrong, was_wrong) = (
                self.predict(Stop {
                    count,
                    peeks,
                    truth,
                })?,
                Some(is_wrong),
            );
        }
        Ok(())
    }

    /// [`Matcher::predict`], in steps that notice a request to stop.
    fn predict(&mut self, stop: Stop<'_>) -> Result<Option<Token>> {
        loop {
            self.monitor.check()?;
            let count = self.tokens.len() + TOKENS_BETWEEN_CHECKS;
            if count >= stop.count {
                return Ok(self.matcher.predict(&mut self.tokens, stop));
            }
            let step = Stop {
                count,
                peeks: false,
                ..stop
            };
            let wrong = self.matcher.predict(&mut self.tokens, step);
            if self.tokens.len() < count {
                return Ok(wrong);
            }
        }
    }

    /// Codes which builder makes the block's table from its tokens, or else the table itself.
    fn table(&mut self, given: &Item, is_written: bool) -> Result<Table> {
        let counts = Counts::of(&self.tokens);
        let mut built = None;
        if !given.bytes.is_empty() {
            let first = self.last_builder % 2;
            built = [first, 1 - first].into_iter().find_map(|number| {
                let (table, mut bits) = (counts.table(BUILDERS[number]), BitWriter::default());
                table.write(BUILDERS[number], &mut bits);
                (bits.into_padded() == given.bytes).then_some((number, table))
            });
        }
        let number = built.as_ref().map_or(BUILDERS.len(), |&(number, _)| number);
        self.last_builder = self.number(Field::Builder, 0, number);
        if let Some(&builder) = BUILDERS.get(self.last_builder) {
            let table = built.map_or_else(|| counts.table(builder), |(_, table)| table);
            if is_written {
                table.write(builder, &mut self.out);
            }
            return Ok(table);
        }
        self.verbatim.extend(&given.bytes);
        let (bytes, mut bit_count) = (&self.verbatim[self.verbatim_used..], 0);
        let table = Table::read(bytes, &mut bit_count).filter(|_| bit_count <= 8 * bytes.len());
        let table = table.ok_or(MISFIT)?;
        if is_written {
            self.out.copy(bytes, 0, bit_count);
        }
        self.verbatim_used += bit_count.div_ceil(8);
        Ok(table)
    }
}
