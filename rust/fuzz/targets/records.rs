//! Cuts, outlines and regions of any text agree with one another.
#![no_main]

use dnacomp_seq::cut;
use dnacomp_seq::records::{self, Locator, Place};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    assert!(cut::block_length(text) <= text.len());
    for place in (0..3).filter_map(Place::numbered) {
        let locator = Locator::new(text, place);
        let total = locator.total();
        assert_eq!(
            records::outline(text, place).lengths.iter().sum::<usize>(),
            total
        );
        let whole = locator.extract(text, 0..total);
        assert_eq!(
            locator.extract(text, total / 3..total / 2),
            whole[total / 3..total / 2]
        );
    }
});
