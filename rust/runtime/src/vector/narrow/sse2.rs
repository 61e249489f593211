//! The operations of [`scalar`](super::scalar) in SSE2.

use std::arch::x86_64::*;

use bytemuck::must_cast;

// SSE2 has no instruction for these.
pub use super::scalar::{permute, shl_each, shr_each};

pub const NAME: &str = "sse2";

pub type Ints = __m128i;
pub type Floats = __m128;

/// For each mask of four lanes, the factors with which a multiply-add gives each lane in the mask
/// the next word: from the first two words, and from the second two.
static WORD_FACTORS: [[Ints; 2]; 16] = {
    let mut factors = [[[0u16; 8]; 2]; 16];
    let mut index = 0usize;
    while index < 16 * 4 {
        let (mask, lane) = (index / 4, index % 4);
        let word = (mask & ((1 << lane) - 1)).count_ones() as usize;
        factors[mask][word / 2][2 * lane + word % 2] = (mask >> lane & 1) as u16;
        index += 1;
    }
    must_cast(factors)
};
/// For each mask of four lanes, the bytes of their words. SSE2 does not imply POPCNT.
static WORD_BYTES: [u8; 16] = [0, 2, 2, 4, 2, 4, 4, 6, 2, 4, 4, 6, 4, 6, 6, 8];

