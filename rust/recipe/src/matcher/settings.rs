//! The numbered matchers: each is one writer at one level.

/// Sorts positions into chains by their next bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hash {
    /// zlib's, of three bytes, with this many bits.
    Shifts(u32),
    /// libdeflate's, of four bytes.
    Product(u32),
    /// ISA-L's, of four bytes.
    Crc(u32),
}

/// How a writer chooses between a match and a literal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// Takes any match.
    Greedy,
    /// zlib's: gives way to a longer match at the next byte, unless it has `lazy` bytes. From `good`
    /// bytes on it looks less far for one.
    Lazy { good: usize, lazy: usize },
    /// libdeflate's: refuses short matches where literals are cheap, and looks this many bytes
    /// ahead for a better match.
    Weighing { ahead: usize },
    /// ISA-L's: looks at two positions at once, and takes the first match unless only the second
    /// has eight bytes.
    Paired,
}

/// Fast levels leave most positions inside a match out of the chains.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Skipping {
    /// A match up to this length is entered whole.
    pub whole: usize,
    /// Of a longer match, this many positions are entered.
    pub first: usize,
    /// pigz starts anew after each flush, with all of the last 32 KiB entered.
    pub refills: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Settings {
    pub number: u8,
    pub hash: Hash,
    pub rule: Rule,
    /// How many positions of a chain a search looks at.
    pub depth: usize,
    /// A match of this length ends a search.
    pub nice: usize,
    pub skipping: Option<Skipping>,
}

/// A matcher's number is 16 × its family + its level.
const ZLIB: u8 = 0;
/// zlib with `memLevel` 9.
const LARGE_ZLIB: u8 = 1;
const PIGZ: u8 = 2;
const LIBDEFLATE: u8 = 3;
const ISAL: u8 = 4;

/// By level: good, lazy, nice and depth.
const ZLIB_LEVELS: [[usize; 4]; 9] = [
    [4, 4, 8, 4],
    [4, 5, 16, 8],
    [4, 6, 32, 32],
    [4, 4, 16, 16],
    [8, 16, 32, 32],
    [8, 16, 128, 128],
    [8, 32, 128, 256],
    [32, 128, 258, 1024],
    [32, 258, 258, 4096],
];
/// By level: ahead, nice and depth.
const LIBDEFLATE_LEVELS: [[usize; 3]; 9] = [
    [0, 32, 2],
    [0, 10, 6],
    [0, 14, 12],
    [0, 30, 16],
    [1, 30, 16],
    [1, 65, 35],
    [1, 130, 100],
    [2, 258, 300],
    [2, 258, 600],
];

impl Settings {
    pub fn numbered(number: u8) -> Option<Self> {
        let (family, level) = (number / 16, usize::from(number % 16));
        let skipping = |whole, first| {
            let refills = family == PIGZ;
            Some(Skipping {
                whole,
                first,
                refills,
            })
        };
        let (hash, rule, nice, depth, skipping) = match (family, level) {
            (ZLIB | LARGE_ZLIB, 1..=9) | (PIGZ, 1..=3) => {
                let [good, lazy, nice, depth] = ZLIB_LEVELS[level - 1];
                let hash = Hash::Shifts(if family == LARGE_ZLIB { 16 } else { 15 });
                match level {
                    ..=3 => (hash, Rule::Greedy, nice, depth, skipping(lazy, 1)),
                    _ => (hash, Rule::Lazy { good, lazy }, nice, depth, None),
                }
            }
            (LIBDEFLATE, 1..=9) => {
                let [ahead, nice, depth] = LIBDEFLATE_LEVELS[level - 1];
                let (bits, rule) = match level {
                    1 => (15, Rule::Greedy),
                    _ => (16, Rule::Weighing { ahead }),
                };
                (Hash::Product(bits), rule, nice, depth, None)
            }
            (ISAL, 1..=2) => {
                let hash = Hash::Crc(if level == 1 { 13 } else { 15 });
                (hash, Rule::Paired, 258, 1, skipping(3, 4))
            }
            _ => return None,
        };
        Some(Self {
            number,
            hash,
            rule,
            depth,
            nice,
            skipping,
        })
    }

    /// Every matcher, with the most common first.
    pub fn all() -> impl Iterator<Item = Self> {
        let common = [0x06, 0x04, 0x37, 0x36, 0x21, 0x41, 0x42, 0x31, 0x09];
        let others = (0..=u8::MAX).filter(move |number| !common.contains(number));
        common.into_iter().chain(others).filter_map(Self::numbered)
    }
}
