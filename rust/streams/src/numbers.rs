//! An adaptive model for streams of varints: lengths, runs, gaps and small codes.

use dnacomp_entropy::binary::{BitModel, NUMBER_MIXERS, bit_length, hash};
use dnacomp_entropy::coder::Coder;
use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_entropy::sized::{declared_size, with_size};
use dnacomp_entropy::varint::{self, Reader};
use dnacomp_runtime::{Error, Monitor, Result, memory};

struct Model {
    bits: BitModel<6>,
    /// The latest numbers, the last first.
    recent: [u64; 4],
    /// One bit for each number so far: whether it repeated the one before.
    repeats: u64,
    count: u64,
}

impl Model {
    fn new(size: usize) -> Result<Self> {
        Ok(Self {
            bits: BitModel::new(size.saturating_mul(4), NUMBER_MIXERS + 1)?,
            recent: [0; 4],
            repeats: 0,
            count: 0,
        })
    }

    fn code(&mut self, coder: &mut impl Coder, value: u64, monitor: &Monitor) -> Result<u64> {
        monitor.check()?;
        let [last, second, third, fourth] = self.recent;
        let magnitude = |value| u64::from(bit_length(value));
        let contexts = [
            self.repeats & 0xff,
            self.count & 1,
            hash(magnitude(last), magnitude(second)),
            hash(0, last),
            hash(hash(0, last), second),
            hash(hash(hash(hash(0, last), second), third), fourth),
        ];
        let repeats = (self.bits).bit(coder, &contexts, 0, NUMBER_MIXERS, value == last);
        let value = match repeats {
            true => last,
            false => self.bits.number(coder, &contexts, 0, value),
        };
        self.recent = [value, last, second, third];
        self.repeats = self.repeats << 1 | u64::from(repeats);
        self.count += 1;
        coder.checkpoint(self.count as usize)?;
        Ok(value)
    }
}

/// The payload, or `None` unless `stream` holds only numbers below 2⁶³, each in its shortest form.
pub fn encode(stream: &[u8], monitor: &Monitor) -> Result<Option<Vec<u8>>> {
    let mut model = Model::new(stream.len())?;
    let mut encoder = Encoder::default();
    let mut reader = Reader::new(stream);
    while !reader.is_empty() {
        let before = reader.rest().len();
        let Ok(value @ ..0x8000_0000_0000_0000) = reader.number() else {
            return Ok(None);
        };
        if before - reader.rest().len() != bit_length(value | 1).div_ceil(7) as usize {
            return Ok(None);
        }
        model.code(&mut encoder, value, monitor)?;
    }
    Ok(Some(with_size(stream.len(), &encoder.finish())))
}

/// Restores a stream of at most `limit` bytes.
pub fn decode(payload: &[u8], limit: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let (size, coded) = declared_size(payload, limit)?;
    let mut stream = memory::vec_with_capacity(size + 10)?;
    let mut model = Model::new(size)?;
    let mut decoder = Decoder::new(coded);
    while stream.len() < size {
        varint::write(&mut stream, model.code(&mut decoder, 0, monitor)?);
    }
    if stream.len() > size {
        return Err(Error::Corrupt("a stream of numbers exceeds its size"));
    }
    Ok(stream)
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
    fn numbers_of_every_length_round_trip() {
        let mut rng = fastrand::Rng::with_seed(1);
        coded_size((0..3000).map(|_| rng.u64(..) >> rng.u32(1..64)));
        assert_eq!(coded_size(0..0), 1);
    }

    #[test]
    fn sizes_are_near_the_information() {
        let mut rng = fastrand::Rng::with_seed(2);
        assert!(coded_size((0..20_000).map(|_| rng.u64(1000..1256))) < 20_800);
        assert!(coded_size((0..20_000).map(|index| [7, 300, 7, 9][index % 4])) < 60);
    }

    #[test]
    fn an_absurd_size_is_found_out_early() {
        let payload = with_size(1 << 28, &[]);
        let cause = Error::Corrupt("a side stream does not decode");
        assert_eq!(decode(&payload, 1 << 28, &Monitor::default()), Err(cause));
        assert!(coded_size((0..70_000).map(|_| 5)) < 12);
    }

    #[test]
    fn other_bytes_are_declined() {
        for stream in [&[0x80][..], &[0x80, 0], &[0xff; 11]] {
            assert_eq!(encode(stream, &Monitor::default()), Ok(None));
        }
    }
}
