//! Any text splits as FASTA and joins back exactly.
#![no_main]

use dnacomp_fuzz::slices;
use dnacomp_runtime::Monitor;
use dnacomp_seq::fasta::{self, Streams};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let (bases, streams) = fasta::split(text, &Monitor::default()).unwrap();
    let streams = streams.into_array();
    let mut out = vec![0; text.len()];
    fasta::join(
        bases.as_bases(),
        &Streams::from_array(slices(&streams, text.len())),
        &mut out,
    )
    .unwrap();
    assert_eq!(out, text);
});
