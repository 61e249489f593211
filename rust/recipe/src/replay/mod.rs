//! Goes through the items of a segment, codes each, and writes its bits.
//!
//! The encoder is given each item as it was read, and the decoder an empty one. Both write only
//! from what the coder returns. So when the encoder's bits equal the file, the recipe is proved.

mod blocks;
mod corrections;

use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::{Counters, context};
use dnacomp_entropy::range::Decoder;
use dnacomp_runtime::{Error, Monitor, Result};

use crate::deflate::bits::BitWriter;
use crate::deflate::{Token, WINDOW_BYTES};
use crate::matcher::{Matcher, PADDING_BYTES, Settings};
use crate::segment::{
    BGZF_SIZE_FIELD, Item, Kind, MAX_CONTENT_BYTES, MAX_FILE_BYTES, MAX_ITEMS, Recipe,
};

/// The first number of each context of the counters.
#[derive(Clone, Copy)]
enum Field {
    Kind,
    ByteCount,
    Padding,
    IsInLines,
    StretchSize,
    FillsStretch,
    BlockSize,
    Flags,
    Builder,
    FirstWrong,
    IsWrong,
    IsLiteral,
    IsListed,
    IsChosen,
    Distance,
    Unused,
}

const SLOT_BITS: u32 = 18;

const MISFIT: Error = Error::Corrupt("a recipe does not fit its content");

/// The part of the file that `recipe` describes. End to end, `text` is up to 32 KiB of earlier
/// content, and then the recipe's own.
pub fn rebuild(recipe: &Recipe, text: &[&[u8]], monitor: &Monitor) -> Result<Vec<u8>> {
    let text = [text, &[&[0; PADDING_BYTES]]].concat().concat();
    let start = (text.len() - PADDING_BYTES).checked_sub(recipe.content_bytes);
    let start = start.filter(|&start| start <= WINDOW_BYTES).ok_or(MISFIT)?;
    if recipe.content_bytes > MAX_CONTENT_BYTES || recipe.file_bytes > MAX_FILE_BYTES {
        return Err(Error::Corrupt("a recipe is larger than the format allows"));
    }
    let file = match recipe.coded.as_slice() {
        [] => recipe.verbatim.clone(),
        [number, lead @ 1..=u8::MAX, decisions @ ..] => {
            let settings = Settings::numbered(*number);
            let settings = settings.ok_or(Error::Corrupt("a recipe names no known matcher"))?;
            let matcher = Matcher::new(&text, start, settings);
            let mut replay = Replay::new(Decoder::new(decisions), matcher, *lead, monitor)?;
            replay.verbatim.clone_from(&recipe.verbatim);
            replay.out.bytes.reserve(recipe.file_bytes + 8);
            while replay.item(&Item::default(), &[])? != Kind::End {
                if replay.out.bytes.len() > recipe.file_bytes {
                    return Err(MISFIT);
                }
            }
            replay.out.bytes
        }
        _ => return Err(MISFIT),
    };
    (file.len() == recipe.file_bytes)
        .then_some(file)
        .ok_or(MISFIT)
}

pub struct Replay<'a, C> {
    pub counters: Counters<C>,
    pub verbatim: Vec<u8>,
    pub out: BitWriter,
    /// How many predictions have been wrong.
    pub corrections: usize,
    matcher: Matcher<'a>,
    monitor: &'a Monitor,
    verbatim_used: usize,
    item_count: usize,
    last_kind: Kind,
    last_builder: usize,
    /// Where the open member begins in the output and in the text.
    member: Option<(usize, usize)>,
    /// The block's tokens.
    tokens: Vec<Token>,
}

impl<'a, C: Coder> Replay<'a, C> {
    /// `lead` is a 1 over the bits that the first byte has from the segment before.
    pub fn new(coder: C, matcher: Matcher<'a>, lead: u8, monitor: &'a Monitor) -> Result<Self> {
        let mut out = BitWriter::default();
        out.put(u64::from(lead) ^ 1 << lead.ilog2(), lead.ilog2());
        Ok(Self {
            counters: Counters::new(coder, SLOT_BITS)?,
            verbatim: Vec::new(),
            out,
            corrections: 0,
            matcher,
            monitor,
            verbatim_used: 0,
            item_count: 0,
            last_kind: Kind::End,
            last_builder: 0,
            member: None,
            tokens: Vec::new(),
        })
    }

