use super::*;

#[test]
fn symbols_numbers_and_plain_bits_round_trip() {
    fn code(queues: &mut impl Queues, steps: usize) {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..steps {
            let (context, number) = (rng.usize(..50), rng.u64(..) >> rng.u32(..64));
            let (symbol, limit) = (rng.usize(..=5 * context), 1 + (number >> 24) as usize);
            assert_eq!(queues.symbol(context, symbol), symbol);
            assert_eq!(queues.number(50 + context % 2, number), number);
            assert_eq!(queues.plain_number(number / 2), number / 2);
            let value = rng.usize(..limit);
            assert_eq!(queues.below(value, limit), value);
        }
    }
    for steps in [0, 1, 2, 7, 5000] {
        let mut writer = Writer::default();
        code(&mut writer, steps);
        let payload = writer.finish().unwrap();
        let mut reader = Reader::new(&payload, 52, 2 * steps).unwrap();
        assert_eq!(reader.finish().is_ok(), steps == 0);
        code(&mut reader, steps);
        reader.finish().unwrap();
        assert!(steps == 0 || Reader::new(&payload, 52, 2 * steps - 1).is_err());
        assert!(steps == 0 || Reader::new(&payload, 50, 2 * steps).is_err());
    }
}

fn bits_per_number(numbers: &[u64]) -> f64 {
    let mut writer = Writer::default();
    column::write(&mut writer, 3, numbers).unwrap();
    let payload = writer.finish().unwrap();
    let mut reader = Reader::new(&payload, 3 + column::CONTEXTS, usize::MAX).unwrap();
    let decoded = column::read(&mut reader, 3, &mut numbers.len()).unwrap();
    assert_eq!(decoded, numbers);
    reader.finish().unwrap();
    8.0 * payload.len() as f64 / numbers.len() as f64
}

#[test]
fn columns_come_near_their_information() {
    let mut rng = fastrand::Rng::with_seed(2);
    let barcodes = Vec::from_iter((0..256).map(|_| rng.u64(..)));
    let mut bits = |draw: &dyn Fn(&mut fastrand::Rng) -> u64| {
        bits_per_number(&Vec::from_iter((0..40_000).map(|_| draw(&mut rng))))
    };
    assert!(bits(&|_| u64::MAX) < 0.02);
    assert!(bits(&|rng| rng.u64(..1 << 20)) < 20.05);
    assert!(bits(&|rng| barcodes[rng.usize(..256)]) < 8.5);
    // Nearly every value is new, but the values lie in four narrow clusters.
    assert!(bits(&|rng| barcodes[rng.usize(..4)] / 2 + rng.u64(..1 << 16)) < 18.5);
    bits_per_number(&[]);
}
