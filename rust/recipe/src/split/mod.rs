//! Reads a gzip file once, in pieces of any size, and cuts it into segments.
//!
//! Any bytes at all make segments that end to end are the file. From damage on, or from anything
//! that is not gzip, the segments have no content and no items.

mod member;

use libdeflater::Crc;
use member::MAX_HEADER_BYTES;

use crate::deflate::WINDOW_BYTES;
use crate::deflate::bits::{BitWriter, take};
use crate::deflate::read::{Inflater, MAX_STEP_INPUT_BYTES};
use crate::deflate::table::Table;
use crate::segment::{
    IS_FINAL, Item, Kind, LACKS_END, LACKS_HEAD, MAX_CONTENT_BYTES, MAX_ITEMS, Segment,
};

/// No step reads more than this, so none has to stop for input.
const STEP_INPUT_BYTES: usize = MAX_HEADER_BYTES + MAX_STEP_INPUT_BYTES;
/// A member of up to this size is not cut, nor a block.
const SMALL_BYTES: usize = 1 << 20;

const CUT_SHORT: &str = "it is cut short";
const BAD_BLOCK: &str = "a block does not decode";

enum State {
    BetweenMembers,
    BetweenBlocks,
    InBlock(Item, Box<Inflater>),
    BeforeTrailer,
    /// The rest of the file is not gzip.
    Beyond,
}

pub struct Splitter {
    /// The segment being read. Its `file` goes on with the input that has not been read yet.
    segment: Segment,
    /// The next bit of `segment.file`.
    bit: usize,
    state: State,
    has_all_input: bool,
    /// The size of a segment.
    target: usize,
    /// The open member's content so far, and its header's place among the items.
    crc: Crc,
    member_bytes: u64,
    header: Option<usize>,
    damage: Option<&'static str>,
}

impl Splitter {
    /// A segment ends at the first end of a block after `segment_bytes` of content, at most 8 MiB.
    pub fn new(segment_bytes: usize) -> Self {
        Self {
            segment: Segment::default(),
            bit: 0,
            state: State::BetweenMembers,
            has_all_input: false,
            target: segment_bytes.clamp(1, MAX_CONTENT_BYTES / 4),
            crc: Crc::new(),
            member_bytes: 0,
            header: None,
            damage: None,
        }
    }