    /// Codes and writes the next item, and returns its kind.
    pub fn item(&mut self, given: &Item, given_tokens: &[Token]) -> Result<Kind> {
        self.monitor.check()?;
        let is_between_stretches = self.matcher.position == self.matcher.end;
        let detail = 2 * self.last_kind as usize + usize::from(is_between_stretches);
        let kind = self.bits(Field::Kind, detail, 4, given.kind as usize);
        let kind = *Kind::ALL.get(kind).ok_or(MISFIT)?;
        (self.last_kind, self.item_count) = (kind, self.item_count + 1);
        if self.item_count > MAX_ITEMS {
            return Err(Error::Corrupt("a recipe is larger than the format allows"));
        }
        match kind {
            Kind::End if self.matcher.position + PADDING_BYTES == self.matcher.text.len() => {}
            Kind::End => return Err(MISFIT),
            Kind::Bytes | Kind::Header => {
                self.pad(given);
                if kind == Kind::Header {
                    self.member = Some((self.out.bytes.len(), self.matcher.position));
                }
                let count = self.number(Field::ByteCount, kind as usize, given.bytes.len());
                self.verbatim.extend(&given.bytes);
                let bytes = self.verbatim[self.verbatim_used..].get(..count);
                self.out.bytes.extend(bytes.ok_or(MISFIT)?);
                self.verbatim_used += count;
            }
            Kind::Trailer | Kind::BgzfTrailer => self.trailer(kind, given)?,
            Kind::Stretch | Kind::FreshStretch => self.stretch(kind, given)?,
            _ => self.block(kind, given, given_tokens)?,
        }
        Ok(kind)
    }

    fn bits(&mut self, field: Field, detail: usize, count: u32, value: usize) -> usize {
        let slot = context(field as usize, detail);
        self.counters.bits(slot, count, value as u64) as usize
    }

    fn number(&mut self, field: Field, detail: usize, value: usize) -> usize {
        let slot = context(field as usize, detail);
        self.counters.number(slot, value as u64) as usize
    }

    fn pad(&mut self, given: &Item) {
        if let count @ 1.. = self.out.missing_bits() {
            let padding = self.number(Field::Padding, 0, given.padding.into());
            self.out.put(padding as u64 & ((1 << count) - 1), count);
        }
    }

    fn trailer(&mut self, kind: Kind, given: &Item) -> Result<()> {
        self.pad(given);
        let (file_start, text_start) = self.member.take().ok_or(MISFIT)?;
        let content = &self.matcher.text[text_start..self.matcher.position];
        self.out.put(libdeflater::crc32(content).into(), 32);
        self.out.put(content.len() as u64, 32);
        if kind == Kind::BgzfTrailer {
            let member = &mut self.out.bytes[file_start..];
            let size = (member.len() - 1) as u16;
            let field = member.get_mut(BGZF_SIZE_FIELD).ok_or(MISFIT)?;
            field.copy_from_slice(&size.to_le_bytes());
        }
        Ok(())
    }

    /// Some writers make a member of each record, whose size in lines is always the same.
    fn stretch(&mut self, kind: Kind, given: &Item) -> Result<()> {
        let text = self.matcher.text;
        let rest = &text[self.matcher.position..text.len() - PADDING_BYTES];
        let content = &text[given.content.clone()];
        let starts_line = text[..self.matcher.position]
            .last()
            .is_none_or(|&b| b == b'\n');
        let is_in_lines = starts_line && content.ends_with(b"\n");
        let size = if self.bits(Field::IsInLines, 0, 1, is_in_lines.into()) == 1 {
            let lines = memchr::memchr_iter(b'\n', content).count();
            let more_lines = self.number(Field::StretchSize, 1, lines.wrapping_sub(1));
            let last = memchr::memchr_iter(b'\n', rest).nth(more_lines);
            last.ok_or(MISFIT)? + 1
        } else {
            self.number(Field::StretchSize, 0, content.len())
        };
        if !(1..=rest.len()).contains(&size) || self.matcher.position != self.matcher.end {
            return Err(MISFIT);
        }
        (self.matcher).begin_stretch(size, kind == Kind::FreshStretch);
        Ok(())
    }
}
