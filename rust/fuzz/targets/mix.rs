//! Input: the number of bases and the payload. That number's low bits add a window and records.
#![no_main]

use dnacomp_mix::{Context, Params};
use dnacomp_runtime::{Error, Monitor};
use dnacomp_seq::Bases;

/// A larger model is what `memory_limit` refuses.
const MOST_MEMORY: usize = 256 << 20;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let count = input.count()?;
        let window = [Bases::new(data, 4 * data.len())?];
        if Params::parse(input.rest())?
            .0
            .memory(count + window[0].len())
            > MOST_MEMORY
        {
            return Err(Error::Corrupt("the model is too large"));
        }
        let record_length = if count & 2 == 0 {
            count + 1
        } else {
            count % 97 + 1
        };
        let starts: Vec<u32> = (0..=count as u32).step_by(record_length).collect();
        let context = Context {
            window: &window[..count & 1],
            record_starts: &starts,
            threads: 1,
            monitor: &Monitor::default(),
        };
        dnacomp_mix::decode(input.rest(), count, context)
    });
});
