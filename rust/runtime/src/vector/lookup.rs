//! Eight lanes to and from tables, bytes and narrower integers.

use bytemuck::must_cast;

use super::narrow::{self, each};
use super::{U32x8, gather};

impl<const AVX2: bool> U32x8<AVX2> {
    /// The entries of `table` at these indexes. An index past the end gives the last entry.
    #[inline(always)]
    pub fn look_up<T: Copy + Into<u32>>(self, table: &[T]) -> Self {
        gather(table, self).load()
    }

    /// As [`look_up`](Self::look_up) for entries of two words: the first words, and the second.
    #[inline(always)]
    pub fn look_up_pairs(self, table: &[[u32; 2]]) -> [Self; 2] {
        let found = gather(table, self);
        by_path!(
            {
                let word = |lane: usize| must_cast::<_, i64>(found[lane]);
                let low =
                    _mm256_castsi256_ps(_mm256_setr_epi64x(word(0), word(1), word(4), word(5)));
                let high =
                    _mm256_castsi256_ps(_mm256_setr_epi64x(word(2), word(3), word(6), word(7)));
                [
                    Self(_mm256_castps_si256(_mm256_shuffle_ps(
                        low,
                        high,
                        0b10_00_10_00,
                    ))),
                    Self(_mm256_castps_si256(_mm256_shuffle_ps(
                        low,
                        high,
                        0b11_01_11_01,
                    ))),
                ]
            },
            {
                let low = narrow::unzip([found[0], found[1], found[2], found[3]]);
                let high = narrow::unzip([found[4], found[5], found[6], found[7]]);
                [must_cast([low[0], high[0]]), must_cast([low[1], high[1]])]
            }
        )
    }

    /// Replaces each of the 32 bytes, which must be below 4, with its entry in `table`.
    #[inline(always)]
    pub fn translate_bytes(self, table: [u8; 4]) -> Self {
        by_path!(
            Self(_mm256_shuffle_epi8(
                Self::splat(u32::from_le_bytes(table)).0,
                self.0
            )),
            each(self, |half| narrow::translate_bytes(half, table))
        )
    }

    #[inline(always)]
    pub fn from_le_bytes(bytes: [u8; 32]) -> Self {
        must_cast::<_, Self>(bytes).little_endian()
    }

    #[inline(always)]
    pub fn to_le_bytes(self) -> [u8; 32] {
        must_cast(self.little_endian())
    }

    #[inline(always)]
    fn little_endian(self) -> Self {
        if cfg!(target_endian = "big") {
            Self::new(self.map(u32::swap_bytes))
        } else {
            self
        }
    }

    #[inline(always)]
    pub fn from_u8s(values: [u8; 8]) -> Self {
        by_path!(
            Self(_mm256_cvtepu8_epi32(_mm_cvtsi64_si128(must_cast(values)))),
            must_cast(narrow::from_u8s(values))
        )
    }

    /// The low byte of each lane.
    #[inline(always)]
    pub fn to_u8s(self) -> [u8; 8] {
        by_path!(
            {
                let bytes = _mm256_shuffle_epi8(self.0, _mm256_set1_epi32(0x0c08_0400));
                let (low, high) = (
                    _mm256_castsi256_si128(bytes),
                    _mm256_extracti128_si256(bytes, 1),
                );
                must_cast(_mm_cvtsi128_si64(_mm_unpacklo_epi32(low, high)))
            },
            narrow::to_u8s(must_cast(self))
        )
    }

    #[inline(always)]
    pub fn from_u16s(values: [u16; 8]) -> Self {
        by_path!(
            Self(_mm256_cvtepu16_epi32(must_cast(values))),
            must_cast(narrow::from_u16s(values))
        )
    }

    /// The low half of each lane.
    #[inline(always)]
    pub fn to_u16s(self) -> [u16; 8] {
        by_path!(
            {
                let low = (self & 0xffff).0;
                let (first, second) = (
                    _mm256_castsi256_si128(low),
                    _mm256_extracti128_si256(low, 1),
                );
                must_cast(_mm_packus_epi32(first, second))
            },
            narrow::to_u16s(must_cast(self))
        )
    }
}
