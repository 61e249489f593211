//! The operations of [`scalar`](super::scalar) in NEON.

use std::arch::aarch64::*;

use bytemuck::must_cast;

use crate::vector::words::WORD_OF_LANE;

pub const NAME: &str = "neon";

pub type Ints = uint32x4_t;
pub type Floats = float32x4_t;

/// For each mask of eight lanes, the byte shuffle that gives each lane in the mask the next word.
/// The other lanes get an index out of range, and so zero.
static WORD_SHUFFLES: [[u16; 8]; 256] = {
    let mut shuffles = [[u16::MAX; 8]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (mask, lane) = (index / 8, index % 8);
        if mask >> lane & 1 == 1 {
            shuffles[mask][lane] = WORD_OF_LANE[mask][lane] as u16 * 0x0202 + 0x0100;
        }
        index += 1;
    }
    shuffles
};

operations! {
    fn splat(value: u32) -> Ints { vdupq_n_u32(value) }
    fn add(a: Ints, b: Ints) -> Ints { vaddq_u32(a, b) }
    fn sub(a: Ints, b: Ints) -> Ints { vsubq_u32(a, b) }
    fn mul(a: Ints, b: Ints) -> Ints { vmulq_u32(a, b) }
    fn and(a: Ints, b: Ints) -> Ints { vandq_u32(a, b) }
    fn or(a: Ints, b: Ints) -> Ints { vorrq_u32(a, b) }
    fn xor(a: Ints, b: Ints) -> Ints { veorq_u32(a, b) }
    fn min(a: Ints, b: Ints) -> Ints { vminq_u32(a, b) }
    fn equal(a: Ints, b: Ints) -> Ints { vceqq_u32(a, b) }
    fn greater(a: Ints, b: Ints) -> Ints { vcgtq_s32(must_cast(a), must_cast(b)) }
    fn select(mask: Ints, yes: Ints, no: Ints) -> Ints { vbslq_u32(mask, yes, no) }
    fn count_ones(a: Ints) -> Ints { vpaddlq_u16(vpaddlq_u8(vcntq_u8(must_cast(a)))) }
    fn last(a: Ints) -> Ints { vdupq_laneq_u32::<3>(a) }
    fn to_float(a: Ints) -> Floats { vcvtq_f32_s32(must_cast(a)) }
    fn add_floats(a: Floats, b: Floats) -> Floats { vaddq_f32(a, b) }
    fn sub_floats(a: Floats, b: Floats) -> Floats { vsubq_f32(a, b) }
    fn mul_floats(a: Floats, b: Floats) -> Floats { vmulq_f32(a, b) }
    fn div_floats(a: Floats, b: Floats) -> Floats { vdivq_f32(a, b) }
    fn greater_floats(a: Floats, b: Floats) -> Ints { vcgtq_f32(a, b) }
    fn add_neighbours(a: Floats, b: Floats) -> Floats { vpaddq_f32(a, b) }
    fn sqrt(a: Floats) -> Floats { vsqrtq_f32(a) }
    fn truncate(a: Floats) -> Ints { must_cast(vcvtq_s32_f32(a)) }
    fn round(a: Floats) -> Ints { must_cast(vcvtnq_s32_f32(a)) }

    // NEON's own minimum and maximum treat NaN and the sign of zero differently from x86's.
    fn min_floats(a: Floats, b: Floats) -> Floats { vbslq_f32(vcltq_f32(a, b), a, b) }
    fn max_floats(a: Floats, b: Floats) -> Floats { vbslq_f32(vcgtq_f32(a, b), a, b) }

    // NEON reads only the low byte of a count, and shifts right by a negative count.
    fn shl(a: Ints, count: u32) -> Ints { vshlq_u32(a, vdupq_n_s32(count.min(32) as i32)) }
    fn shr(a: Ints, count: u32) -> Ints { vshlq_u32(a, vdupq_n_s32(-(count.min(32) as i32))) }
    fn shl_each(a: Ints, counts: Ints) -> Ints { vshlq_u32(a, must_cast(min(counts, splat(32)))) }
    fn shr_each(a: Ints, counts: Ints) -> Ints {
        vshlq_u32(a, vnegq_s32(must_cast(min(counts, splat(32)))))
    }

    fn prefix_sums(a: Ints) -> Ints {
        let pairs = add(a, vextq_u32::<3>(splat(0), a));
        add(pairs, vextq_u32::<2>(splat(0), pairs))
    }

    fn transpose(rows: [Floats; 4]) -> [Floats; 4] {
        let [a, b, c, d] = rows;
        let (low_ac, high_ac) = (vzip1q_f32(a, c), vzip2q_f32(a, c));
        let (low_bd, high_bd) = (vzip1q_f32(b, d), vzip2q_f32(b, d));
        [
            vzip1q_f32(low_ac, low_bd),
            vzip2q_f32(low_ac, low_bd),
            vzip1q_f32(high_ac, high_bd),
            vzip2q_f32(high_ac, high_bd),
        ]
    }

    fn unzip(pairs: [[u32; 2]; 4]) -> [Ints; 2] {
        let low = vcombine_u32(must_cast(pairs[0]), must_cast(pairs[1]));
        let high = vcombine_u32(must_cast(pairs[2]), must_cast(pairs[3]));
        [vuzp1q_u32(low, high), vuzp2q_u32(low, high)]
    }

    fn translate_bytes(a: Ints, table: [u8; 4]) -> Ints {
        must_cast(vqtbl1q_u8(must_cast(splat(u32::from_le_bytes(table))), must_cast(a)))
    }

    fn is_all_zero(values: [Ints; 2]) -> bool {
        let any = or(values[0], values[1]);
        vgetq_lane_u64::<0>(must_cast(vpmaxq_u32(any, any))) == 0
    }

    fn bits(masks: [Ints; 2]) -> u32 {
        let weights = must_cast([1u16, 2, 4, 8, 16, 32, 64, 128]);
        vaddvq_u16(vandq_u16(must_cast(to_u16s(masks)), weights)).into()
    }

    fn permute(values: [Ints; 2], order: [Ints; 2]) -> [Ints; 2] {
        let table = uint8x16x2_t(must_cast(values[0]), must_cast(values[1]));
        let mut permuted = order;
        for half in &mut permuted {
            let bytes = vmlaq_n_u32(splat(0x0302_0100), and(*half, splat(7)), 0x0404_0404);
            *half = must_cast(vqtbl2q_u8(table, must_cast(bytes)));
        }
        permuted
    }

    fn from_u8s(values: [u8; 8]) -> [Ints; 2] { from_u16s(must_cast(vmovl_u8(must_cast(values)))) }
    fn to_u8s(values: [Ints; 2]) -> [u8; 8] { must_cast(vmovn_u16(must_cast(to_u16s(values)))) }

    fn from_u16s(values: [u16; 8]) -> [Ints; 2] {
        [vmovl_u16(vget_low_u16(must_cast(values))), vmovl_high_u16(must_cast(values))]
    }

    fn to_u16s(values: [Ints; 2]) -> [u16; 8] {
        must_cast(vuzp1q_u16(must_cast(values[0]), must_cast(values[1])))
    }

    fn shift_in_words(values: [Ints; 2], masks: [Ints; 2], words: &[u8; 16]) -> ([Ints; 2], usize) {
        let set = bits(masks) as u8;
        let shuffle = must_cast(WORD_SHUFFLES[usize::from(set)]);
        let words: uint16x8_t = must_cast(vqtbl1q_u8(must_cast(*words), shuffle));
        let low = vshlq_u32(values[0], must_cast(and(masks[0], splat(16))));
        let high = vshlq_u32(values[1], must_cast(and(masks[1], splat(16))));
        let filled = [vaddw_u16(low, vget_low_u16(words)), vaddw_high_u16(high, words)];
        // Lane 7 takes the word after those of the other lanes, so no count of bits is needed.
        (filled, 2 * usize::from(WORD_OF_LANE[usize::from(set)][7] + (set >> 7)))
    }
}
