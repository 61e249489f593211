//! Input: the number of bases and the payload of `sequitur` or `gtac`.
#![no_main]

use dnacomp_runtime::Monitor;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let (count, monitor) = (input.count()?, &Monitor::default());
        dnacomp_grammar::coding::decode(input.rest(), count, monitor)?.expand(monitor)
    });
});
