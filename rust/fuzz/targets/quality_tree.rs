//! Input: the lengths, the residues and the payload.
#![no_main]

use dnacomp_runtime::Monitor;
use dnacomp_streams::qualities::{Reads, tree};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let [lengths, residues] = input.fields()?;
        let (reads, qualities) = (Reads { lengths, residues }, &mut vec![0; residues.len()]);
        let residues = |out: &mut [u8]| {
            out.copy_from_slice(reads.residues);
            Ok(())
        };
        tree::decode(
            input.rest(),
            reads.lengths,
            residues,
            qualities,
            1,
            &Monitor::default(),
        )
    });
});
