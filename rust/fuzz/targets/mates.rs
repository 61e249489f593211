//! Input: the number of files, a size of piece, and that many files. Any files come back from
//! their interleaved text, and no file can harm the separator when taken for a script.
#![no_main]

use dnacomp_fastq::mates::{Form, Interleaver, Separator};
use dnacomp_runtime::Result;

fn separated(
    count: usize,
    form: Form,
    script: Vec<u8>,
    text: &[u8],
    piece: usize,
) -> Result<Vec<Vec<u8>>> {
    let (mut separator, mut files) = (Separator::new(count, form, script), vec![Vec::new(); count]);
    for piece in text.chunks(piece) {
        for (file, share) in files.iter_mut().zip(separator.push(piece)?) {
            file.extend(share);
        }
    }
    Ok(files)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let (count, piece) = (input.within(1..=8)?, input.within(1..=4096)?);
        let form = [Form::Fastq, Form::Fasta][piece % 2];
        let given = (0..count).map(|_| input.field());
        let given = given.collect::<Result<Vec<_>>>()?;
        // The container ends each file with a line feed.
        let files: Vec<_> = given
            .iter()
            .map(|file| [file, &b"\n"[..]].concat())
            .collect();
        let mut pieces: Vec<_> = files.iter().map(|file| file.chunks(piece)).collect();
        let (mut interleaver, mut text) = (Interleaver::new(count, form), Vec::new());
        while let Some(file) = interleaver.wanted() {
            interleaver.push(file, pieces[file].next().unwrap_or_default(), &mut text);
        }
        assert_eq!(
            separated(count, form, interleaver.finish(), &text, piece).unwrap(),
            files
        );
        separated(count, form, given[0].to_vec(), &text, piece)
    });
});
