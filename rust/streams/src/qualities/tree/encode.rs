//! Three passes: sample the features and grow the tree; find and count each symbol's leaf; and code
//! the symbols, from the last, as rANS requires.

use dnacomp_entropy::varint;
use dnacomp_runtime::vector::{U32x8, on_best_path, outlined};
use dnacomp_runtime::{Monitor, Result, memory, parallel, simd};

use super::alias::{self, EncodingTables, SLOT_BITS};
use super::features::{Extractor, FEATURE_COUNT, Features, LaneState};
use super::lanes::{self, LANES, PART_UNIT, Part, PerLane, TILE_STEPS, Tile, VECTORS, widened};
use super::learn::{self, Sample};
use super::model::Model;
use super::walk::FlatTree;
use super::{LOWEST_STATE, marks};
use crate::mates;
use crate::qualities::{Reads, require_one_for_each_residue};

/// A part costs about 200 bytes, for the states of its lanes.
const MAX_PART_SYMBOLS: usize = 2 << 20;
/// The tree is grown on about this many symbols for each quality of the alphabet. The alphabet
/// counts as having at least 16 qualities and at most 32.
const SAMPLES_PER_QUALITY: usize = 20 << 10;

/// For each set of lanes that give up a word, those lanes in order at the end of a vector.
static LANE_OF_WORD: [[u32; 8]; 256] = {
    let (mut table, mut index) = ([[0; 8]; 256], 0);
    while index < 256 * 8 {
        let (set, lane) = (index / 8, index % 8);
        if set >> lane & 1 == 1 {
            table[set][8 - (set >> lane).count_ones() as usize] = lane as u32;
        }
        index += 1;
    }
    table
};

/// For each step and lane, `leaf << symbol_bits | symbol`.
type Cells = Vec<PerLane>;

pub fn encode(
    qualities: &[u8],
    reads: Reads<'_>,
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<u8>> {
    let part_count = qualities.len().div_ceil(MAX_PART_SYMBOLS).max(1);
    // An even number of parts keeps two threads equally busy.
    let part_count = if part_count > 1 {
        part_count.next_multiple_of(2)
    } else {
        1
    };
    let part_size = qualities
        .len()
        .div_ceil(part_count)
        .next_multiple_of(PART_UNIT);
    encode_in_parts(qualities, reads, part_size, threads, monitor)
}

/// `part_size` is a multiple of [`PART_UNIT`].
pub fn encode_in_parts(
    qualities: &[u8],
    reads: Reads<'_>,
    part_size: usize,
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<u8>> {
    require_one_for_each_residue(qualities, reads)?;
    let period = mates::period(reads.lengths)?;
    let mut marks = memory::zeroed_vec(qualities.len())?;
    marks::write(reads, period, &mut marks)?;
    let mut model = Model::with_alphabet(alphabet_of(qualities));
    let parts = lanes::parts(reads.lengths, qualities.len(), part_size)?;
    let inputs = (parts
        .iter()
        .zip(marks.chunks(part_size))
        .zip(qualities.chunks(part_size)))
    .map(|((part, marks), qualities)| Input {
        part,
        marks,
        qualities,
        lowest: model.lowest(),
        monitor,
    });
    let inputs = Vec::from_iter(inputs);

    let stride = qualities
        .len()
        .div_ceil(SAMPLES_PER_QUALITY * model.alphabet.len().clamp(16, 32));
    model.classes = learn::kmer_classes(qualities, reads.residues, stride);
    let mut extractor = Extractor::new(model.symbol_count(), &model.classes);
    let mut samples =
        memory::vec_with_capacity(qualities.len() / stride + parts.len() * LANES * TILE_STEPS)?;
    for input in &inputs {
        simd::dispatch(
            #[inline(always)]
            || input.sample(&extractor, stride, &mut samples),
        )?;
    }
    model.nodes = learn::grow_tree(&model, samples, stride, monitor)?;

    extractor.wanted = model.asked_about();
    let tree = FlatTree::new(&model)?;
    let symbol_bits = model.symbol_bits();
    let found = parallel::map(threads, &inputs, |input| {
        simd::dispatch(
            #[inline(always)]
            || input.cells(&extractor, &tree, symbol_bits),
        )
    })?;
    let count = |cell: usize| found.iter().map(|(_, counts)| counts[cell]).sum();
    model.weigh(&Vec::from_iter(
        (0..model.leaf_count() << symbol_bits).map(count),
    ));

    let tables = alias::encoding_tables(&model)?;
    let coded = parallel::map(threads, found, |(cells, _)| {
        monitor.advance(cells.len() * LANES)?;
        on_best_path!(outlined!(code_cells::<AVX2>(&cells, &tables, symbol_bits)))
    })?;
    let mut payload = vec![period as u8];
    varint::write(&mut payload, (part_size / PART_UNIT) as u64);
    varint::write_counted(&mut payload, &model.to_bytes()?);
    for part in coded {
        varint::write_counted(&mut payload, &part);
    }
    Ok(payload)
}

fn alphabet_of(qualities: &[u8]) -> Vec<u8> {
    let mut occurs = [false; 256];
    for &quality in qualities {
        occurs[usize::from(quality)] = true;
    }
    (0..=u8::MAX)
        .filter(|&quality| occurs[usize::from(quality)])
        .collect()
}

/// One part of the qualities.
struct Input<'a> {
    part: &'a Part,
    marks: &'a [u8],
    qualities: &'a [u8],
    lowest: u8,
    monitor: &'a Monitor,
}

impl Input<'_> {
    /// Calls `visit` with the features and the symbols of each step, in tiles, up to `steps`.
    #[inline(always)]
    fn for_each_step(
        &self,
        extractor: &Extractor,
        steps: usize,
        mut visit: impl FnMut(&Features, &PerLane),
    ) -> Result<()> {
        let (part, mut lanes) = (self.part, LaneState::new(self.part.positions));
        let (mut marks, mut qualities) = (Tile::default(), Tile::default());
        let mut symbols = [0; LANES];
        for (first_step, rows) in part.tiles().take(steps.div_ceil(TILE_STEPS)) {
            self.monitor.check()?;
            part.load(self.marks, first_step, 0, &mut marks);
            part.load(self.qualities, first_step, self.lowest, &mut qualities);
            for row in 0..rows {
                part.prefetch(self.marks, first_step, row);
                part.prefetch(self.qualities, first_step, row);
                for (symbol, quality) in symbols.iter_mut().zip(qualities.0[row]) {
                    *symbol = u16::from(quality - self.lowest);
                }
                extractor.prepare(&mut lanes, &marks.0[row]);
                visit(&lanes.features, &symbols);
                extractor.advance(&mut lanes, &symbols);
            }
        }
        Ok(())
    }

    /// Adds a sample for each symbol in the first `1 / stride` of each lane.
    #[inline(always)]
    fn sample(
        &self,
        extractor: &Extractor,
        stride: usize,
        samples: &mut Vec<Sample>,
    ) -> Result<()> {
        self.for_each_step(
            extractor,
            self.part.steps.div_ceil(stride),
            #[inline(always)]
            |features, symbols| {
                samples.extend((0..LANES).map(|lane| {
                    let mut sample = Sample::default();
                    for feature in 0..FEATURE_COUNT {
                        sample[feature] = features[feature][lane] as u8;
                    }
                    sample[FEATURE_COUNT] = symbols[lane] as u8;
                    sample
                }));
            },
        )
    }

    /// The part's [`Cells`], and how often each pair of leaf and symbol occurs.
    #[inline(always)]
    fn cells(
        &self,
        extractor: &Extractor,
        tree: &FlatTree,
        symbol_bits: u32,
    ) -> Result<(Cells, Vec<u32>)> {
        let mut cells: Cells = memory::vec_with_capacity(self.part.steps)?;
        let mut counts = memory::zeroed_vec::<u32>(1 << 16)?;
        let tally = &mut counts[..1 << 16];
        self.for_each_step(
            extractor,
            self.part.steps,
            #[inline(always)]
            |features, symbols| {
                let mut step = [0; LANES];
                tree.find_leaves(features, &mut step);
                for (cell, symbol) in step.iter_mut().zip(symbols) {
                    *cell = *cell << symbol_bits | symbol;
                }
                for &cell in &step {
                    tally[usize::from(cell)] += 1;
                }
                cells.push(step);
            },
        )?;
        Ok((cells, counts))
    }
}

