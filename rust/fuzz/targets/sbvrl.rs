//! Input: the number of bases and the payload.
#![no_main]

use dnacomp_runs::{Code, lz77};
use dnacomp_runtime::Monitor;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let (count, variant, monitor) = (input.count()?, input.within(2..=9)?, &Monitor::default());
        let bits = match variant % 2 {
            0 => input.rest().to_vec(),
            _ => lz77::decompress(input.rest(), (3 * count).div_ceil(8), monitor)?,
        };
        dnacomp_runs::decode(&bits, Code::ALL[variant / 2 - 1], count, monitor)
    });
});
