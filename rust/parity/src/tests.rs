use fastrand::Rng;

use crate::code::MIN_VECTOR_BYTES;
use crate::{Code, StripeEncoder, checksum, flipped_bit};

fn random_bytes(rng: &mut Rng, size: usize) -> Vec<u8> {
    let mut bytes = vec![0; size];
    rng.fill(&mut bytes);
    bytes
}

fn numbered(shards: &[u8], shard_bytes: usize) -> Vec<(usize, &[u8])> {
    shards.chunks(shard_bytes).enumerate().collect()
}

#[test]
fn a_stripe_in_any_pieces_has_the_parity_of_the_librarys_encoder() {
    let mut rng = Rng::with_seed(1);
    for trial in 0..60 {
        let (shard_bytes, columns) = (64 * rng.usize(1..4), rng.usize(1..4));
        let (row_bytes, parity_count) = (shard_bytes * columns, rng.usize(1..20));
        let size = rng.usize(1..20_000);
        let mut data = random_bytes(&mut rng, size);
        let rows = size.div_ceil(row_bytes);
        // A stripe that may grow this long takes the vector code.
        let most_rows = match trial % 2 {
            0 => rows,
            _ => (MIN_VECTOR_BYTES / row_bytes + 1).min(65_000),
        };
        let code = Code::new(shard_bytes, most_rows, parity_count).unwrap();
        let mut encoder = StripeEncoder::new(code, columns).unwrap();
        for piece in data.chunks(rng.usize(1..5000)) {
            encoder.update(piece).unwrap();
        }
        let (parity, checksums) = encoder.finish();
        data.resize(rows * row_bytes, 0);
        let whole = Code::new(row_bytes, rows, parity_count).unwrap();
        assert_eq!(parity, whole.parity(&data).unwrap());
        let expected = data.chunks(shard_bytes).map(checksum);
        assert!(expected.flat_map(u32::to_le_bytes).eq(checksums));
    }
}

#[test]
fn any_parity_shards_restore_as_many_data_shards() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..30 {
        let (shard_bytes, data_count) = (2 * rng.usize(1..300), rng.usize(1..40));
        let code = Code::new(shard_bytes, data_count, rng.usize(1..20)).unwrap();
        let data = random_bytes(&mut rng, shard_bytes * data_count);
        let parity = code.parity(&data).unwrap();
        let mut kept_data = numbered(&data, shard_bytes);
        let mut kept_parity = numbered(&parity, shard_bytes);
        rng.shuffle(&mut kept_data);
        rng.shuffle(&mut kept_parity);
        kept_parity.truncate(rng.usize(1..=data_count));
        let lost = kept_data.split_off(data_count - kept_parity.len());
        let (missing, expected): (Vec<_>, Vec<_>) = lost.into_iter().unzip();
        let restored = code.restore(&missing, &kept_data, &kept_parity).unwrap();
        assert_eq!(restored, expected.concat());
        assert!(
            code.restore(&missing, &kept_data, &kept_parity[1..])
                .is_err()
        );
    }
}

#[test]
fn impossible_shapes_are_refused() {
    for (shard_bytes, data_count, parity_count) in
        [(0, 1, 1), (3, 1, 1), (2, 0, 1), (2, 1, 0), (2, 65_535, 2)]
    {
        assert!(Code::new(shard_bytes, data_count, parity_count).is_err());
    }
    let code = Code::new(64, 2, 1).unwrap();
    assert!(code.restore(&[2], &[], &[(0, &[0; 64])]).is_err());
    assert!(StripeEncoder::new(code, 0).is_err());
    assert!((StripeEncoder::new(code, 1).unwrap().update(&[0; 129])).is_err());
}

#[test]
fn one_flipped_bit_is_found_and_two_are_not() {
    let mut shard = random_bytes(&mut Rng::with_seed(3), 256);
    let expected = checksum(&shard);
    shard[100] ^= 1 << 5;
    assert_eq!(flipped_bit(&shard, expected, 0), Some(805));
    shard[7] ^= 1;
    assert_eq!(flipped_bit(&shard, expected, 0), None);
}
