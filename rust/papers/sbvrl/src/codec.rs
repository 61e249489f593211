//! Counts, writes and reads a code's bits. They fill each byte from its top.

use dnacomp_runtime::simd::dispatch;
use dnacomp_runtime::{Error, Monitor, Result, memory};
use dnacomp_seq::{BaseBuffer, Bases};

use crate::codes::{Bits, Code};
use crate::table::{Entry, Table};

const BASES_BETWEEN_REPORTS: usize = 1 << 18;
/// The bits of this many packed bytes are written at once.
const GROUP_BYTES: usize = 3;

/// The packed bytes in whole groups of [`GROUP_BYTES`], cut into pieces between which progress is
/// reported.
fn whole_groups(bases: Bases<'_>) -> std::slice::Chunks<'_, [u8; GROUP_BYTES]> {
    let groups = bases.as_bytes()[..bases.len() / 4].as_chunks().0;
    groups.chunks(BASES_BETWEEN_REPORTS / (4 * GROUP_BYTES))
}

/// The code of the bases after the last whole group, including the final codeword. `last` is the
/// table's entry for the last byte of that group.
fn last_bits(bases: Bases<'_>, code: Code, last: Entry) -> Bits {
    let rest = bases.len() - bases.len() % (4 * GROUP_BYTES)..bases.len();
    let (bits, pending) = code.steps(Table::of(code).pending(last), rest.map(|at| bases.get(at)));
    bits.then(code.close(pending))
}

/// The paper's N′, N″, N‴ and N⁗: how many bits each code takes.
pub fn bit_counts(bases: Bases<'_>, monitor: &Monitor) -> Result<[u64; 4]> {
    let tables = Code::ALL.map(Table::of);
    let (mut counts, mut last) = ([0; 4], [Entry::START; 4]);
    for groups in whole_groups(bases) {
        for &byte in groups.as_flattened() {
            for code in 0..4 {
                last[code] = tables[code].after(last[code], byte);
                counts[code] += u64::from(last[code].bits().count);
            }
        }
        monitor.check()?;
    }
    Ok(Code::ALL.map(|code| {
        counts[code as usize] + u64::from(last_bits(bases, code, last[code as usize]).count)
    }))
}

pub fn encode(bases: Bases<'_>, code: Code, monitor: &Monitor) -> Result<Vec<u8>> {
    // No code takes over three bits a base, and the writer stores eight bytes at a time.
    let mut bytes = memory::zeroed_vec(bases.len() / 8 * 3 + 16)?;
    let mut writer = BitWriter {
        bytes: &mut bytes,
        position: 0,
        recent: 0,
    };
    let (table, mut last) = (Table::of(code), Entry::START);
    for groups in whole_groups(bases) {
        last = dispatch(
            #[inline(always)]
            || writer.write_groups(table, last, groups),
        );
        monitor.advance(4 * GROUP_BYTES * groups.len())?;
    }
    writer.write(last_bits(bases, code, last));
    let size = writer.position.div_ceil(8);
    bytes.truncate(size);
    Ok(bytes)
}

pub fn decode(bytes: &[u8], code: Code, length: usize, monitor: &Monitor) -> Result<BaseBuffer> {
    const MISMATCH: Error = Error::Corrupt("the run codes do not match their count of bases");
    let mut bases = BaseBuffer::with_capacity(length)?;
    let (mut position, mut reported) = (0, 0);
    while bases.len() < length && position < 8 * bytes.len() {
        let read = |count: u32| {
            let byte = |index| bytes.get(position / 8 + index).copied().unwrap_or(0);
            let window = u16::from_be_bytes([byte(0), byte(1)]) << (position % 8);
            position += count as usize;
            (window >> (16 - count)) as u8
        };
        code.read_codeword(read, length - bases.len(), |base, count| {
            (0..count).for_each(|_| bases.push(base));
        });
        if bases.len() - reported >= BASES_BETWEEN_REPORTS {
            monitor.advance(bases.len() - std::mem::replace(&mut reported, bases.len()))?;
        }
    }
    if bases.len() != length || position.div_ceil(8) != bytes.len() {
        return Err(MISMATCH);
    }
    Ok(bases)
}

struct BitWriter<'a> {
    bytes: &'a mut [u8],
    position: usize,
    /// The last bits written, the latest lowest.
    recent: u64,
}

impl BitWriter<'_> {
    #[inline(always)]
    fn write_groups(
        &mut self,
        table: &Table,
        mut last: Entry,
        groups: &[[u8; GROUP_BYTES]],
    ) -> Entry {
        for group in groups {
            let mut bits = Bits::default();
            for &byte in group {
                last = table.after(last, byte);
                bits = bits.then(last.bits());
            }
            self.write(bits);
        }
        last
    }

    /// Writes `bits`, of which there may be up to 56.
    #[inline(always)]
    fn write(&mut self, bits: Bits) {
        self.recent = self.recent << bits.count | bits.value;
        let unsettled = (self.position % 8) as u32 + bits.count;
        let aligned = self.recent << 1 << (63 - unsettled);
        self.bytes[self.position / 8..][..8].copy_from_slice(&aligned.to_be_bytes());
        self.position += bits.count as usize;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packed(text: &str) -> BaseBuffer {
        text.chars()
            .map(|letter| "ACGT".find(letter).unwrap() as u8)
            .collect()
    }

    #[test]
    fn codewords_are_the_papers() {
        let (bases, monitor) = (packed("CCCCCCCCCCGTTA"), Monitor::default());
        let counts = bit_counts(bases.as_bases(), &monitor).unwrap();
        for (code, expected) in Code::ALL.into_iter().zip([
            "0-01-111 1-01 1-10 0-11-000 1-00",
            "01-111111111-0 10-0 11-1-0 00-0",
            "01-0 01-0 01-0 01-0 01-0 10-1 11-0 00-1",
            "0-01 0-01 0-01 1-01-10-11 11 00",
        ]) {
            let expected = expected.replace([' ', '-'], "");
            let bytes = encode(bases.as_bases(), code, &monitor).unwrap();
            let written: String = bytes.iter().map(|byte| format!("{byte:08b}")).collect();
            let width = expected.len().next_multiple_of(8);
            assert_eq!(written, format!("{expected:0<width$}"));
            assert_eq!(counts[code as usize], expected.len() as u64);
        }
    }

    #[test]
    fn runs_of_any_length_round_trip_in_the_bits_counted() {
        let (mut rng, monitor) = (fastrand::Rng::with_seed(1), Monitor::default());
        for round in 0..600 {
            let longest = [1, 2, 4, 30][round % 4];
            let runs = (0..round / 4).map(|_| vec![rng.u8(0..4); rng.usize(1..=longest)]);
            let bases: BaseBuffer = runs.flatten().collect();
            let counts = bit_counts(bases.as_bases(), &monitor).unwrap();
            for code in Code::ALL {
                let bytes = encode(bases.as_bases(), code, &monitor).unwrap();
                assert_eq!(bytes.len() as u64, counts[code as usize].div_ceil(8));
                assert_eq!(
                    decode(&bytes, code, bases.len(), &monitor).as_ref(),
                    Ok(&bases)
                );
                assert!(decode(&bytes, code, bases.len() + 30, &monitor).is_err());
            }
        }
    }
}
