//! The quality values that a stream uses. The common ones get a rank; the rest share an escape.

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Error, Result};

pub const MAX_RANKS: usize = 96;
/// The numbers of ranks for which the model is built: whole vectors of eight.
const WIDTHS: [usize; 6] = [8, 16, 32, 40, 48, MAX_RANKS];
/// A wider model is chosen when more than one quality in this many would need the escape.
const RARITY: usize = 256;

#[derive(Debug)]
pub struct Alphabet {
    pub common: Vec<u8>,
    pub rare: Vec<u8>,
}

impl Alphabet {
    pub fn of(qualities: &[u8]) -> Self {
        let mut counts = [0; 256];
        qualities
            .iter()
            .for_each(|&value| counts[usize::from(value)] += 1);
        let count = |value: &u8| counts[usize::from(*value)];
        let mut common: Vec<u8> = (0..=u8::MAX).filter(|value| count(value) > 0).collect();
        common.sort_by_key(|value| std::cmp::Reverse(count(value)));
        let kept = |width: usize| {
            if common.len() <= width {
                common.len()
            } else {
                width - 1
            }
        };
        let suffices = |&width: &usize| {
            common[kept(width)..].iter().map(count).sum::<usize>() <= qualities.len() / RARITY
        };
        let width = WIDTHS.into_iter().find(suffices);
        let mut rare = common.split_off(kept(width.unwrap_or(MAX_RANKS)));
        common.sort_unstable();
        rare.sort_unstable();
        Self { common, rare }
    }

    /// The number of ranks: one for each common value, and one for the escape if there are rare values.
    pub fn rank_count(&self) -> usize {
        self.common.len() + usize::from(!self.rare.is_empty())
    }

    pub fn ranks(&self) -> [u8; 256] {
        let mut ranks = [self.common.len() as u8; 256];
        for (rank, &value) in self.common.iter().enumerate() {
            ranks[usize::from(value)] = rank as u8;
        }
        ranks
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        for values in [&self.common, &self.rare] {
            out.push(values.len() as u8);
            out.extend_from_slice(values);
        }
    }

    pub fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let mut list = || {
            let count = reader.byte()?;
            reader.bytes(count.into()).map(<[u8]>::to_vec)
        };
        let alphabet = Self {
            common: list()?,
            rare: list()?,
        };
        if !(1..=MAX_RANKS).contains(&alphabet.rank_count()) {
            return Err(Error::Corrupt("the qualities have no values or too many"));
        }
        Ok(alphabet)
    }
}
