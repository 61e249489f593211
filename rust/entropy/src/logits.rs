//! Base-2 powers and logarithms that are exact at whole exponents and linear in between. They work
//! on a float's bit pattern, so every machine gets the same result. The models adapt to the error.

use dnacomp_runtime::vector::F32x8;

const LARGEST_EXPONENT: f32 = 60.0;
/// Added to an exponent, this gives a float from 256 to 512. The top 8 bits of its fraction are
/// then the biased whole exponent, and the other 15 the fractional part.
const EXPONENT_OFFSET: f32 = 256.0 + 127.0;

#[inline(always)]
pub fn exp2(exponent: f32) -> f32 {
    // Unlike `clamp`, these comparisons are single instructions and turn NaN into a number.
    let low = -LARGEST_EXPONENT;
    let exponent = if exponent > low { exponent } else { low };
    let high = LARGEST_EXPONENT;
    let exponent = if exponent < high { exponent } else { high };
    f32::from_bits((exponent + EXPONENT_OFFSET).to_bits() << 9 >> 1)
}

/// [`exp2`] of each lane.
#[inline(always)]
pub fn exp2_lanes<const AVX2: bool>(exponents: F32x8<AVX2>) -> F32x8<AVX2> {
    let exponents = exponents
        .at_least(-LARGEST_EXPONENT)
        .at_most(LARGEST_EXPONENT);
    F32x8::from_bits((exponents + EXPONENT_OFFSET).to_bits() << 9 >> 1)
}

/// `log2(above / below)` for positive numbers.
#[inline(always)]
pub fn log2_ratio(above: f32, below: f32) -> f32 {
    (above.to_bits() as i32 - below.to_bits() as i32) as f32 / (1 << 23) as f32
}

/// The nearest whole number, ties to even, for a `value` from 0 to 2²².
#[inline(always)]
pub fn round(value: f32) -> u32 {
    (value + (1 << 23) as f32).to_bits() & ((1 << 23) - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_exponents_are_exact_and_the_rest_linear() {
        assert_eq!([-3.0, 0.0, 0.5, 10.0].map(exp2), [0.125, 1.0, 1.5, 1024.0]);
        assert_eq!(exp2(f32::NAN), exp2(-1000.0));
        assert_eq!(log2_ratio(0.75, 0.25), 1.5);
        assert_eq!([0.5, 1.5, 2.6].map(round), [0, 2, 3]);
    }
}
