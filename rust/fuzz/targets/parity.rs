//! Input: a shape, a size of piece, the numbers of some shards, and data. The difference between
//! the parity of the data with and without those shards gives them back, and no list of numbers
//! can harm the decoder.
#![no_main]

use std::iter::repeat;

use dnacomp_parity::{Code, StripeEncoder};
use dnacomp_runtime::Result;

fn parity(code: Code, data: &[u8], piece: usize) -> Result<Vec<u8>> {
    let mut encoder = StripeEncoder::new(code, 1)?;
    data.chunks(piece)
        .try_for_each(|piece| encoder.update(piece))?;
    Ok(encoder.finish().0)
}

fn check(
    code: Code,
    shard_bytes: usize,
    piece: usize,
    missing: &[usize],
    whole: &[u8],
) -> Result<()> {
    let mut damaged = whole.to_vec();
    for (row, shard) in damaged.chunks_mut(shard_bytes).enumerate() {
        if missing.contains(&row) {
            shard.fill(0);
        }
    }
    let mut difference = parity(code, whole, piece)?;
    for (byte, other) in difference.iter_mut().zip(parity(code, &damaged, piece)?) {
        *byte ^= other;
    }
    let shards = difference.chunks(shard_bytes).enumerate();
    let last: Vec<_> = shards.rev().take(missing.len()).collect();
    let restored = code.restore(missing, &[], &last)?;
    for (shard, row) in restored.chunks(shard_bytes).zip(missing) {
        let original = whole.iter().skip(row * shard_bytes).chain(repeat(&0));
        assert!(shard.iter().eq(original.take(shard_bytes)));
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let shard_bytes = 64 * input.within(1..=5)?;
        let (rows, parity_rows) = (input.within(0..=300)?, input.within(0..=40)?);
        let piece = input.within(1..=4096)?;
        let missing: Vec<_> = input.field()?.iter().map(|&row| usize::from(row)).collect();
        let whole = input.field()?;
        // An impossible shape or list of shards is refused, which is no finding.
        let code = Code::new(shard_bytes, rows, parity_rows);
        Ok(code.and_then(|code| check(code, shard_bytes, piece, &missing, whole)))
    });
});
