//! The table that begins a dynamic block: the length of each symbol's code word.

use super::bits::{BitWriter, peek, take};
use super::lengths::Builder;
use super::read::Decoder;
use super::{DISTANCE_SYMBOLS, END_OF_BLOCK, LITERAL_SYMBOLS, code_words};

/// The order in which a table gives the lengths of its own code.
const ORDER: [usize; 19] = [
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
];
const REPEAT: usize = 16;
/// For the symbols from `REPEAT` on: the shortest run, and the number of extra bits.
const RUNS: [(usize, u32); 3] = [(3, 2), (3, 3), (11, 7)];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Table {
    pub literals: [u8; LITERAL_SYMBOLS],
    pub distances: [u8; DISTANCE_SYMBOLS],
}

impl Table {
    pub fn fixed() -> Self {
        let literals = std::array::from_fn(|symbol| match symbol {
            144..256 => 9,
            256..280 => 7,
            _ => 8,
        });
        let distances = [5; DISTANCE_SYMBOLS];
        Self {
            literals,
            distances,
        }
    }

    /// Reads the table at bit `position`, and moves `position` past it.
    pub fn read(bytes: &[u8], position: &mut usize) -> Option<Self> {
        let literal_count = 257 + take(bytes, position, 5);
        let count = literal_count + 1 + take(bytes, position, 5);
        let mut own_lengths = [0; ORDER.len()];
        for &symbol in &ORDER[..4 + take(bytes, position, 4)] {
            own_lengths[symbol] = take(bytes, position, 3) as u8;
        }
        let decoder = Decoder::<128>::new(&own_lengths, |symbol| symbol as u32)?;
        let mut lengths = Vec::with_capacity(count);
        while lengths.len() < count {
            let (symbol, bits) = decoder.decode(peek(bytes, *position))?;
            *position += bits as usize;
            let (length, run) = match (symbol as usize).checked_sub(REPEAT) {
                None => (symbol as u8, 1),
                Some(kind) => (
                    if kind == 0 { *lengths.last()? } else { 0 },
                    RUNS[kind].0 + take(bytes, position, RUNS[kind].1),
                ),
            };
            lengths.resize(lengths.len() + run, length);
        }
        if lengths.len() > count || lengths[END_OF_BLOCK] == 0 {
            return None;
        }
        let (mut literals, mut distances) = ([0; LITERAL_SYMBOLS], [0; DISTANCE_SYMBOLS]);
        literals[..literal_count].copy_from_slice(&lengths[..literal_count]);
        distances[..count - literal_count].copy_from_slice(&lengths[literal_count..]);
        Some(Self {
            literals,
            distances,
        })
    }

    /// Writes the table as the library of `builder` does.
    pub fn write(&self, builder: Builder, out: &mut BitWriter) {
        let (literals, distances) = (trimmed(&self.literals), trimmed(&self.distances));
        let mut steps = Vec::with_capacity(literals.len() + distances.len());
        match builder {
            Builder::Zlib => {
                add_steps(literals, &mut steps);
                add_steps(distances, &mut steps);
            }
            Builder::Libdeflate => add_steps(&[literals, distances].concat(), &mut steps),
        }
        let mut counts = [0; ORDER.len()];
        steps.iter().for_each(|&(symbol, _)| counts[symbol] += 1);
        let own_lengths = builder.lengths(&counts, 7);
        let ordered = ORDER.map(|symbol| own_lengths[symbol]);
        let ordered = &ordered[..trimmed(&ordered).len().max(4)];

        out.put(literals.len() as u64 - 257, 5);
        out.put(distances.len() as u64 - 1, 5);
        out.put(ordered.len() as u64 - 4, 4);
        ordered.iter().for_each(|&length| out.put(length.into(), 3));
        let words = code_words(&own_lengths);
        out.put_all(&steps, |(symbol, extra)| {
            let bits = u32::from(own_lengths[symbol]);
            let extra_bits = symbol.checked_sub(REPEAT).map_or(0, |kind| RUNS[kind].1);
            let word = u64::from(words[symbol]) | (extra as u64) << bits;
            (word, bits + extra_bits)
        });
    }
}

fn trimmed(lengths: &[u8]) -> &[u8] {
    let last = lengths.iter().rposition(|&length| length > 0);
    &lengths[..last.map_or(0, |last| last + 1)]
}

/// Adds the symbols for `lengths`, each with the value of its extra bits. Runs are greedy.
fn add_steps(lengths: &[u8], steps: &mut Vec<(usize, usize)>) {
    for run in lengths.chunk_by(|a, b| a == b) {
        let (length, mut left) = (usize::from(run[0]), run.len());
        if length > 0 {
            steps.push((length, 0));
            left -= 1;
        }
        while left >= 3 {
            let kind = usize::from(length == 0) + usize::from(length == 0 && left >= 11);
            let (shortest, extra_bits) = RUNS[kind];
            let extra = (left - shortest).min((1 << extra_bits) - 1);
            steps.push((REPEAT + kind, extra));
            left -= shortest + extra;
        }
        steps.extend(std::iter::repeat_n((length, 0), left));
    }
}
