//! Input: the number of bases and the payload.
#![no_main]

use dnacomp_runtime::Monitor;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let count = input.count()?;
        dnacomp_copy::legacy::decode(input.rest(), count, 1, &Monitor::default())
    });
});
