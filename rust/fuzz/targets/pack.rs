//! Input: the number of bases and the payload.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let mut packed = vec![0; input.count()?.div_ceil(4)];
        dnacomp_copy::pack::decode(input.rest(), &mut packed)
    });
});
