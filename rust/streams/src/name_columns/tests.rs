use dnacomp_runtime::Monitor;

use super::*;

fn coded_size(text: &[u8]) -> usize {
    let monitor = Monitor::default();
    let payload = encode(text, &monitor).unwrap().unwrap();
    assert_eq!(decode(&payload, text.len(), &monitor).unwrap(), text);
    payload.len()
}

#[test]
fn any_lines_round_trip() {
    let mut rng = fastrand::Rng::with_seed(1);
    let alphabets = [
        &b"0019\n"[..],
        b"00a \n",
        b"9999999999999999999999990\n",
        b"01a.: \n\xff",
        b"a1: ",
    ];
    for alphabet in alphabets {
        for length in [0, 1, 2, 40, 30_000] {
            let mut text = Vec::from_iter((0..length).map(|_| *rng.choice(alphabet).unwrap()));
            text.extend(b"\n83ccd09b-02bf-4623-b1e5-2233a3fb1d35 7 7\n");
            let monitor = Monitor::default();
            if let Some(payload) = encode(&text, &monitor).unwrap() {
                assert_eq!(decode(&payload, text.len(), &monitor).unwrap(), text);
            } else {
                assert!(length > 2, "only a jumble of many fields is declined");
            }
        }
    }
    assert_eq!(encode(b"no line feed", &Monitor::default()), Ok(None));
}

#[test]
fn counters_cost_next_to_nothing() {
    let names = String::from_iter((0..70_000).map(|n| format!("run7.{n} {n} id{:06} x\n", 3 * n)));
    assert!(coded_size(names.as_bytes()) < 400);
    let serials = String::from_iter((0..5000).map(|n| format!("V300012345L1C001R001{n:07}/1\n")));
    assert!(coded_size(serials.as_bytes()) < 150);
}

#[test]
fn a_mate_adds_about_a_bit() {
    let size = |mates: usize| {
        let (mut rng, mut names) = (fastrand::Rng::with_seed(2), String::new());
        for read in 0..5000 {
            let (x, y) = (rng.u32(..256), 1000 + read / 3);
            names.extend((1..=mates).map(|mate| format!("M1:7:1101:{x}:{y} {mate}:N:0:ACGT\n")));
        }
        coded_size(names.as_bytes())
    };
    assert!(size(1) < 5500);
    assert!(size(2) < size(1) + 650);
    // Beyond two, the context does not tell whether the mate's number rises or starts again.
    for mates in [3, 4] {
        let bits_per_name = 8.0 * (size(mates) - size(1)) as f64 / (5000 * (mates - 1)) as f64;
        assert!(bits_per_name < 1.25, "{mates} mates: {bits_per_name}");
    }
}

#[test]
fn barcodes_and_arrays_cost_about_their_information() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut bases =
        |count| String::from_iter((0..count).map(|_| rng.choice(['A', 'C', 'G', 'T']).unwrap()));
    let cells = Vec::from_iter((0..16).map(|_| bases(16)));
    let tagged =
        (0..4000).map(|read| format!("r\tCB:Z:{}\tUB:Z:{}\n", cells[read * read % 16], bases(12)));
    assert!(coded_size(String::from_iter(tagged).as_bytes()) < 4000 * (2 + 24) / 8 + 300);
    let mut array = || String::from_iter((0..1000).map(|_| format!(",{}", 250 + rng.u32(..16))));
    let arrays =
        String::from_iter((0..40).map(|_| format!("r\tfi:B:C{}\tML:B:C{}\n", array(), array())));
    assert!(coded_size(arrays.as_bytes()) < 80_000 / 2 + 1200);
    coded_size(b"a\na,1,2,3,4,5,6,7,8,09,1\na,1,2,3,4,5,6,7,1234567890123456789012,\n");
}