    /// Takes the next bytes of the file. None mean that it has ended.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.segment.file.extend_from_slice(bytes);
        self.has_all_input = bytes.is_empty();
    }

    /// The first thing found wrong with the file. Bytes after the last member do not count.
    pub fn damage(&self) -> Option<&'static str> {
        self.damage
    }

    /// `None` if it needs more input, or after the last.
    pub fn next_segment(&mut self) -> Option<Segment> {
        loop {
            let unread = self.segment.file.len() - self.bit / 8;
            let is_beyond = matches!(self.state, State::Beyond);
            let needed = if is_beyond {
                self.target
            } else {
                STEP_INPUT_BYTES
            };
            if is_beyond && !self.segment.items.is_empty() || self.is_full() {
                return Some(self.cut());
            }
            if unread < needed && !self.has_all_input {
                return None;
            }
            if is_beyond {
                self.bit = 8 * unread.min(needed);
                return (unread > 0).then(|| self.cut());
            }
            if let Err(cause) = self.step() {
                self.damage.get_or_insert(cause);
            }
        }
    }

    fn is_full(&self) -> bool {
        let content_bytes = self.segment.content().len();
        let target = self.target;
        let small = SMALL_BYTES.min(target);
        let is_large = content_bytes.max(self.bit / 8) >= target;
        // Each block may get a stretch, which is an item too.
        self.segment.items.len() + 2 >= MAX_ITEMS / 2
            || match &self.state {
                State::BetweenMembers => is_large,
                State::BetweenBlocks => is_large && self.member_bytes >= small as u64,
                State::InBlock(..) => content_bytes >= target + 2 * small,
                State::BeforeTrailer | State::Beyond => false,
            }
    }

    fn cut(&mut self) -> Segment {
        let mut rest_of_block = None;
        if let State::InBlock(block, _) = &self.state {
            let mut begun = block.clone();
            begun.flags |= LACKS_END;
            rest_of_block = Some(block.flags | LACKS_HEAD);
            self.add_block(begun);
        }
        let old = &mut self.segment;
        old.first_byte = old.file.first().copied().unwrap_or_default();
        let text = old.text[old.text.len().saturating_sub(WINDOW_BYTES)..].to_vec();
        let new = Segment {
            file: old.file.split_off(self.bit / 8),
            history_bytes: text.len(),
            member_offset: self.member_bytes,
            text,
            ..Segment::default()
        };
        (self.bit, self.header) = (self.bit % 8, None);
        let old = std::mem::replace(&mut self.segment, new);
        let fresh = self.item(Kind::End);
        if let (State::InBlock(block, _), Some(flags)) = (&mut self.state, rest_of_block) {
            (block.flags, block.first_bit) = (flags, fresh.first_bit);
            (block.content, block.tokens) = (fresh.content, fresh.tokens);
        }
        old
    }

    /// An item that begins here.
    fn item(&self, kind: Kind) -> Item {
        let (text_end, tokens_end) = (self.segment.text.len(), self.segment.tokens.len());
        Item {
            kind,
            content: text_end..text_end,
            tokens: tokens_end..tokens_end,
            first_bit: self.bit,
            ..Item::default()
        }
    }

    /// After an error, the state is `Beyond` and nothing is left of the item that failed.
    fn step(&mut self) -> Result<(), &'static str> {
        let (mut item, inflater) = match std::mem::replace(&mut self.state, State::Beyond) {
            State::InBlock(item, inflater) => (item, inflater),
            State::BetweenMembers => return self.read_header(),
            State::BeforeTrailer => return self.read_trailer(),
            _ => return self.begin_block(),
        };
        let Segment {
            file, text, tokens, ..
        } = &mut self.segment;
        let member_bytes = self.member_bytes as usize + text.len() - item.content.start;
        let floor = text.len().saturating_sub(member_bytes);
        let has_ended = inflater.inflate(file, &mut self.bit, (text, floor), tokens);
        let is_cut_short = self.bit > 8 * file.len();
        match has_ended.filter(|_| !is_cut_short) {
            Some(true) => self.end_block(item),
            Some(false) => self.state = State::InBlock(item, inflater),
            None => {
                text.truncate(item.content.start);
                self.bit = std::mem::take(&mut item.first_bit);
                return Err(if is_cut_short { CUT_SHORT } else { BAD_BLOCK });
            }
        }
        Ok(())
    }

    fn begin_block(&mut self) -> Result<(), &'static str> {
        let (file, mut bit) = (&self.segment.file, self.bit);
        let flags = take(file, &mut bit, 1) as u8;
        let kind = Kind::StoredBlock as usize + take(file, &mut bit, 2);
        let mut item = self.item(*Kind::ALL.get(kind).ok_or(BAD_BLOCK)?);
        item.flags = flags;
        let cause = |bit| {
            if bit > 8 * file.len() {
                CUT_SHORT
            } else {
                BAD_BLOCK
            }
        };
        if item.kind == Kind::StoredBlock {
            item.padding = take_padding(file, &mut bit);
            let size = take(file, &mut bit, 16);
            if take(file, &mut bit, 16) != size ^ 0xffff {
                return Err(cause(bit));
            }
            let content = file.get(bit / 8..bit / 8 + size).ok_or(CUT_SHORT)?;
            self.segment.text.extend_from_slice(content);
            self.bit = bit + 8 * size;
            self.end_block(item);
            return Ok(());
        }
        let mut table = Table::fixed();
        if item.kind == Kind::DynamicBlock {
            let (start, mut copy) = (bit, BitWriter::default());
            table = Table::read(file, &mut bit).ok_or(cause(bit))?;
            copy.copy(file, start, bit - start);
            item.bytes = copy.into_padded();
        }
        let inflater = Inflater::new(&table).filter(|_| bit <= 8 * file.len());
        self.state = State::InBlock(item, Box::new(inflater.ok_or(cause(bit))?));
        self.bit = bit;
        Ok(())
    }

    fn end_block(&mut self, block: Item) {
        self.state = match block.flags & IS_FINAL {
            0 => State::BetweenBlocks,
            _ => State::BeforeTrailer,
        };
        self.add_block(block);
    }

    fn add_block(&mut self, mut block: Item) {
        (block.content.end, block.tokens.end) =
            (self.segment.text.len(), self.segment.tokens.len());
        self.crc.update(&self.segment.text[block.content.clone()]);
        self.member_bytes += block.content.len() as u64;
        self.segment.items.push(block);
    }
}

fn take_padding(file: &[u8], bit: &mut usize) -> u8 {
    take(file, bit, (bit.next_multiple_of(8) - *bit) as u32) as u8
}
