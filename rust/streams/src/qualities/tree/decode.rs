//! Decodes each part in place: the output first holds the part's marks, which its qualities replace.

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::vector::{U32x8, on_best_path, outlined};
use dnacomp_runtime::{Monitor, Result, parallel};

use super::alias::{self, SLOT_BITS, SLOTS};
use super::features::{Extractor, LaneState};
use super::grid::Grid;
use super::lanes::{self, LANES, PART_UNIT, Part, PerLane, Table, Tile, VECTORS, Vectors};
use super::model::Model;
use super::{DAMAGED, LOWEST_STATE, MAX_DEPTH, marks};
use crate::legacy::tree_walk::FlatTree;

/// A step takes at most one word for each lane, and each vector loads eight words.
const WINDOW_BYTES: usize = 2 * LANES + 16;

/// For each set of lanes that take a word, which of the next eight words each lane gets.
static WORD_OF_LANE: [[u32; 8]; 256] = {
    let (mut table, mut index) = ([[0; 8]; 256], 0);
    while index < 256 * 8 {
        let (set, lane) = (index / 8, index % 8);
        table[set][lane] = (set & ((1usize << lane) - 1)).count_ones();
        index += 1;
    }
    table
};

/// Fills `qualities`, which has a zero for each residue of the reads that have these `lengths`.
/// `write_residues` is called, on `qualities`, only if the tree asks about residues.
pub fn decode(
    payload: &[u8],
    lengths: &[u8],
    write_residues: impl FnOnce(&mut [u8]) -> Result<()>,
    qualities: &mut [u8],
    threads: usize,
    monitor: &Monitor,
) -> Result<()> {
    let mut reader = Reader::new(payload);
    let (period, part_size) = (usize::from(reader.byte()?), reader.length()? * PART_UNIT);
    // Each part stores four bytes of state for each lane, which bounds the number of parts.
    if !(3..=4).contains(&period)
        || part_size == 0
        || qualities.len() / part_size * 4 * LANES > payload.len()
    {
        return Err(DAMAGED);
    }
    let decoder = PartDecoder::new(&Model::from_bytes(reader.counted_bytes()?)?, monitor)?;
    if decoder.extractor.needs_residues() {
        write_residues(qualities)?;
    }
    if decoder.extractor.needs_marks() {
        marks::replace_residues(qualities, lengths, period)?;
    }
    let parts = lanes::parts(lengths, qualities.len(), part_size)?;
    let mut jobs = Vec::new();
    for (part, bytes) in parts.iter().zip(qualities.chunks_mut(part_size)) {
        jobs.push((part, reader.counted_bytes()?, bytes));
    }
    parallel::map(threads, jobs, |(part, coded, bytes)| {
        on_best_path!(outlined!(decoder.decode::<AVX2>(part, coded, bytes)))
    })?;
    reader.is_empty().then_some(()).ok_or(DAMAGED)
}

enum Leaves {
    Grid(Grid),
    Walk(FlatTree),
}

struct PartDecoder<'a> {
    extractor: Extractor,
    leaves: Leaves,
    buckets: Box<Table<u64>>,
    /// A bucket has two to this power slots.
    place_bits: u32,
    lowest: u8,
    monitor: &'a Monitor,
}

impl<'a> PartDecoder<'a> {
    fn new(model: &Model, monitor: &'a Monitor) -> Result<Self> {
        if model.depth() > MAX_DEPTH {
            return Err(DAMAGED);
        }
        Ok(Self {
            extractor: Extractor::new(model, model.asked_about())?,
            leaves: match Grid::new(model)? {
                Some(grid) => Leaves::Grid(grid),
                None => Leaves::Walk(FlatTree::new(model)?),
            },
            buckets: alias::decoding_table(model)?,
            place_bits: SLOT_BITS - model.symbol_bits(),
            lowest: model.lowest(),
            monitor,
        })
    }

