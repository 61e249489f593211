//! Each group's table, as runs.

use dnacomp_entropy::adaptive::{Numbers, Symbols};
use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_entropy::rans::TABLE_COUNT;
use dnacomp_runtime::{Error, Result, simd};

/// A slice with fewer groups has too few runs to learn separate frequencies for each table, so all
/// tables share one context.
const LEAST_GROUPS_FOR_CONTEXT: usize = 1 << 16;

#[derive(Default)]
struct Frequencies {
    tables: [Symbols<TABLE_COUNT>; TABLE_COUNT],
    lengths: [Numbers; TABLE_COUNT],
}

fn context(table: usize, groups: usize) -> usize {
    if groups < LEAST_GROUPS_FOR_CONTEXT {
        0
    } else {
        table
    }
}

pub fn encode(table_ids: &[u8]) -> Vec<u8> {
    let (mut encoder, mut frequencies) = (Encoder::default(), Frequencies::default());
    let mut last = 0;
    for run in table_ids.chunk_by(u8::eq) {
        let table = usize::from(run[0]);
        frequencies.tables[last].encode(&mut encoder, table);
        last = context(table, table_ids.len());
        frequencies.lengths[last].encode(&mut encoder, run.len() as u32 - 1);
    }
    encoder.finish()
}

pub fn decode(bytes: &[u8], groups: usize) -> Result<Vec<u8>> {
    let (mut decoder, mut frequencies) = (Decoder::new(bytes), Frequencies::default());
    let mut table_ids = Vec::with_capacity(groups + 32);
    let mut last = 0;
    simd::dispatch(
        #[inline(always)]
        || {
            while table_ids.len() < groups {
                let table = frequencies.tables[last].decode(&mut decoder);
                last = context(table, groups);
                let more = frequencies.lengths[last].decode(&mut decoder) as usize;
                if more >= groups - table_ids.len() {
                    return Err(Error::Corrupt("a run passes the end of its slice"));
                }
                table_ids.resize(table_ids.len() + more + 1, table as u8);
            }
            Ok(table_ids)
        },
    )
}
