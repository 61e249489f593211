//! Input: a size of segment, and a file. Whatever the file holds, its recipes rebuild it.
#![no_main]

use dnacomp_recipe::{Splitter, WINDOW_BYTES, rebuild};
use dnacomp_runtime::Monitor;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let mut splitter = Splitter::new(input.within(500..=1 << 16)?);
        let (monitor, mut content, mut rebuilt) = (Monitor::default(), Vec::new(), Vec::new());
        splitter.feed(input.rest());
        splitter.feed(&[]);
        let mut start = 0usize;
        while let Some(segment) = splitter.next_segment() {
            content.extend(segment.content());
            for recipe in segment.recipes(&monitor).unwrap() {
                let end = start + recipe.content_bytes;
                let text = &content[start.saturating_sub(WINDOW_BYTES)..end];
                rebuilt.extend(rebuild(&recipe, &[text], &monitor).unwrap());
                start = end;
            }
        }
        assert!(start == content.len() && rebuilt == input.rest());
        Ok(())
    });
});