operations! {
    fn splat(value: u32) -> Ints { _mm_set1_epi32(value as i32) }
    fn add(a: Ints, b: Ints) -> Ints { _mm_add_epi32(a, b) }
    fn sub(a: Ints, b: Ints) -> Ints { _mm_sub_epi32(a, b) }
    fn and(a: Ints, b: Ints) -> Ints { _mm_and_si128(a, b) }
    fn or(a: Ints, b: Ints) -> Ints { _mm_or_si128(a, b) }
    fn xor(a: Ints, b: Ints) -> Ints { _mm_xor_si128(a, b) }
    fn shl(a: Ints, count: u32) -> Ints { _mm_sll_epi32(a, _mm_cvtsi32_si128(count as i32)) }
    fn shr(a: Ints, count: u32) -> Ints { _mm_srl_epi32(a, _mm_cvtsi32_si128(count as i32)) }
    fn equal(a: Ints, b: Ints) -> Ints { _mm_cmpeq_epi32(a, b) }
    fn greater(a: Ints, b: Ints) -> Ints { _mm_cmpgt_epi32(a, b) }
    fn last(a: Ints) -> Ints { _mm_shuffle_epi32::<0xff>(a) }
    fn to_float(a: Ints) -> Floats { _mm_cvtepi32_ps(a) }
    fn add_floats(a: Floats, b: Floats) -> Floats { _mm_add_ps(a, b) }
    fn sub_floats(a: Floats, b: Floats) -> Floats { _mm_sub_ps(a, b) }
    fn mul_floats(a: Floats, b: Floats) -> Floats { _mm_mul_ps(a, b) }
    fn div_floats(a: Floats, b: Floats) -> Floats { _mm_div_ps(a, b) }
    fn min_floats(a: Floats, b: Floats) -> Floats { _mm_min_ps(a, b) }
    fn max_floats(a: Floats, b: Floats) -> Floats { _mm_max_ps(a, b) }
    fn greater_floats(a: Floats, b: Floats) -> Ints { _mm_castps_si128(_mm_cmpgt_ps(a, b)) }
    fn sqrt(a: Floats) -> Floats { _mm_sqrt_ps(a) }
    fn truncate(a: Floats) -> Ints { _mm_cvttps_epi32(a) }
    fn round(a: Floats) -> Ints { _mm_cvtps_epi32(a) }

    fn mul(a: Ints, b: Ints) -> Ints {
        let even = _mm_castsi128_ps(_mm_mul_epu32(a, b));
        let odd = _mm_mul_epu32(_mm_shuffle_epi32::<0xf5>(a), _mm_shuffle_epi32::<0xf5>(b));
        let products = _mm_shuffle_ps::<0b10_00_10_00>(even, _mm_castsi128_ps(odd));
        _mm_shuffle_epi32::<0b11_01_10_00>(_mm_castps_si128(products))
    }

    fn select(mask: Ints, yes: Ints, no: Ints) -> Ints {
        or(and(mask, yes), _mm_andnot_si128(mask, no))
    }

    fn min(a: Ints, b: Ints) -> Ints {
        // Flipping the top bits turns the signed comparison into an unsigned one.
        let top = _mm_set1_epi32(i32::MIN);
        select(greater(xor(a, top), xor(b, top)), b, a)
    }

    fn count_ones(a: Ints) -> Ints {
        let twos = sub(a, and(shr(a, 1), splat(0x5555_5555)));
        let fours = add(and(twos, splat(0x3333_3333)), and(shr(twos, 2), splat(0x3333_3333)));
        let bytes = and(add(fours, shr(fours, 4)), splat(0x0f0f_0f0f));
        let pairs = _mm_srli_epi16::<8>(add(bytes, _mm_slli_epi16::<8>(bytes)));
        _mm_madd_epi16(pairs, _mm_set1_epi16(1))
    }

    fn prefix_sums(a: Ints) -> Ints {
        let pairs = add(a, _mm_slli_si128::<4>(a));
        add(pairs, _mm_slli_si128::<8>(pairs))
    }

    fn add_neighbours(a: Floats, b: Floats) -> Floats {
        _mm_add_ps(_mm_shuffle_ps::<0b10_00_10_00>(a, b), _mm_shuffle_ps::<0b11_01_11_01>(a, b))
    }

    fn transpose(rows: [Floats; 4]) -> [Floats; 4] {
        let [mut a, mut b, mut c, mut d] = rows;
        _MM_TRANSPOSE4_PS(&mut a, &mut b, &mut c, &mut d);
        [a, b, c, d]
    }

    fn unzip(pairs: [[u32; 2]; 4]) -> [Ints; 2] {
        let low = _mm_castsi128_ps(_mm_set_epi64x(must_cast(pairs[1]), must_cast(pairs[0])));
        let high = _mm_castsi128_ps(_mm_set_epi64x(must_cast(pairs[3]), must_cast(pairs[2])));
        must_cast([
            _mm_shuffle_ps::<0b10_00_10_00>(low, high),
            _mm_shuffle_ps::<0b11_01_11_01>(low, high),
        ])
    }

    fn translate_bytes(a: Ints, table: [u8; 4]) -> Ints {
        // Each value that a byte exceeds moves the result on to the next entry.
        let mut result = _mm_set1_epi8(table[0] as i8);
        for value in 0..3 {
            let change = _mm_set1_epi8((table[value] ^ table[value + 1]) as i8);
            result = xor(result, and(_mm_cmpgt_epi8(a, _mm_set1_epi8(value as i8)), change));
        }
        result
    }

    fn is_all_zero(values: [Ints; 2]) -> bool {
        _mm_movemask_epi8(equal(or(values[0], values[1]), splat(0))) == 0xffff
    }

    fn bits(masks: [Ints; 2]) -> u32 {
        let words = _mm_packs_epi32(masks[0], masks[1]);
        _mm_movemask_epi8(_mm_packs_epi16(words, _mm_setzero_si128())) as u32
    }

    fn from_u8s(values: [u8; 8]) -> [Ints; 2] {
        let bytes = _mm_cvtsi64_si128(must_cast(values));
        from_u16s(must_cast(_mm_unpacklo_epi8(bytes, _mm_setzero_si128())))
    }

    fn from_u16s(values: [u16; 8]) -> [Ints; 2] {
        let (words, zero) = (must_cast(values), _mm_setzero_si128());
        [_mm_unpacklo_epi16(words, zero), _mm_unpackhi_epi16(words, zero)]
    }

    fn to_u8s(values: [Ints; 2]) -> [u8; 8] {
        let words = _mm_packs_epi32(and(values[0], splat(0xff)), and(values[1], splat(0xff)));
        must_cast(_mm_cvtsi128_si64(_mm_packus_epi16(words, words)))
    }

    fn to_u16s(values: [Ints; 2]) -> [u16; 8] {
        // The pack saturates, so each low word is first extended by its sign.
        let low = _mm_srai_epi32::<16>(shl(values[0], 16));
        must_cast(_mm_packs_epi32(low, _mm_srai_epi32::<16>(shl(values[1], 16))))
    }

    fn shift_in_words(values: [Ints; 2], masks: [Ints; 2], words: &[u8; 16]) -> ([Ints; 2], usize) {
        let (mut values, mut used) = (values, 0);
        for half in 0..2 {
            let set = _mm_movemask_ps(_mm_castsi128_ps(masks[half])) as usize % 16;
            let next = _mm_cvtsi64_si128(bytemuck::pod_read_unaligned(&words[used.min(8)..][..8]));
            let [early, late] = WORD_FACTORS[set];
            let early = _mm_madd_epi16(_mm_shuffle_epi32::<0x00>(next), early);
            let late = _mm_madd_epi16(_mm_shuffle_epi32::<0x55>(next), late);
            let shifted = select(masks[half], shl(values[half], 16), values[half]);
            values[half] = or(shifted, and(or(early, late), splat(0xffff)));
            used += usize::from(WORD_BYTES[set]);
        }
        (values, used)
    }
}
