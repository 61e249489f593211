//! What surrounds the blocks of a gzip member (RFC 1952): its header, its trailer and padding.

use libdeflater::Crc;

use super::{CUT_SHORT, Splitter, State, take_padding};
use crate::segment::{BGZF_SIZE_FIELD, Item, Kind};

const TRAILER_BYTES: usize = 8;
/// The format sets no limit on a name or comment. A header with a longer one counts as not gzip.
pub const MAX_HEADER_BYTES: usize = 1 << 17;

const HAS_CHECKSUM: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
const RESERVED: u8 = 0xe0;

impl Splitter {
    pub(super) fn read_header(&mut self) -> Result<(), &'static str> {
        let rest = &self.segment.file[self.bit / 8..];
        let zeros = rest.iter().take(MAX_HEADER_BYTES).take_while(|&&b| b == 0);
        let (kind, size, state) = match (zeros.count(), header_size(rest)) {
            (0, Some(size)) => (Kind::Header, size, State::BetweenBlocks),
            (0, None) if rest.starts_with(b"\x1f\x8b") => return Err("a header is not valid"),
            (0, None) => return Ok(()),
            (zeros, _) => (Kind::Bytes, zeros, State::BetweenMembers),
        };
        let bytes = rest[..size].to_vec();
        let item = self.item(kind);
        (self.crc, self.member_bytes) = (Crc::new(), 0);
        (self.header, self.state) = (Some(self.segment.items.len()), state);
        self.segment.items.push(Item { bytes, ..item });
        self.bit += 8 * size;
        Ok(())
    }

    pub(super) fn read_trailer(&mut self) -> Result<(), &'static str> {
        let (file, mut bit, mut item) = (&self.segment.file, self.bit, self.item(Kind::Trailer));
        item.padding = take_padding(file, &mut bit);
        let end = bit / 8 + TRAILER_BYTES;
        let trailer = file.get(bit / 8..end).ok_or(CUT_SHORT)?;
        let is_right =
            trailer == (self.member_bytes << 32 | u64::from(self.crc.sum())).to_le_bytes();
        match self.header.take().filter(|_| is_right) {
            None => (item.kind, item.bytes) = (Kind::Bytes, trailer.to_vec()),
            Some(place) => {
                let header = &mut self.segment.items[place];
                let size = u16::try_from(end - header.first_bit / 8 - 1);
                if let (Some(field), Ok(size)) = (header.bytes.get_mut(BGZF_SIZE_FIELD), size)
                    && *field == size.to_le_bytes()
                {
                    field.fill(0);
                    item.kind = Kind::BgzfTrailer;
                }
            }
        }
        self.segment.items.push(item);
        (self.bit, self.state) = (8 * end, State::BetweenMembers);
        is_right
            .then_some(())
            .ok_or("a member does not match its checksum")
    }
}

/// The size of the header that `bytes` begin with, if they do.
fn header_size(bytes: &[u8]) -> Option<usize> {
    let bytes = &bytes[..bytes.len().min(MAX_HEADER_BYTES)];
    let &[0x1f, 0x8b, 8, flags, ..] = bytes else {
        return None;
    };
    let mut size = 10;
    if flags & HAS_EXTRA != 0 {
        size += 2 + usize::from(u16::from_le_bytes(*bytes.get(size..)?.first_chunk()?));
    }
    for text in [HAS_NAME, HAS_COMMENT] {
        if flags & text != 0 {
            size += memchr::memchr(0, bytes.get(size..)?)? + 1;
        }
    }
    if flags & HAS_CHECKSUM != 0 {
        size += 2;
    }
    (flags & RESERVED == 0 && size <= bytes.len()).then_some(size)
}
