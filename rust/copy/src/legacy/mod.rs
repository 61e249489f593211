//! The decoder of codec 13, which no level writes any more: matches within one block, which can
//! only be decoded whole. Its page calls a match a *copy* and a residual a *difference*.

mod rebuild;
mod script;

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::{Error, Monitor, Result};
use dnacomp_seq::Bases;

use crate::tables::{self, Model};

const MOST_BASES: usize = 1 << 30;

/// The counts with which a payload begins.
#[derive(Debug, Clone, Copy)]
pub struct Counts {
    pub copies: usize,
    pub literals: usize,
    pub differences: usize,
}

impl Counts {
    pub fn read(input: &mut Reader<'_>, bases: usize) -> Result<Self> {
        let [copies, copied, differences] = [input.length()?, input.length()?, input.length()?];
        if copies.max(differences) > copied || copied > bases || bases > MOST_BASES {
            return Err(Error::Corrupt("a block copies more bases than it has"));
        }
        Ok(Self {
            copies,
            literals: bases - copied,
            differences,
        })
    }
}

/// The `count` bases, packed.
pub fn decode(payload: &[u8], count: usize, threads: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let mut input = Reader::new(payload);
    let counts = Counts::read(&mut input, count)?;
    let script = script::decode(input.counted_bytes()?, counts.copies, count);
    let mut stream = |count| {
        if count == 0 {
            return Ok(Vec::new());
        }
        let model = Model::parse(input.counted_bytes()?)?;
        tables::decode(&model, &mut input, count, threads, monitor)
    };
    let (literals, differences) = (stream(counts.literals)?, stream(counts.differences)?);
    let literals = Bases::new(&literals, counts.literals)?;
    let differences = Bases::new(&differences, counts.differences)?;
    rebuild::rebuild(script, literals, differences, count, monitor)
}
