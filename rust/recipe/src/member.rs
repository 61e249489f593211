//! The header of a gzip member (RFC 1952).

pub const TRAILER_BYTES: usize = 8;
/// The format sets no limit on a name or comment. A header with a longer one counts as not gzip.
pub const MAX_HEADER_BYTES: usize = 1 << 17;

const HAS_CHECKSUM: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;
const RESERVED: u8 = 0xe0;

/// The size of the header that `bytes` begin with, if they do.
pub fn header_size(bytes: &[u8]) -> Option<usize> {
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