    #[inline(always)]
    fn decode<const AVX2: bool>(&self, part: &Part, coded: &[u8], bytes: &mut [u8]) -> Result<()> {
        let (first_states, coded) = coded.split_at_checked(4 * LANES).ok_or(DAMAGED)?;
        let first_states = first_states.as_chunks().0;
        let first_states: [u32; LANES] =
            std::array::from_fn(|lane| u32::from_le_bytes(first_states[lane]));
        let mut states: Vectors<AVX2> = bytemuck::must_cast(first_states);
        let (mut lanes, mut tile) = (LaneState::new(part.positions), Tile::default());
        let (mut buckets, mut used) = ([0; LANES], 0);
        let (mut found, mut symbols) = ([0; LANES], states);
        let mut padded = [0; WINDOW_BYTES];
        for (first_step, rows) in part.tiles() {
            self.monitor.advance(rows * LANES)?;
            if self.extractor.needs_marks() {
                part.load(bytes, first_step, 0, &mut tile);
            }
            for (number, row) in tile.0[..rows].iter_mut().enumerate() {
                part.prefetch(bytes, first_step, number);
                self.extractor.prepare(&mut lanes, row);
                for (bucket, state) in buckets
                    .iter_mut()
                    .zip(bytemuck::must_cast_ref::<_, [u32; LANES]>(&states))
                {
                    *bucket = (*state as u16 & (SLOTS - 1) as u16) >> (self.place_bits % 16);
                }
                let (cells, leaves) = match &self.leaves {
                    Leaves::Grid(grid) => (grid.cells(&lanes.features), &grid.leaves),
                    Leaves::Walk(tree) => (tree.find_leaves(&lanes.features), &tree.leaves),
                };
                find_buckets(leaves, &self.buckets, &cells, &buckets, &mut found);
                let rest = coded.get(used..).ok_or(DAMAGED)?;
                let window = rest.first_chunk().unwrap_or_else(|| {
                    padded[..rest.len()].copy_from_slice(rest);
                    &padded
                });
                let mut taken = 0;
                for index in 0..VECTORS {
                    symbols[index] =
                        self.take_symbols(&mut states[index], split(&found.as_chunks().0[index]));
                }
                // A loop of its own, so that the slow multiplications above overlap one another.
                for state in &mut states {
                    refill(state, window, &mut taken);
                }
                used += taken;
                let symbols: &[u32; LANES] = bytemuck::must_cast_ref(&symbols);
                for lane in 0..LANES {
                    row[lane] = (symbols[lane] >> 24) as u8;
                }
                self.extractor.advance(&mut lanes, row);
                row.iter_mut().for_each(|symbol| *symbol += self.lowest);
            }
            part.store(&mut tile, first_step, bytes);
        }
        let is_spent = states.iter().all(|state| **state == [LOWEST_STATE; 8]);
        (is_spent && used == coded.len())
            .then_some(())
            .ok_or(DAMAGED)
    }

    /// Moves eight states past a symbol each, and returns the symbols in the top bytes.
    #[inline(always)]
    fn take_symbols<const AVX2: bool>(
        &self,
        state: &mut U32x8<AVX2>,
        [own, alias]: [U32x8<AVX2>; 2],
    ) -> U32x8<AVX2> {
        let place = *state & ((1 << self.place_bits) - 1);
        let is_own = (own & (SLOTS - 1)).exceeds(place);
        let word = is_own.select(own, alias);
        let place = (place + (alias & !is_own)) & (SLOTS - 1);
        *state = (*state >> SLOT_BITS) * ((word >> 12 & (SLOTS - 1)) + 1) + place;
        word
    }
}

/// Each lane's entry in the alias tables, from its cell and its bucket within a table. This is a
/// function of its own so that the compiler keeps to scalar loads, which beat AVX2's gather.
#[inline(never)]
fn find_buckets(
    leaves: &Table<u16>,
    entries: &Table<u64>,
    cells: &PerLane,
    buckets: &PerLane,
    found: &mut [u64; LANES],
) {
    for group in (0..LANES).step_by(16) {
        for lane in group..group + 16 {
            found[lane] = entries[usize::from(leaves[usize::from(cells[lane])] | buckets[lane])];
        }
    }
}

/// The low words of eight entries, and the high words.
#[inline(always)]
fn split<const AVX2: bool>(entries: &[u64; 8]) -> [U32x8<AVX2>; 2] {
    let (mut low, mut high) = ([0; 8], [0; 8]);
    for lane in 0..8 {
        (low[lane], high[lane]) = (entries[lane] as u32, (entries[lane] >> 32) as u32);
    }
    [U32x8::new(low), U32x8::new(high)]
}

/// Gives the next 16-bit words of `window`, from byte `taken` on, to the states below 2¹⁶.
#[inline(always)]
fn refill<const AVX2: bool>(
    state: &mut U32x8<AVX2>,
    window: &[u8; WINDOW_BYTES],
    taken: &mut usize,
) {
    let is_low = (*state >> 16).is(0);
    let mut next = [0; 16];
    next.copy_from_slice(&window[*taken % (2 * LANES)..][..16]);
    let words = U32x8::from_u16s(bytemuck::must_cast::<_, [u16; 8]>(next).map(u16::from_le));
    let set = is_low.bits() as u8;
    let words = words.permute(U32x8::new(WORD_OF_LANE[usize::from(set)]));
    *state = is_low.select(*state << 16 | words, *state);
    *taken += 2 * set.count_ones() as usize;
}
