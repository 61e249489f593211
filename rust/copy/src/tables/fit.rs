//! From counts to a stored table: as high an order and as fine a step as pay for themselves.

use std::sync::LazyLock;

use dnacomp_entropy::adaptive::zigzag;

use super::model::{Angles, EVEN, FULL_ANGLE, MOST_STEPS, Tier, moved, probability};
use dnacomp_entropy::cost::log2;

/// The counts of 0 and 1 for each of the three binary choices that code a symbol in one context.
type Choices = [[f32; 2]; 3];

/// Sets the quantisation step of angles. The best step is √12 standard errors of an angle, and a
/// standard error is about 80 / √count.
const STEP_SQUARED_TIMES_COUNT: f32 = 80_000.0;

/// The bits that a 0 costs at each angle.
static ZERO_BITS: LazyLock<[f32; FULL_ANGLE as usize + 1]> = LazyLock::new(|| {
    std::array::from_fn(|angle| {
        24.0 - log2(probability(angle as i32).clamp(1 << 14, 1023 << 14) as f32)
    })
});

/// The angle for each probability, indexed by the probability in 1024ths.
static ANGLES: LazyLock<[u16; 1025]> = LazyLock::new(|| {
    let mut angle = 0;
    std::array::from_fn(|share| {
        while probability(angle) < (share as u32) << 14 {
            angle += 1;
        }
        angle as u16
    })
});

/// Fits one table. `counts` is indexed by a context of `order` symbols and then the next symbol,
/// the oldest in the lowest bits. Returns the tiers, and their stored size in bits.
pub fn fit(counts: &[u32], order: usize) -> (Vec<Tier>, f32) {
    let contexts = 1 << (2 * order);
    let longest = (0..contexts).map(|context| {
        let [a, c, g, t] = [0, 1, 2, 3].map(|symbol| counts[symbol * contexts + context] as f32);
        [[a + g, c + t], [a, g], [c, t]]
    });
    let mut depths: Vec<Vec<Choices>> = vec![longest.collect()];
    for depth in 0..order {
        depths.push(depths[depth].chunks(4).map(merged).collect());
    }
    let total: f32 = depths[order][0][0].iter().sum();

    let (mut tiers, mut angles, mut stored) = (Vec::new(), vec![EVEN], 0.0);
    let (mut best_bits, mut best_length, mut best_stored) = (f32::MAX, 0, 0.0);
    for choices in depths.iter().rev() {
        let step = (STEP_SQUARED_TIMES_COUNT * choices.len() as f32 / total.max(1.0)).sqrt();
        let (tier, data_bits, tier_bits) = fit_tier(choices, &angles, (step as i32).clamp(1, 64));
        angles = tier.angles(&angles);
        tiers.push(tier);
        stored += tier_bits;
        if data_bits + stored < best_bits {
            (best_bits, best_length, best_stored) = (data_bits + stored, tiers.len(), stored);
        }
    }
    tiers.truncate(best_length);
    (tiers, best_stored)
}

fn merged(children: &[Choices]) -> Choices {
    let mut sum = Choices::default();
    for child in children {
        for (sum, count) in sum.as_flattened_mut().iter_mut().zip(child.as_flattened()) {
            *sum += count;
        }
    }
    sum
}

/// Fits the contexts of one length. Returns the tier, the bits that the data takes under it, and
/// the bits that storing it takes.
fn fit_tier(choices: &[Choices], parents: &[Angles], step: i32) -> (Tier, f32, f32) {
    let (zero_bits, angles) = (&*ZERO_BITS, &*ANGLES);
    let size = |steps: i32| zigzag(steps).min(15) as usize;
    let mut moves = vec![[0; 3]; choices.len()];
    let mut prices: [f32; 16] = std::array::from_fn(|size| 1.0 + 0.7 * size as f32);
    let (mut data_bits, mut tier_bits) = (0.0, 0.0);
    // The first pass guesses the price of storing each move. The second uses prices from the first
    // pass's counts of moves.
    for _ in 0..2 {
        let mut made = [0.25; 16];
        (data_bits, tier_bits) = (0.0, 8.0);
        for (index, steps) in moves.as_flattened_mut().iter_mut().enumerate() {
            let [zeros, ones] = choices[index / 3][index % 3];
            let parent = parents[index / 12][index % 3];
            let bits = |steps| {
                let angle = moved(parent, steps, step);
                zeros * zero_bits[angle as usize] + ones * zero_bits[(FULL_ANGLE - angle) as usize]
            };
            let ideal = i32::from(angles[(1024.0 * zeros / (zeros + ones).max(1.0)) as usize]);
            let short = ((ideal - parent) as f32 / step as f32) as i32;
            let short = short.clamp(1 - MOST_STEPS, MOST_STEPS - 1);
            let mut best = (bits(0) + prices[0], 0);
            for steps in [short - 1, short, short + 1] {
                let cost = bits(steps) + prices[size(steps)];
                if cost < best.0 {
                    best = (cost, steps);
                }
            }
            *steps = best.1;
            made[size(best.1)] += 1.0;
            data_bits += best.0 - prices[size(best.1)];
            tier_bits += prices[size(best.1)];
        }
        let all: f32 = made.iter().sum();
        prices = made.map(|count| log2(all / count));
        prices[15] += 8.0;
    }
    (Tier { step, moves }, data_bits, tier_bits)
}
