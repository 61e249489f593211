use super::{Form, Interleaver, Separator};

fn record(number: usize, mate: usize) -> String {
    let bases = "ACGT".repeat(1 + number % 40);
    format!(
        "@r{number}/{mate}\n{bases}\n+\n{}\n",
        "@".repeat(bases.len())
    )
}

fn file(numbers: impl Iterator<Item = usize>, mate: usize) -> Vec<u8> {
    numbers.flat_map(|n| record(n, mate).into_bytes()).collect()
}

/// The text and the script.
fn interleave(files: &[Vec<u8>], piece_bytes: usize) -> (Vec<u8>, Vec<u8>) {
    let mut pieces: Vec<_> = files.iter().map(|file| file.chunks(piece_bytes)).collect();
    let (mut interleaver, mut text) = (Interleaver::new(files.len(), Form::Fastq), Vec::new());
    while let Some(file) = interleaver.wanted() {
        interleaver.push(file, pieces[file].next().unwrap_or_default(), &mut text);
    }
    (text, interleaver.finish())
}

fn separate(text: &[u8], script: &[u8], count: usize, piece_bytes: usize) -> Vec<Vec<u8>> {
    let mut separator = Separator::new(count, Form::Fastq, script.to_vec());
    let mut files = vec![Vec::new(); count];
    for piece in text.chunks(piece_bytes) {
        for (file, share) in files.iter_mut().zip(separator.push(piece).unwrap()) {
            file.extend(share);
        }
    }
    files
}

#[test]
fn a_missing_mate_costs_one_step() {
    let files = [file(0..4, 1), file([0, 1, 3].into_iter(), 2)];
    let (text, script) = interleave(&files, 7);
    let order = [(0, 1), (0, 2), (1, 1), (1, 2), (2, 1), (3, 1), (3, 2)];
    assert_eq!(
        text,
        order.map(|(n, mate)| record(n, mate)).concat().as_bytes()
    );
    assert_eq!(script, [2, record(2, 1).len() as u8, 0, 1, 0, 0]);
}

#[test]
fn only_a_mates_number_is_dropped_from_a_name() {
    let script = |names: [&str; 2]| {
        let record = |name| format!("@{name}\nA\n+\nI\n").into_bytes();
        let files = names.map(|names| names.split(' ').flat_map(record).collect());
        interleave(&files, 7).1
    };
    assert_eq!(script(["S.1 S.3 S.5", "S.2 S.4 S.5"]), [0, 22, 22, 1, 0, 0]);
    assert_eq!(script(["S.1 S.3", "S.1 S.4"]), [1, 11, 11]);
    assert_eq!(script(["S.1 S.2", "S.1 S.2"]), [2, 0, 0]);
    assert_eq!(script(["S.1.1 S.2.1", "S.1.2 S.2.2"]), [2, 0, 0]);
    assert_eq!(script(["a/1:umi_C", "a/2:umi_C"]), [1, 0, 0]);
    assert_eq!(script(["m/1/ccs", "m/2/ccs"]), [0, 15, 15]);
}

#[test]
fn damaged_files_come_back_whatever_the_pieces() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let mut files: Vec<_> = (1..=rng.usize(2..=4))
            .map(|mate| file(0..[0, 3, 5000, 5000][rng.usize(..4)], mate))
            .collect();
        for file in &mut files {
            for _ in 0..rng.usize(..4) {
                let start = rng.usize(..=file.len());
                let end = file.len().min(start + [1, 200, 300_000][rng.usize(..3)]);
                file.splice(start..end, (0..rng.usize(..3)).map(|_| b'\n'));
            }
        }
        let (text, script) = interleave(&files, 1 << 20);
        assert!(interleave(&files, rng.usize(20_000..99_999)) == (text.clone(), script.clone()));
        assert!(separate(&text, &script, files.len(), rng.usize(1..999)) == files);
    }
}

#[test]
fn many_missing_mates_keep_the_script_short() {
    let files = [file(0..100_000, 1), file((0..100_000).step_by(2), 2)];
    let (text, script) = interleave(&files, 1 << 20);
    assert!(script.len() < 30_000);
    assert!(separate(&text, &script, 2, 1 << 20) == files);
}

#[test]
fn text_beyond_the_script_is_refused() {
    assert!(
        Separator::new(2, Form::Fastq, vec![0, 1, 1])
            .push(b"abc")
            .is_err()
    );
    let too_many_rounds = [[0xFF; 9].as_slice(), &[1, 0, 0]].concat();
    assert!(
        Separator::new(2, Form::Fastq, too_many_rounds)
            .push(b"a")
            .is_err()
    );
}
