//! Code lengths for the encoder's choices. Archives must not depend on a platform's `log2`.

/// log₂ to within 0.00002, using only operations that IEEE 754 specifies exactly.
#[inline]
pub fn log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let exponent = (bits >> 23) as i32 - 127;
    let mantissa = f32::from_bits(bits & 0x7f_ffff | 0x3f80_0000);
    // The series of the inverse hyperbolic tangent.
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let series = 1.0 + square * (1.0 / 3.0 + square * (1.0 / 5.0 + square * (1.0 / 7.0)));
    exponent as f32 + 2.0 * std::f32::consts::LOG2_E * ratio * series
}

#[cfg(test)]
mod tests {
    #[test]
    fn log2_is_close() {
        for number in 1..5000 {
            let value = number as f32 / 37.0;
            assert!((super::log2(value) - value.log2()).abs() < 0.00003);
        }
    }
}
