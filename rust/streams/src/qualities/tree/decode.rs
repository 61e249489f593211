//! Decodes each part in place: the output first holds the part's marks, which its qualities replace.

use dnacomp_entropy::varint::Reader;
use dnacomp_runtime::vector::{U32x8, on_best_path, outlined};
use dnacomp_runtime::{Monitor, Result, parallel};

use super::alias::{self, SLOT_BITS, SLOTS};
use super::features::{Extractor, LaneState};
use super::lanes::{self, LANES, PART_UNIT, Part, Tile, VECTORS, Vectors, widened};
use super::model::Model;
use super::walk::FlatTree;
use super::{DAMAGED, LOWEST_STATE, marks};
use crate::qualities::Reads;

/// A tree whose walk takes more look-ups is refused, so that no payload decodes slowly.
const MAX_DEPTH: usize = 8;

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

/// Fills `qualities`, which has a byte for each residue.
pub fn decode(
    payload: &[u8],
    reads: Reads<'_>,
    qualities: &mut [u8],
    threads: usize,
    monitor: &Monitor,
) -> Result<()> {
    assert_eq!(qualities.len(), reads.residues.len());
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
    marks::write(reads, period, qualities)?;
    let parts = lanes::parts(reads.lengths, qualities.len(), part_size)?;
    let mut jobs = Vec::new();
    for (part, bytes) in parts.iter().zip(qualities.chunks_mut(part_size)) {
        jobs.push((part, reader.counted_bytes()?, bytes));
    }
    parallel::map(threads, jobs, |(part, coded, bytes)| {
        on_best_path!(outlined!(decoder.decode::<AVX2>(part, coded, bytes)))
    })?;
    reader.is_empty().then_some(()).ok_or(DAMAGED)
}

struct PartDecoder<'a> {
    extractor: Extractor,
    tree: FlatTree,
    buckets: Vec<[u32; 2]>,
    /// A bucket has two to this power slots.
    place_bits: u32,
    lowest: u8,
    monitor: &'a Monitor,
}

impl<'a> PartDecoder<'a> {
    fn new(model: &Model, monitor: &'a Monitor) -> Result<Self> {
        let mut extractor = Extractor::new(model.symbol_count(), &model.classes);
        extractor.wanted = model.asked_about();
        let tree = FlatTree::new(model)?;
        if tree.depth > MAX_DEPTH {
            return Err(DAMAGED);
        }
        Ok(Self {
            extractor,
            tree,
            buckets: alias::decoding_table(model),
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
        let (mut leaves, mut symbols, mut used) = ([0; LANES], [0; LANES], 0);
        let mut words = [[U32x8::zero(); 2]; VECTORS];
        for (first_step, rows) in part.tiles() {
            self.monitor.advance(rows * LANES)?;
            part.load(bytes, first_step, 0, &mut tile);
            for (number, row) in tile.0[..rows].iter_mut().enumerate() {
                part.prefetch(bytes, first_step, number);
                self.extractor.prepare(&mut lanes, row);
                self.tree.find_leaves(&lanes.features, &mut leaves);
                // These look-ups often miss the cache, so they are made together.
                for index in 0..VECTORS {
                    let slot = widened(&leaves, index) << SLOT_BITS | states[index] & (SLOTS - 1);
                    words[index] = (slot >> self.place_bits).look_up_pairs(&self.buckets);
                }
                for (index, symbols) in symbols.as_chunks_mut().0.iter_mut().enumerate() {
                    *symbols = self
                        .take_symbols(&mut states[index], words[index])
                        .to_u16s();
                    refill(&mut states[index], coded, &mut used);
                }
                self.extractor.advance(&mut lanes, &symbols);
                for (quality, symbol) in row.iter_mut().zip(symbols) {
                    *quality = symbol as u8 + self.lowest;
                }
            }
            part.store(&mut tile, first_step, bytes);
            if used > coded.len() {
                return Err(DAMAGED);
            }
        }
        let is_spent = states.iter().all(|state| **state == [LOWEST_STATE; 8]);
        (is_spent && used == coded.len())
            .then_some(())
            .ok_or(DAMAGED)
    }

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
        word >> 24
    }
}

/// Gives the next 16-bit words of `coded`, from byte `used` on, to the states below 2¹⁶.
#[inline(always)]
fn refill<const AVX2: bool>(state: &mut U32x8<AVX2>, coded: &[u8], used: &mut usize) {
    let is_low = (*state >> 16).is(0);
    let rest = coded.get(*used..).unwrap_or_default();
    let next: [u8; 16] = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
    let words = U32x8::from_u16s(bytemuck::must_cast::<_, [u16; 8]>(next).map(u16::from_le));
    let set = is_low.bits() as u8;
    let words = words.permute(U32x8::new(WORD_OF_LANE[usize::from(set)]));
    *state = is_low.select(*state << 16 | words, *state);
    *used += 2 * set.count_ones() as usize;
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 16] {
    std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0))
}
