//! Input: the payload.
#![no_main]

use dnacomp_runtime::Monitor;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        dnacomp_streams::legacy::name_fields::decode(
            input.rest(),
            dnacomp_fuzz::LARGEST_COUNT,
            &Monitor::default(),
        )
    });
});
