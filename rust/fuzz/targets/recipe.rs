//! Input: the sizes of a recipe's content and output, its coded and verbatim bytes, and its text.
#![no_main]

use dnacomp_recipe::{Recipe, rebuild};
use dnacomp_runtime::Monitor;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let recipe = Recipe {
            content_bytes: input.count()?,
            file_bytes: input.count()?,
            coded: input.field()?.to_vec(),
            verbatim: input.field()?.to_vec(),
        };
        rebuild(&recipe, &[input.rest()], &Monitor::default())
    });
});
