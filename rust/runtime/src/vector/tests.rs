//! Every operation, on both paths, against its definition in [`narrow::scalar`].

use bytemuck::{Pod, must_cast};
use fastrand::Rng;

use super::narrow::{each, pairwise, scalar};
use super::*;

fn ints<const AVX2: bool>(rng: &mut Rng) -> U32x8<AVX2> {
    const EDGES: [u32; 8] = [0, 1, 31, 32, 256, 0x8000, 1 << 31, u32::MAX];
    U32x8::new([(); LANES].map(|()| match rng.u8(..3) {
        0 => EDGES[rng.usize(..EDGES.len())],
        _ => rng.u32(..) >> rng.u32(..32),
    }))
}

/// Signed numbers below 2²², with halves to round, both zeros and, if `wild`, NaN and infinity.
fn floats<const AVX2: bool>(rng: &mut Rng, wild: bool) -> F32x8<AVX2> {
    const EDGES: [f32; 8] = [
        0.0,
        -0.0,
        0.5,
        2.5,
        1e-40,
        f32::NAN,
        -f32::NAN,
        f32::INFINITY,
    ];
    F32x8::new([(); LANES].map(|()| match rng.u8(..3) {
        0 => EDGES[rng.usize(..if wild { 8 } else { 5 })],
        _ => rng.i32(..) as f32 / (1024 << rng.u32(..20)) as f32,
    }))
}

#[track_caller]
fn assert_bits(found: impl Pod, expected: [u32; LANES]) {
    assert_eq!(must_cast::<_, [u32; LANES]>(found), expected);
}

fn check_integers<const AVX2: bool>(rng: &mut Rng) {
    let (a, b, count) = (ints::<AVX2>(rng), ints(rng), ints::<AVX2>(rng)[0]);
    assert_bits(a + b, pairwise(a, b, scalar::add));
    assert_bits(a - b, pairwise(a, b, scalar::sub));
    assert_bits(a * b, pairwise(a, b, scalar::mul));
    assert_bits(a & b, pairwise(a, b, scalar::and));
    assert_bits(a | b, pairwise(a, b, scalar::or));
    assert_bits(a ^ b, pairwise(a, b, scalar::xor));
    assert_bits(a << b, pairwise(a, b, scalar::shl_each));
    assert_bits(a >> b, pairwise(a, b, scalar::shr_each));
    assert_bits(a << count, each(a, |half| scalar::shl(half, count)));
    assert_bits(a >> count, each(a, |half| scalar::shr(half, count)));
    assert_bits(a.min(b), pairwise(a, b, scalar::min));
    assert_bits(a.equals(b), pairwise(a, b, scalar::equal));
    assert_bits(a.exceeds(b), pairwise(a, b, scalar::greater));
    assert_bits(a.count_ones(), each(a, scalar::count_ones));
    assert_bits(a.to_float(), each(a, scalar::to_float));
    assert_bits(
        a.permute(b),
        must_cast(scalar::permute(must_cast(a), must_cast(b))),
    );
    let sums = std::array::from_fn(|lane| a[..=lane].iter().copied().fold(0, u32::wrapping_add));
    assert_bits(a.prefix_sums(), sums);
    assert_bits(
        U32x8::<AVX2>::from_u8s(a.to_u8s()),
        a.map(|lane| lane & 0xff),
    );
    assert_bits(
        U32x8::<AVX2>::from_u16s(a.to_u16s()),
        a.map(|lane| lane & 0xffff),
    );
    assert_eq!(a.to_u8s(), scalar::to_u8s(must_cast(a)));
    assert_eq!(a.to_u16s(), scalar::to_u16s(must_cast(a)));
    let (small, table) = (a & 0x0303_0303, rng.u32(..).to_le_bytes());
    let translated = each(small, |half| scalar::translate_bytes(half, table));
    assert_bits(small.translate_bytes(table), translated);

    let pairs: Vec<_> = (0..64).map(|_| [rng.u32(..), rng.u32(..)]).collect();
    for (word, found) in a.look_up_pairs(&pairs).into_iter().enumerate() {
        assert_bits(found, a.map(|index| pairs[index.min(63) as usize][word]));
    }
    let table = pairs.as_flattened();
    assert_bits(
        a.look_up(table),
        a.map(|index| table[index.min(127) as usize]),
    );
    assert_bits(
        gather_wrapping(table, a).load(),
        a.map(|index| table[index as usize % 128]),
    );
}

