//! The stored form of the tables.
//!
//! A context's frequencies are three binary choices, each an *angle* from 0 to 256: on that scale
//! a step is about equally visible at any probability. A context stores only how its angles differ
//! from those of the context one symbol shorter.

use std::sync::OnceLock;

use dnacomp_entropy::adaptive::{Numbers, Symbols, unzigzag, zigzag};
use dnacomp_entropy::range::{Decoder, Encoder};
use dnacomp_entropy::rans::{Distribution, TABLE_COUNT, Tables};
use dnacomp_runtime::{Error, Result};

use super::segment::Segmenter;

pub const HIGHEST_ORDER: usize = 6;
pub const FULL_ANGLE: i32 = 256;
/// The table for the padding groups that fill up the last rANS lanes. It gives zeros nearly all the
/// probability.
pub const PADDING: u8 = TABLE_COUNT as u8 - 1;
/// The most steps by which an angle can differ from its parent's.
pub const MOST_STEPS: i32 = 135;

pub type Angles = [i32; 3];
pub const EVEN: Angles = [FULL_ANGLE / 2; 3];

/// The number of periodic classes, which have three tables each, and of flat classes, which have
/// one. The periodic classes' tables come first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    pub periodic: usize,
    pub flat: usize,
}

impl Layout {
    pub fn tables(self) -> usize {
        3 * self.periodic + self.flat
    }

    /// The table in use `symbols` symbols after `table`. A periodic class cycles through its three
    /// tables.
    #[inline(always)]
    pub(super) fn turned(self, table: usize, symbols: usize) -> usize {
        if table < 3 * self.periodic {
            table / 3 * 3 + (table + symbols) % 3
        } else {
            table
        }
    }

    /// Reads the layout and the highest context order from the first two bytes of stored tables.
    pub fn peek(bytes: &[u8]) -> Result<(Self, usize)> {
        if let [classes, order, ..] = *bytes {
            let layout = Self {
                periodic: usize::from(classes >> 4),
                flat: usize::from(classes & 15),
            };
            if layout.tables() < TABLE_COUNT && usize::from(order & 7) <= HIGHEST_ORDER {
                return Ok((layout, usize::from(order & 7)));
            }
        }
        Err(Error::Corrupt("stored tables are impossible"))
    }
}

/// All the contexts of one length in one table. `step` is the unit in which their angles are
/// stored.
#[derive(Debug, Clone)]
pub struct Tier {
    pub step: i32,
    /// For each context, how many steps its angles are from those of its parent, the context that
    /// is one symbol shorter.
    pub moves: Vec<[i32; 3]>,
}

impl Tier {
    pub fn angles(&self, parents: &[Angles]) -> Vec<Angles> {
        let angles = |(context, moves): (usize, &[i32; 3])| {
            std::array::from_fn(|choice| {
                moved(parents[context / 4][choice], moves[choice], self.step)
            })
        };
        self.moves.iter().enumerate().map(angles).collect()
    }
}

#[inline]
pub fn moved(angle: i32, steps: i32, step: i32) -> i32 {
    (angle + steps * step).clamp(0, FULL_ANGLE)
}

/// The probability that a binary choice with this angle is 0, times 2²⁴.
#[inline]
pub fn probability(angle: i32) -> u32 {
    (angle * angle * (3 * FULL_ANGLE - 2 * angle)) as u32
}

/// The frequencies of the four symbols, from the angles of three choices: the symbol's low bit, its
/// high bit if the low bit is 0, and its high bit if the low bit is 1.
fn distribution([low, high_after_0, high_after_1]: Angles) -> Distribution {
    let part = |whole: u32, angle, least| {
        let exact = u64::from(whole) * u64::from(probability(angle));
        (((exact + (1 << 23)) >> 24) as u32).clamp(least, whole - least)
    };
    let even = part(1024, low, 2);
    let (zero, one) = (
        part(even, high_after_0, 1),
        part(1024 - even, high_after_1, 1),
    );
    Distribution::new([zero, one, even - zero, 1024 - even - one])
}

