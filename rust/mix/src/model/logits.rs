//! One number for each of the four bases, in each lane.

use dnacomp_runtime::vector::{F32x8, U32x8};

/// Base-2 logits for A, C, G and T. Errors and votes have the same shape, and use this type too.
#[derive(Clone, Copy)]
pub struct Logits<const AVX2: bool>(pub [F32x8<AVX2>; 4]);

/// Probabilities for A, C, G and T.
pub type Probs<const AVX2: bool> = Logits<AVX2>;

impl<const AVX2: bool> Logits<AVX2> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self([F32x8::zero(); 4])
    }

    /// In each lane, `value` for that lane's base in `bases`, and zero for the other three bases.
    #[inline(always)]
    pub fn at(bases: U32x8<AVX2>, value: F32x8<AVX2>) -> Self {
        Self([
            value.only(bases.is(0)),
            value.only(bases.is(1)),
            value.only(bases.is(2)),
            value.only(bases.is(3)),
        ])
    }

    /// Selects, in each lane, the value for that lane's base in `bases`.
    #[inline(always)]
    pub fn of_bases(self, bases: U32x8<AVX2>) -> F32x8<AVX2> {
        let [a, c, g, t] = self.0;
        let odd = (bases & 1).is(1);
        F32x8::from_bits(bases.above(1).select(
            odd.select(t.to_bits(), g.to_bits()),
            odd.select(c.to_bits(), a.to_bits()),
        ))
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> F32x8<AVX2> {
        (self.0[0] * other.0[0] + self.0[1] * other.0[1])
            + (self.0[2] * other.0[2] + self.0[3] * other.0[3])
    }

    #[inline(always)]
    pub fn sum(self) -> F32x8<AVX2> {
        (self.0[0] + self.0[1]) + (self.0[2] + self.0[3])
    }

    #[inline(always)]
    pub fn rough_log2(self) -> Self {
        let [a, c, g, t] = self.0;
        Self([
            a.rough_log2(),
            c.rough_log2(),
            g.rough_log2(),
            t.rough_log2(),
        ])
    }

    /// The probabilities that these logits stand for.
    #[inline(always)]
    pub fn softmax(self, precise: bool) -> Self {
        let mut powers = self;
        for power in &mut powers.0 {
            *power = if precise {
                power.exp2()
            } else {
                power.rough_exp2()
            };
        }
        powers * (F32x8::splat(1.0) / powers.sum())
    }

    /// For [`Probs`]: the one-hot `bases` less the probabilities, which is the direction in which
    /// the logits should move. Zero in lanes that have ended.
    #[inline(always)]
    pub fn error(self, bases: U32x8<AVX2>, active: U32x8<AVX2>) -> Self {
        let mut error = Self::at(bases, F32x8::splat(1.0));
        for base in 0..4 {
            error.0[base] = (error.0[base] - self.0[base]).only(active);
        }
        error
    }
}

impl<const AVX2: bool> std::ops::Add for Logits<AVX2> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let ([a, c, g, t], other) = (self.0, other.0);
        Self([a + other[0], c + other[1], g + other[2], t + other[3]])
    }
}

impl<const AVX2: bool> std::ops::Add<f32> for Logits<AVX2> {
    type Output = Self;

    #[inline(always)]
    fn add(self, term: f32) -> Self {
        self + Self([F32x8::splat(term); 4])
    }
}

impl<Factor: Copy, const AVX2: bool> std::ops::Mul<Factor> for Logits<AVX2>
where
    F32x8<AVX2>: std::ops::Mul<Factor, Output = F32x8<AVX2>>,
{
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Factor) -> Self {
        let [a, c, g, t] = self.0;
        Self([a * factor, c * factor, g * factor, t * factor])
    }
}
