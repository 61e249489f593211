//! All models count every base, and one of them codes each block. The caller says which.

use dnacomp_entropy::range;
use dnacomp_runtime::{Error, Monitor, Result};
use dnacomp_seq::{BaseBuffer, Bases};

use crate::cost::Cost;
use crate::lidstone::Row;
use crate::model::{Model, Parameters};
use crate::word::Stretch;

pub const MAX_BLOCK: usize = 1 << 16;

struct Competitor {
    parameters: Parameters,
    model: Box<dyn Model>,
    /// The counts from which this model predicted each base of the blocks that were last scored.
    rows: Vec<Row>,
}

pub(crate) fn check_block(block: usize) -> Result<()> {
    if !(1..=MAX_BLOCK).contains(&block) {
        return Err(Error::Invalid(format!("a block cannot have {block} bases")));
    }
    Ok(())
}

fn competitors(models: &[Parameters], block: usize, bases: usize) -> Result<Vec<Competitor>> {
    check_block(block)?;
    if models.is_empty() {
        return Err(Error::Invalid("there must be at least one model".into()));
    }
    let competitor = |&parameters: &Parameters| {
        Ok(Competitor {
            parameters,
            model: parameters.model(bases)?,
            rows: Vec::new(),
        })
    };
    models.iter().map(competitor).collect()
}

/// An encoder whose caller alternates between [`score`](Self::score) and [`code`](Self::code). The
/// predictions are kept from scoring to coding, so that each table is read only once.
pub struct Encoder {
    competitors: Vec<Competitor>,
    block: usize,
    length: usize,
    scored: Stretch,
    coder: range::Encoder,
}

impl Encoder {
    /// An encoder for a sequence of `length` bases, in blocks of `block` bases.
    pub fn new(models: &[Parameters], block: usize, length: usize) -> Result<Self> {
        Ok(Self {
            competitors: competitors(models, block, length)?,
            block,
            length,
            scored: Stretch::default(),
            coder: range::Encoder::default(),
        })
    }

    /// Scores the sequence's next `blocks` blocks. Returns the costs of all those blocks under the
    /// first model, then under the second, and so on.
    pub fn score(&mut self, sequence: Bases<'_>, blocks: usize) -> Result<Vec<Cost>> {
        if sequence.len() != self.length {
            return Err(Error::Invalid("the sequence has changed".into()));
        }
        let start = self.scored.end();
        self.scored.read(
            sequence,
            start..self.length.min(start + blocks * self.block),
        );
        let mut costs = Vec::new();
        for Competitor {
            parameters,
            model,
            rows,
        } in &mut self.competitors
        {
            model.predict(&self.scored, rows);
            let blocks = self
                .scored
                .words
                .chunks(self.block)
                .zip(rows.chunks(self.block));
            costs.extend(blocks.map(|(words, rows)| parameters.cost(words, rows)));
        }
        Ok(costs)
    }

    /// Codes each block that was last scored: the number of its winner, then its bases.
    pub fn code(&mut self, winners: &[u8], monitor: &Monitor) -> Result<()> {
        let (blocks, models) = (self.scored.words.chunks(self.block), self.competitors.len());
        if winners.len() != blocks.len() || winners.iter().any(|&one| usize::from(one) >= models) {
            return Err(Error::Invalid("each block needs one of the models".into()));
        }
        for (index, (words, &winner)) in blocks.zip(winners).enumerate() {
            self.coder.encode(winner.into(), 1, models as u32);
            let Competitor {
                parameters, rows, ..
            } = &self.competitors[usize::from(winner)];
            let estimator = parameters.estimator();
            for (&word, row) in words.iter().zip(&rows[index * self.block..]) {
                estimator.encode(&mut self.coder, row, word.base());
            }
        }
        monitor.advance(self.scored.words.len())
    }

    pub fn finish(self) -> Vec<u8> {
        self.coder.finish()
    }
}

pub fn decode(
    stream: &[u8],
    models: &[Parameters],
    block: usize,
    length: usize,
    monitor: &Monitor,
) -> Result<BaseBuffer> {
    let mut competitors = competitors(models, block, length)?;
    let mut decoder = range::Decoder::new(stream);
    let mut bases = BaseBuffer::with_capacity(length)?;
    let mut stretch = Stretch::default();
    while bases.len() < length {
        let winner = decoder.decode_uniform(models.len() as u32) as usize;
        let count = block.min(length - bases.len());
        competitors[winner]
            .model
            .decode(&mut decoder, &mut stretch, count);
        for (index, competitor) in competitors.iter_mut().enumerate() {
            if index != winner {
                competitor.model.learn(&stretch);
            }
        }
        stretch
            .words
            .iter()
            .for_each(|&word| bases.push(word.base()));
        monitor.advance(count)?;
    }
    Ok(bases)
}
