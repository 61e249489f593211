//! Mates reach a block interleaved: R1, R2, R1, R2, or with index reads in turn.

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::Result;

/// How many reads lie from one mate to the same mate of the next fragment: 3, or else 4, which also
/// serves for single reads and pairs. The first `lengths` show the period, because an index read is
/// shorter than its mates.
pub fn period(lengths: &[u8]) -> Result<usize> {
    let (mut reader, mut first) = (Reader::new(lengths), Vec::new());
    while !reader.is_empty() && first.len() < 1024 {
        first.push(reader.number()?);
    }
    let repeats = |lag| first.windows(5).filter(|run| run[0] == run[lag]).count();
    Ok(if repeats(3) > repeats(4) + first.len() / 8 {
        3
    } else {
        4
    })
}
