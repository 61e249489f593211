//! Moves 16-bit words between a stream and some of the lanes, as interleaved rANS does.

use bytemuck::must_cast;

use super::{LANES, U32x8, narrow};

type Orders = [[u8; LANES]; 256];

/// For each mask of the lanes that read a word: which of the next words each lane takes.
pub(super) static WORD_OF_LANE: Orders = orders().0;
/// For each mask of the lanes that write a word: the order that moves those lanes to the top.
static LANE_OF_WORD: Orders = orders().1;

const fn orders() -> (Orders, Orders) {
    let (mut word_of_lane, mut lane_of_word) = ([[0; LANES]; 256], [[0; LANES]; 256]);
    let mut index = 0;
    while index < 256 * LANES {
        let (mask, lane) = (index / LANES, index % LANES);
        word_of_lane[mask][lane] = (mask & ((1 << lane) - 1)).count_ones() as u8;
        if mask >> lane & 1 == 1 {
            lane_of_word[mask][LANES - (mask >> lane).count_ones() as usize] = lane as u8;
        }
        index += 1;
    }
    (word_of_lane, lane_of_word)
}

impl<const AVX2: bool> U32x8<AVX2> {
    /// Shifts each lane in `mask` left by 16 bits and fills it with the next little-endian word of
    /// `words`, lane 0 first. Also returns the number of bytes taken.
    #[inline(always)]
    pub fn shift_in_words(self, mask: Self, words: &[u8; 16]) -> (Self, usize) {
        if AVX2 {
            let set = mask.bits() as u8;
            let order = Self::from_u8s(WORD_OF_LANE[usize::from(set)]);
            let words = Self::from_u16s(must_cast(*words)).permute(order);
            return (
                mask.select(self << 16 | words, self),
                2 * set.count_ones() as usize,
            );
        }
        let (filled, used) = narrow::shift_in_words(must_cast(self), must_cast(mask), words);
        (must_cast(filled), used)
    }

    /// Sixteen bytes that end with the low words of the lanes in `mask`, little-endian and lane 0
    /// first, and the number of bytes in those words. The bytes before them are arbitrary.
    #[inline(always)]
    pub fn low_words(self, mask: Self) -> ([u8; 16], usize) {
        let set = mask.bits() as u8;
        let order = Self::from_u8s(LANE_OF_WORD[usize::from(set)]);
        let mut words = self.permute(order).to_u16s();
        if cfg!(target_endian = "big") {
            words = words.map(u16::swap_bytes);
        }
        (must_cast(words), 2 * set.count_ones() as usize)
    }
}
