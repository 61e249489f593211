//! A read, or the end of a contig, and its overlaps with the contigs.

use std::ops::Range;

use dnacomp_placement::{Reads, words};
use dnacomp_seq::BaseBuffer;

use super::SEED_LENGTH;
use super::cells::{self, PADDING, WEIGHTS};
use super::contigs::{Contigs, Mapping};
use crate::seeds::{self, Seed};

/// Two tables that spread a packed byte over four cells: the first gives the bases, and the second
/// the weights of four quality classes.
const SPREAD: [[[u8; 4]; 256]; 2] = {
    let mut tables = [[[0; 4]; 256]; 2];
    let mut index = 0;
    while index < 1024 {
        let field = (index / 4) >> (index % 4 * 2) & 3;
        tables[0][index / 4][index % 4] = field as u8;
        tables[1][index / 4][index % 4] = 4 * WEIGHTS[field];
        index += 1;
    }
    tables
};

#[derive(Debug, Default)]
pub struct Query {
    pub len: usize,
    /// The padded cells of the forward and the reverse strand. The reverse strand is empty until it
    /// is needed.
    strands: [Vec<u8>; 2],
    pub seeds: Vec<Seed>,
}

#[derive(Debug, Clone, Default)]
pub struct Overlap {
    pub mapping: Mapping,
    /// The positions of the query that lie within the contig.
    pub shared: Range<usize>,
    /// The total weight of the mismatches between query and contig.
    pub conflict: usize,
}

impl Query {
    #[inline(always)]
    pub fn load_read(&mut self, reads: &Reads, span: Range<usize>) {
        self.len = span.len();
        self.strands[1].clear();
        let cells = &mut self.strands[0];
        cells.clear();
        for at in span.clone().step_by(32) {
            let (bases, classes) = (
                reads.residues().word(at).to_le_bytes(),
                reads.layout.classes(at).to_le_bytes(),
            );
            let mut vector: [[u8; 4]; 8] = std::array::from_fn(|four| {
                let [bases, weights] = [
                    SPREAD[0][usize::from(bases[four])],
                    SPREAD[1][usize::from(classes[four])],
                ]
                .map(u32::from_le_bytes);
                (bases | weights).to_le_bytes()
            });
            let mut holes = !reads.layout.called(at, 32) & words::ALL;
            while holes != 0 {
                vector.as_flattened_mut()[words::lowest(holes)] = 0;
                holes &= holes - 1;
            }
            cells.extend_from_slice(vector.as_flattened());
        }
        cells.truncate(self.len);
        cells.extend_from_slice(&[0; PADDING]);
    }

    /// Makes `cells`, from a contig, the query, and collects their seeds.
    #[inline(always)]
    pub fn load_cells(&mut self, cells: &[u8]) {
        self.len = cells.len();
        self.strands.iter_mut().for_each(Vec::clear);
        self.strands[0].extend_from_slice(cells);
        self.strands[0].extend_from_slice(&[0; PADDING]);
        let mut packed = BaseBuffer::default();
        cells::pack(&self.strands[0], self.len, &mut packed);
        self.seeds.clear();
        seeds::collect(
            packed.as_bases(),
            0..self.len,
            SEED_LENGTH,
            usize::MAX,
            &mut self.seeds,
        );
    }

    /// The query's padded cells, reverse complemented if `is_flipped`.
    #[inline(always)]
    pub fn cells(&mut self, is_flipped: bool) -> &[u8] {
        let [forward, reverse] = &mut self.strands;
        if is_flipped && reverse.is_empty() {
            cells::reverse_complement(&forward[..self.len], reverse);
        }
        &self.strands[usize::from(is_flipped)]
    }

    #[inline(always)]
    pub fn span(&self, mapping: Mapping) -> Range<i32> {
        mapping.range(0..self.len as i32)
    }

    /// Compares the query with the live contig into which `mapping` puts it.
    #[inline(always)]
    pub fn overlap(&mut self, contigs: &Contigs, mapping: Mapping) -> Option<Overlap> {
        let (contig, span) = (contigs.live(mapping.contig), self.span(mapping));
        let shared = span.start.max(contig.span.start)..span.end.min(contig.span.end);
        if shared.is_empty() || !contig.can_reach(&span) {
            return None;
        }
        let cells = &self.cells(mapping.is_flipped)[(shared.start - span.start) as usize..];
        let conflict = cells::conflict(contig.from(shared.start), cells, shared.len());
        let shared = mapping.inverse().range(shared);
        Some(Overlap {
            mapping,
            shared: shared.start as usize..shared.end as usize,
            conflict,
        })
    }
}

/// The mapping of a seed into the sequence in which it was found. Position 0 is the seed's anchor.
#[inline(always)]
pub fn seed_mapping(seed: &Seed) -> Mapping {
    Mapping {
        contig: 0,
        shift: seed.anchor as i32,
        is_flipped: seed.is_reverse,
    }
}

/// The mapping of a query into a contig that follows from `hit`, an index entry for the query's
/// `seed`.
#[inline(always)]
pub fn query_mapping(seed: &Seed, hit: u64) -> Mapping {
    seed_mapping(seed)
        .inverse()
        .within(Mapping::from_value(hit))
}
