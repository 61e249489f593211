//! The 128-bit operations in plain Rust. The other instruction sets must give the same bits.

use std::array::from_fn;

pub const NAME: &str = "scalar";

pub type Ints = [u32; 4];
pub type Floats = [f32; 4];

macro_rules! by_lane {
    ($($name:ident: $from:ty => $to:ty, |$($argument:ident),*| $lane:expr;)*) => {$(
        #[inline(always)]
        pub fn $name($($argument: $from),*) -> $to {
            from_fn(|lane| {
                $(let $argument = $argument[lane];)*
                $lane
            })
        }
    )*};
}

by_lane! {
    add: Ints => Ints, |a, b| a.wrapping_add(b);
    sub: Ints => Ints, |a, b| a.wrapping_sub(b);
    mul: Ints => Ints, |a, b| a.wrapping_mul(b);
    and: Ints => Ints, |a, b| a & b;
    or: Ints => Ints, |a, b| a | b;
    xor: Ints => Ints, |a, b| a ^ b;
    shl_each: Ints => Ints, |a, counts| a.unbounded_shl(counts);
    shr_each: Ints => Ints, |a, counts| a.unbounded_shr(counts);
    min: Ints => Ints, |a, b| a.min(b);
    equal: Ints => Ints, |a, b| mask_of(a == b);
    greater: Ints => Ints, |a, b| mask_of(a as i32 > b as i32);
    select: Ints => Ints, |mask, yes, no| mask & yes | !mask & no;
    count_ones: Ints => Ints, |a| a.count_ones();
    to_float: Ints => Floats, |a| a as i32 as f32;
    add_floats: Floats => Floats, |a, b| a + b;
    sub_floats: Floats => Floats, |a, b| a - b;
    mul_floats: Floats => Floats, |a, b| a * b;
    div_floats: Floats => Floats, |a, b| a / b;
    min_floats: Floats => Floats, |a, b| if a < b { a } else { b };
    max_floats: Floats => Floats, |a, b| if a > b { a } else { b };
    greater_floats: Floats => Ints, |a, b| mask_of(a > b);
    sqrt: Floats => Floats, |a| a.sqrt();
    truncate: Floats => Ints, |a| a as i32 as u32;
    round: Floats => Ints, |a| (a + (1 << 23) as f32).to_bits() & 0x7f_ffff;
}

#[inline(always)]
fn mask_of(condition: bool) -> u32 {
    u32::from(condition).wrapping_neg()
}

#[inline(always)]
pub fn splat(value: u32) -> Ints {
    [value; 4]
}

#[inline(always)]
pub fn shl(a: Ints, count: u32) -> Ints {
    shl_each(a, splat(count))
}

#[inline(always)]
pub fn shr(a: Ints, count: u32) -> Ints {
    shr_each(a, splat(count))
}

#[inline(always)]
pub fn prefix_sums(a: Ints) -> Ints {
    from_fn(|lane| a[..=lane].iter().copied().fold(0, u32::wrapping_add))
}

/// The last lane in all four.
#[inline(always)]
pub fn last(a: Ints) -> Ints {
    splat(a[3])
}

#[inline(always)]
pub fn add_neighbours(a: Floats, b: Floats) -> Floats {
    [a[0] + a[1], a[2] + a[3], b[0] + b[1], b[2] + b[3]]
}

#[inline(always)]
pub fn transpose(rows: [Floats; 4]) -> [Floats; 4] {
    from_fn(|column| from_fn(|row| rows[row][column]))
}

/// The first words of four pairs, and the second words.
#[inline(always)]
pub fn unzip(pairs: [[u32; 2]; 4]) -> [Ints; 2] {
    from_fn(|word| from_fn(|lane| pairs[lane][word]))
}

#[inline(always)]
pub fn translate_bytes(a: Ints, table: [u8; 4]) -> Ints {
    a.map(|lane| u32::from_le_bytes(lane.to_le_bytes().map(|byte| table[usize::from(byte & 3)])))
}

// The rest take or give both halves of a vector.

#[inline(always)]
pub fn is_all_zero(values: [Ints; 2]) -> bool {
    values == [[0; 4]; 2]
}

#[inline(always)]
pub fn bits(masks: [Ints; 2]) -> u32 {
    (0..8)
        .map(|lane| masks.as_flattened()[lane] >> 31 << lane)
        .sum()
}

#[inline(always)]
pub fn permute(values: [Ints; 2], order: [Ints; 2]) -> [Ints; 2] {
    let (values, order) = (values.as_flattened(), order.as_flattened());
    let mut permuted = [0; 8];
    for lane in 0..8 {
        permuted[lane] = values[order[lane] as usize % 8];
    }
    bytemuck::must_cast(permuted)
}

#[inline(always)]
pub fn from_u8s(values: [u8; 8]) -> [Ints; 2] {
    bytemuck::must_cast(values.map(u32::from))
}

#[inline(always)]
pub fn from_u16s(values: [u16; 8]) -> [Ints; 2] {
    bytemuck::must_cast(values.map(u32::from))
}

#[inline(always)]
pub fn to_u8s(values: [Ints; 2]) -> [u8; 8] {
    from_fn(|lane| values.as_flattened()[lane] as u8)
}

#[inline(always)]
pub fn to_u16s(values: [Ints; 2]) -> [u16; 8] {
    from_fn(|lane| values.as_flattened()[lane] as u16)
}

#[inline(always)]
pub fn shift_in_words(
    mut values: [Ints; 2],
    masks: [Ints; 2],
    words: &[u8; 16],
) -> ([Ints; 2], usize) {
    let mut used = 0;
    for (value, &mask) in values
        .as_flattened_mut()
        .iter_mut()
        .zip(masks.as_flattened())
    {
        let word = u32::from(u16::from_le_bytes([words[used], words[used + 1]]));
        *value = mask & (*value << 16 | word) | !mask & *value;
        used += mask as usize & 2;
    }
    (values, used)
}