/// The final states of the lanes, then the words in the order in which a decoder takes them.
#[inline(always)]
fn code_cells<const AVX2: bool>(
    cells: &Cells,
    tables: &EncodingTables,
    symbol_bits: u32,
) -> Result<Vec<u8>> {
    // A symbol gives up at most one word, and a whole vector is written each time.
    let mut words = memory::zeroed_vec::<u16>(cells.len() * LANES + 8)?;
    let mut first_word = words.len();
    let mut states = [U32x8::<AVX2>::splat(LOWEST_STATE); VECTORS];
    let (all_spans, mut spans, mut slot_indexes) = (&tables.spans[..1 << 16], [0; LANES], states);
    for step in cells.iter().rev() {
        for (span, &cell) in spans.iter_mut().zip(step) {
            *span = all_spans[usize::from(cell)];
        }
        for index in (0..VECTORS).rev() {
            let (state, cell) = (states[index], widened(step, index));
            let span = U32x8::new(spans.as_chunks().0[index]);
            let frequency = span & 0xffff;
            let has_room = frequency.exceeds(state >> (32 - SLOT_BITS));
            let set = !(has_room.bits() as u8);
            let given_up = state.permute(U32x8::new(LANE_OF_WORD[usize::from(set)]));
            words[first_word - 8..first_word].copy_from_slice(&given_up.to_u16s());
            first_word -= set.count_ones() as usize;
            let (quotient, remainder) = divide(has_room.select(state, state >> 16), frequency);
            states[index] = quotient << SLOT_BITS;
            slot_indexes[index] = (cell >> symbol_bits << SLOT_BITS) + (span >> 16) + remainder;
        }
        for (state, slot_indexes) in states.iter_mut().zip(&slot_indexes) {
            *state = *state | slot_indexes.look_up(&tables.slots);
        }
    }
    let states: [u32; LANES] = bytemuck::must_cast(states);
    let mut coded = Vec::from_iter(states.iter().flat_map(|state| state.to_le_bytes()));
    coded.extend(
        words[first_word..]
            .iter()
            .flat_map(|word| word.to_le_bytes()),
    );
    Ok(coded)
}

/// The quotient and the remainder, where the quotient is below 2²⁰.
#[inline(always)]
fn divide<const AVX2: bool>(
    dividend: U32x8<AVX2>,
    divisor: U32x8<AVX2>,
) -> (U32x8<AVX2>, U32x8<AVX2>) {
    // Halved, because the conversion is signed. The estimate is right or one too large.
    let estimate = (((dividend >> 1).to_float() * 2.0 + 1.0) / divisor.to_float()).round();
    let remainder = dividend - estimate * divisor;
    let is_too_large = remainder.below(0);
    (
        estimate + is_too_large,
        remainder + (divisor & is_too_large),
    )
}