fn check_masks<const AVX2: bool>(rng: &mut Rng, set: u8) {
    let (a, b) = (ints::<AVX2>(rng), ints(rng));
    let has = |lane: usize| set >> lane & 1 == 1;
    let mask = U32x8::new(std::array::from_fn(|lane| {
        u32::from(has(lane)).wrapping_neg()
    }));
    assert_eq!(mask.bits(), set.into());
    assert_eq!((mask & 1 << rng.u32(..32)).is_all_zero(), set == 0);
    assert_bits(
        mask.select(a, b),
        std::array::from_fn(|lane| [b, a][usize::from(has(lane))][lane]),
    );

    let words = rng.u128(..).to_le_bytes();
    let (filled, taken) = a.shift_in_words(mask, &words);
    let (expected, size) = scalar::shift_in_words(must_cast(a), must_cast(mask), &words);
    assert_bits(filled, must_cast(expected));
    let (written, given) = filled.low_words(mask);
    assert_eq!(
        (taken, given, &written[16 - size..]),
        (size, size, &words[..size])
    );
}

fn check_floats<const AVX2: bool>(rng: &mut Rng) {
    let (a, b) = (floats::<AVX2>(rng, false), floats(rng, false));
    let positive = F32x8::<AVX2>::new(b.map(f32::abs));
    assert_bits(a + b, pairwise(a, b, scalar::add_floats));
    assert_bits(a - b, pairwise(a, b, scalar::sub_floats));
    assert_bits(a * b, pairwise(a, b, scalar::mul_floats));
    assert_bits(
        a / (positive + 1.0),
        pairwise(a, positive + 1.0, scalar::div_floats),
    );
    assert_bits(positive.sqrt(), each(positive, scalar::sqrt));
    assert_bits(positive.round(), each(positive, scalar::round));
    assert_bits(a.truncate(), each(a, scalar::truncate));
    assert_bits(a.last_of_halves(), each(a, scalar::last));
    let sum = ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]));
    assert_eq!(a.sum().to_bits(), sum.to_bits());

    let (wild, limit) = (floats::<AVX2>(rng, true), F32x8::splat(b[0]));
    assert_bits(
        wild.at_most(b[0]),
        pairwise(wild, limit, scalar::min_floats),
    );
    assert_bits(
        wild.at_least(b[0]),
        pairwise(wild, limit, scalar::max_floats),
    );
    assert_bits(wild.exceeds(a), pairwise(wild, a, scalar::greater_floats));

    let rows = [(); 4].map(|()| floats::<AVX2>(rng, false));
    for (column, found) in transposed(rows).into_iter().enumerate() {
        assert_bits(
            found,
            std::array::from_fn(|lane| rows[lane % 4][(lane & 4) + column].to_bits()),
        );
    }
    let four = |half: &[f32]| (half[0] + half[1]) + (half[2] + half[3]);
    let sums = rows.map(|row| (four(&row[..4]) + four(&row[4..])).to_bits());
    assert_eq!(sum_each(rows).map(f32::to_bits), sums);
}

fn check_all<const AVX2: bool>() {
    let mut rng = Rng::with_seed(1);
    for round in 0..1024 {
        check_integers::<AVX2>(&mut rng);
        check_masks::<AVX2>(&mut rng, round as u8);
        check_floats::<AVX2>(&mut rng);
        let word = rng.u64(..);
        let even = (0..32)
            .map(|bit| (word >> (2 * bit) & 1) << bit)
            .sum::<u64>();
        assert_eq!(u64::from(even_bits::<AVX2>(word)), even);
    }
}

#[test]
fn the_128_bit_path_agrees_with_the_definitions() {
    check_all::<false>();
}

#[test]
fn the_best_path_agrees_with_the_definitions() {
    on_best_path!(check_all::<AVX2>());
}
