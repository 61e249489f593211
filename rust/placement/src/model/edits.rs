//! A gapped segment, as runs of matches with an edit after each.
//!
//! Equal bases always count as a match, which never lengthens an alignment. So an inserted base
//! differs from the genome's next one, and no two lists of edits describe the same alignment.

use dnacomp_entropy::adaptive::Symbols;
use dnacomp_entropy::coder::Coder;
use dnacomp_runtime::{Error, Result};

use super::Block;
use super::places::OUTSIDE;
use crate::packed::Packed;
use crate::words::{self, base_at};
use crate::{Edit, LONGEST_DELETION};

/// A run of this length has no edit after it.
const LONGEST_RUN: usize = 15;
/// The *state* is what came before a run: a substitution, a deletion, an insertion, or no edit.
const STATES: usize = 4;
pub const NO_EDIT: usize = 3;
/// The running mean of the runs is sorted into this many classes.
const TRENDS: usize = 8;
/// Edit symbols below this are substitutions, and those above insertions. The low two bits are the
/// exclusive or of the two bases.
pub const DELETION: usize = 4;
pub const LONG_DELETION: Error = Error::Corrupt("a deletion in a read is too long");

/// The symbol of the first of `edits`, which is removed. `change` is the exclusive or of the two bases.
#[inline(always)]
pub fn symbol_of(edits: &mut &[Edit], change: usize) -> usize {
    match edits.split_off_first() {
        Some(Edit::Substitution) => change,
        Some(Edit::Insertion) => DELETION + change,
        _ => DELETION,
    }
}

#[derive(Debug, Clone)]
pub struct Edits {
    /// The frequencies of run lengths, indexed by the state, the mean of recent runs, and which of
    /// the genome's next three bases equal the base before them.
    runs: Vec<Symbols<16>>,
    /// The frequencies of edits, indexed by the state if the run was empty, the genome's next two
    /// bases, and the read's last two residues.
    edits: Vec<Symbols<8>>,
}

impl Default for Edits {
    fn default() -> Self {
        Self {
            runs: vec![Symbols::default(); STATES * TRENDS * 8],
            edits: vec![Symbols::default(); STATES * 256],
        }
    }
}

impl Edits {
    /// Codes the `len` residues from `start` in the block, which follow the genome from `place`.
    /// Returns the place after the segment. An encoder removes the segment's edits from the front
    /// of `edits`.
    #[inline(always)]
    #[expect(clippy::too_many_arguments)]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        block: &Block<'_>,
        start: usize,
        len: usize,
        mut place: usize,
        edits: &mut &[Edit],
        out: &mut Packed,
    ) -> Result<usize> {
        let (end, strand_end) = (start + len, place + block.genome.room(place));
        let (mut at, mut written) = (start, start);
        // The latest 64 residues, the newest highest.
        let mut latest = 0u128;
        // `trend` is eight times the running mean of the runs.
        let (mut state, mut trend, mut deletions) = (NO_EDIT, 64, 0);
        while at < end {
            if place >= strand_end {
                return Err(OUTSIDE);
            }
            let source = block.genome.word(place);
            let truth = if C::ENCODES {
                block.residues.word(at)
            } else {
                0
            };
            let equal = !words::differences(source, source << 2 | (latest >> 126) as u64);
            let equal = (equal & 1 | equal >> 1 & 2 | equal >> 2 & 4) as usize;
            let run = words::lowest(words::differences(source, truth));
            let run = if run >= end - at {
                LONGEST_RUN
            } else {
                run.min(LONGEST_RUN)
            };
            let run = coder.symbol(
                &mut self.runs[(state * TRENDS + (trend / 16).min(TRENDS - 1)) * 8 + equal],
                run,
            );
            trend = trend - trend / 8 + run;
            let mut count = run.min(end - at);
            latest = latest >> (2 * count)
                | u128::from(source.unbounded_shl(64 - 2 * count as u32)) << 64;
            place += count;
            if run > 0 {
                (state, deletions) = (NO_EDIT, 0);
            }
            if run < LONGEST_RUN && at + count < end {
                let next = (source >> (2 * run)) as usize & 15;
                let symbol = symbol_of(edits, (base_at(truth, run) ^ next) & 3);
                let context = state * 256 + 16 * next + (latest >> 124) as usize;
                let symbol = coder.symbol(&mut self.edits[context], symbol);
                let is_deletion = symbol == DELETION;
                let added = latest >> 2 | (((symbol ^ next) & 3) as u128) << 126;
                latest = std::hint::select_unpredictable(is_deletion, latest, added);
                count += usize::from(!is_deletion);
                place += usize::from(symbol <= DELETION);
                state = usize::from(symbol >= DELETION) + usize::from(symbol > DELETION);
                deletions = (deletions + 1) * usize::from(is_deletion);
                if deletions > LONGEST_DELETION {
                    return Err(LONG_DELETION);
                }
            }
            at += count;
            while !C::ENCODES && (at - written >= 32 || (at == end && written < end)) {
                let word = (latest >> (128 - 2 * (at - written))) as u64;
                block.layout.push_bases(out, word, written, at - written);
                written = at.min(written + 32);
            }
        }
        if place > strand_end {
            Err(OUTSIDE)
        } else {
            Ok(place)
        }
    }
}
