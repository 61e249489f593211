//! A segment is a part of a gzip file that is rebuilt on its own, from its content and the 32 KiB
//! before. It is a row of items, and may begin and end at any bit.

use std::ops::Range;

use crate::deflate::Token;

/// The format's limits on a segment, which bound the time and memory that a forged recipe takes.
pub const MAX_CONTENT_BYTES: usize = 1 << 25;
pub const MAX_FILE_BYTES: usize = 1 << 26;
pub const MAX_ITEMS: usize = 1 << 16;

/// Where BGZF keeps the size of a member, less one, in its header.
pub const BGZF_SIZE_FIELD: Range<usize> = 16..18;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    End,
    /// Bytes that nothing predicts, such as padding between members.
    Bytes,
    /// A member's header.
    Header,
    /// The CRC-32 and size of the content since the last header.
    Trailer,
    /// A trailer that also fills in the header's [`BGZF_SIZE_FIELD`].
    BgzfTrailer,
    /// Content up to the writer's next flush, beyond which no match goes. It writes nothing.
    Stretch,
    /// A stretch that copies nothing from before its start.
    FreshStretch,
    StoredBlock,
    FixedBlock,
    DynamicBlock,
}

impl Kind {
    pub const ALL: [Self; 10] = [
        Self::End,
        Self::Bytes,
        Self::Header,
        Self::Trailer,
        Self::BgzfTrailer,
        Self::Stretch,
        Self::FreshStretch,
        Self::StoredBlock,
        Self::FixedBlock,
        Self::DynamicBlock,
    ];

    pub fn is_block(self) -> bool {
        self as u8 >= Self::StoredBlock as u8
    }
}

/// A block is the last of its member.
pub const IS_FINAL: u8 = 1;
/// A block began in the segment before.
pub const LACKS_HEAD: u8 = 2;
/// A block goes on in the next segment.
pub const LACKS_END: u8 = 4;

/// An item as it was read from the file. Fields that its kind does not have are empty.
#[derive(Debug, Clone, Default)]
pub struct Item {
    pub kind: Kind,
    /// The bytes themselves, or the table of a dynamic block.
    pub bytes: Vec<u8>,
    /// The bits that fill the last byte before the item, or before a stored block's length.
    pub padding: u8,
    pub flags: u8,
    /// In [`Segment::text`].
    pub content: Range<usize>,
    /// In [`Segment::tokens`].
    pub tokens: Range<usize>,
    /// Where the item begins in [`Segment::file`].
    pub first_bit: usize,
}

#[derive(Debug, Default)]
pub struct Segment {
    /// From the byte that holds the segment's first bit, up to the byte that holds the next one's.
    pub(crate) file: Vec<u8>,
    /// Up to 32 KiB of earlier content, and then the segment's own.
    pub(crate) text: Vec<u8>,
    pub(crate) history_bytes: usize,
    /// How much content the open member had before this segment.
    pub(crate) member_offset: u64,
    /// The first byte, which `file` lacks if the segment ends inside that byte.
    pub(crate) first_byte: u8,
    pub(crate) items: Vec<Item>,
    pub(crate) tokens: Vec<Token>,
}

impl Segment {
    pub fn content(&self) -> &[u8] {
        &self.text[self.history_bytes..]
    }

    pub fn file(&self) -> &[u8] {
        &self.file
    }
}

/// Rebuilds `file_bytes` of a file from `content_bytes` of its content.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Recipe {
    pub content_bytes: usize,
    pub file_bytes: usize,
    /// Decisions, from the range coder. With none, `verbatim` is the part of the file itself.
    pub coded: Vec<u8>,
    /// The bytes that items take as they are: headers, padding and unpredicted tables.
    pub verbatim: Vec<u8>,
}
