//! Decodes one superblock after another, and keeps their bases for reading.

use dnacomp_runtime::{Monitor, Result};

use super::decode::{Watcher, decode};
use super::{Head, Losses, NOT_STORED};
use crate::window::Chain;

/// The decoded bases of a chain, and which of them damage has spoiled. Positions count from the
/// start of the chain. Every call must be given the same reference, as packed bytes.
#[derive(Default)]
pub struct Decoder {
    chain: Chain,
    /// In positions of the window, which begins with the reference.
    losses: Losses,
}

impl Decoder {
    /// Appends a superblock. If `salvages`, a damaged piece makes lost bases and no error.
    pub fn decode(
        &mut self,
        reference: &[u8],
        head: &Head,
        pieces: &[u8],
        salvages: bool,
        threads: usize,
        monitor: &Monitor,
    ) -> Result<()> {
        let Self { chain, losses } = self;
        let watcher = if salvages {
            Watcher::Salvage(losses)
        } else {
            Watcher::Nothing
        };
        decode(head, pieces, reference, chain, watcher, threads, monitor)
    }

    /// Appends `count` lost bases, in place of superblocks that are missing.
    pub fn skip(&mut self, reference: &[u8], count: usize) -> Result<()> {
        let start = 4 * reference.len() + self.chain.len();
        self.chain.append_with(count, |_| Ok(()))?;
        self.losses.add(start..start + count);
        Ok(())
    }

    /// Packs the `count` bases from `start` into `out`, which has just the bytes for them.
    pub fn read(&self, start: usize, count: usize, out: &mut [u8]) -> Result<()> {
        if start.saturating_add(count) > self.chain.len() {
            return Err(NOT_STORED);
        }
        self.chain.read(start, count, out);
        Ok(())
    }

    /// A mask of the `count` bases from `start`, packed as they are, with 1 for each lost base.
    /// `None` if no base is lost.
    pub fn lost(&self, reference: &[u8], start: usize, count: usize) -> Option<Vec<u8>> {
        let start = 4 * reference.len() + start;
        self.losses.mask(start..start + count)
    }
}
