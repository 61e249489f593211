//! The fast model for streams of varints, such as the lengths of reads. A number repeats the one
//! before, repeats the same mate's number in the previous fragment, or is spelled out.

use dnacomp_entropy::binary::bit_length;
use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::counters::Counters;
use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_entropy::sized::{declared_size, with_size};
use dnacomp_entropy::varint::{self, Reader};
use dnacomp_runtime::{Error, Monitor, Result, memory};

use crate::mates;

const SLOT_BITS: u32 = 18;
/// Where the counters of spelled-out numbers begin. Lower slots are for the two kinds of repeat.
const NUMBER_SLOT: usize = 128;

struct Model<C> {
    counters: Counters<C>,
    period: usize,
    mate: usize,
    last_of_mate: [u64; 4],
    last: u64,
    /// How the last two numbers were coded, two bits each.
    outcomes: usize,
    count: usize,
}

impl<C: Coder> Model<C> {
    fn new(coder: C, period: usize) -> Result<Self> {
        Ok(Self {
            counters: Counters::new(coder, SLOT_BITS)?,
            period,
            mate: 0,
            last_of_mate: [0; 4],
            last: 0,
            outcomes: 0,
            count: 0,
        })
    }

    #[inline(always)]
    fn code(&mut self, value: u64, monitor: &Monitor) -> Result<u64> {
        monitor.check()?;
        let (slot, of_mate) = (
            2 * (self.mate << 4 | self.outcomes),
            self.last_of_mate[self.mate],
        );
        let (outcome, value) = if self.counters.bit(slot, value == self.last) {
            (0, self.last)
        } else if of_mate != self.last && self.counters.bit(slot + 1, value == of_mate) {
            (1, of_mate)
        } else {
            (2, self.counters.number(NUMBER_SLOT, value))
        };
        (self.last, self.last_of_mate[self.mate]) = (value, value);
        self.outcomes = (self.outcomes << 2 | outcome) & 0xf;
        self.mate = if self.mate + 1 == self.period {
            0
        } else {
            self.mate + 1
        };
        self.count += 1;
        self.counters.coder.checkpoint(self.count)?;
        Ok(value)
    }
}

/// The payload, or `None` unless `stream` holds only numbers, each in its shortest form.
pub fn encode(stream: &[u8], monitor: &Monitor) -> Result<Option<Vec<u8>>> {
    let Ok(period) = mates::period(stream) else {
        return Ok(None);
    };
    let mut model = Model::new(Encoder::default(), period)?;
    let mut reader = Reader::new(stream);
    while !reader.is_empty() {
        let before = reader.rest().len();
        let Ok(value) = reader.number() else {
            return Ok(None);
        };
        if before - reader.rest().len() != bit_length(value | 1).div_ceil(7) as usize {
            return Ok(None);
        }
        model.code(value, monitor)?;
    }
    let mut payload = with_size(stream.len(), &[period as u8]);
    payload.extend(model.counters.coder.finish());
    Ok(Some(payload))
}

/// Restores a stream of at most `limit` bytes.
pub fn decode(payload: &[u8], limit: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    const DAMAGED: Error = Error::Corrupt("a stream of numbers does not decode");
    let (size, [period @ 3..=4, coded @ ..]) = declared_size(payload, limit)? else {
        return Err(DAMAGED);
    };
    let mut stream = memory::vec_with_capacity(size + 10)?;
    let mut model = Model::new(Decoder::new(coded), usize::from(*period))?;
    while stream.len() < size {
        varint::write(&mut stream, model.code(0, monitor)?);
    }
    (stream.len() == size).then_some(stream).ok_or(DAMAGED)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coded_size(numbers: impl Iterator<Item = u64>) -> usize {
        let (mut stream, monitor) = (Vec::new(), Monitor::default());
        numbers.for_each(|number| varint::write(&mut stream, number));
        let payload = encode(&stream, &monitor).unwrap().unwrap();
        assert_eq!(decode(&payload, stream.len(), &monitor).unwrap(), stream);
        payload.len()
    }

    #[test]
    fn mates_add_next_to_nothing() {
        let mut rng = fastrand::Rng::with_seed(1);
        let trimmed = Vec::from_iter((0..10_000).map(|_| rng.u64(20..276)));
        let alone = coded_size(trimmed.iter().copied());
        assert!(alone < 10_500);
        for mates in 2..=4 {
            let groups = trimmed.iter().map(|&length| [length, length, 8, 10]);
            assert!(
                coded_size(groups.flat_map(|group| group.into_iter().take(mates))) < alone + 150
            );
        }
    }

    #[test]
    fn any_numbers_round_trip_and_other_bytes_are_declined() {
        let mut rng = fastrand::Rng::with_seed(2);
        coded_size((0..70_000).map(|_| rng.u64(..) >> rng.u32(..64)));
        for stream in [&[0x80][..], &[0x80, 0], &[0xff; 11]] {
            assert_eq!(encode(stream, &Monitor::default()), Ok(None));
        }
    }
}