#[derive(Debug)]
pub struct Model {
    pub(super) layout: Layout,
    pub(super) tables: Tables,
    /// The price in bits that the encoder assumes for switching tables between groups.
    switch_bits: u8,
    segmenter: OnceLock<Segmenter>,
}

/// A model before it is stored: for each table, its tiers from order 0 up.
#[derive(Debug, Clone)]
pub struct Draft {
    pub layout: Layout,
    pub switch_bits: u8,
    pub trees: Vec<Vec<Tier>>,
}

#[derive(Default)]
struct Frequencies {
    orders: Symbols<8>,
    steps: Numbers,
    moves: [Symbols<16>; HIGHEST_ORDER + 1],
}

impl Draft {
    fn order(&self) -> usize {
        self.trees.iter().map(Vec::len).max().unwrap_or(1) - 1
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut encoder, mut frequencies) = (Encoder::default(), Frequencies::default());
        for tree in &self.trees {
            frequencies.orders.encode(&mut encoder, tree.len() - 1);
            for (tier, moves) in tree.iter().zip(&mut frequencies.moves) {
                frequencies.steps.encode(&mut encoder, tier.step as u32 - 1);
                for number in tier.moves.as_flattened().iter().map(|&steps| zigzag(steps)) {
                    moves.encode(&mut encoder, number.min(15) as usize);
                    if number >= 15 {
                        encoder.encode_bits(number - 15, 8);
                    }
                }
            }
        }
        let classes = self.layout.periodic << 4 | self.layout.flat;
        let head = [classes as u8, self.switch_bits << 3 | self.order() as u8];
        [&head[..], &encoder.finish()].concat()
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let (layout, highest) = Layout::peek(bytes)?;
        let (mut decoder, mut frequencies) = (Decoder::new(&bytes[2..]), Frequencies::default());
        let mut trees = vec![Vec::new(); layout.tables()];
        for tree in &mut trees {
            let order = frequencies.orders.decode(&mut decoder);
            for depth in 0..=order {
                let step = frequencies.steps.decode(&mut decoder);
                if order > highest || step >= FULL_ANGLE as u32 {
                    return Err(Error::Corrupt("a stored table is impossible"));
                }
                let mut read = |()| match frequencies.moves[depth].decode(&mut decoder) {
                    15 => unzigzag(15 + decoder.decode_bits(8)),
                    number => unzigzag(number as u32),
                };
                let moves = (0..1 << (2 * depth))
                    .map(|_| [(); 3].map(&mut read))
                    .collect();
                tree.push(Tier {
                    step: step as i32 + 1,
                    moves,
                });
            }
        }
        Ok(Self {
            layout,
            switch_bits: bytes[1] >> 3,
            trees,
        })
    }

    pub fn model(&self) -> Model {
        let order = self.order();
        let leaves = |tree: &Vec<Tier>| -> Vec<Distribution> {
            let angles = tree
                .iter()
                .fold(vec![EVEN], |parents, tier| tier.angles(&parents));
            angles.into_iter().map(distribution).collect()
        };
        let leaves: Vec<_> = self.trees.iter().map(leaves).collect();
        let next = std::array::from_fn(|table| self.layout.turned(table, 1) as u8);
        let tables = Tables::new(order as u32, next, |table, context| {
            match leaves.get(table) {
                Some(leaves) => leaves[(context * leaves.len()) >> (2 * order)],
                None => const { Distribution::new([1021, 1, 1, 1]) },
            }
        });
        Model {
            layout: self.layout,
            tables,
            switch_bits: self.switch_bits,
            segmenter: OnceLock::new(),
        }
    }
}

impl Model {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Ok(Draft::parse(bytes)?.model())
    }

    pub(super) fn segmenter(&self) -> &Segmenter {
        self.segmenter
            .get_or_init(|| Segmenter::new(&self.tables, self.layout, self.switch_bits))
    }
}
