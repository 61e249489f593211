//! Three passes: sample the features and grow the tree; find and count each symbol's leaf; and code
//! the symbols, from the last, as rANS requires.

use dnacomp_entropy::varint;
use dnacomp_runtime::vector::{U32x8, on_best_path, outlined};
use dnacomp_runtime::{Monitor, Result, memory, parallel, simd};

use super::alias::{self, EncodingTables, SLOT_BITS};
use super::features::{Extractor, FEATURE_COUNT, Features, LaneState};
use super::grid::Grid;
use super::lanes::{
    self, LANES, PART_UNIT, Part, PerLane, Row, TILE_STEPS, Tile, VECTORS, look_up, widened,
};
use super::learn::{self, Sample};
use super::model::Model;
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
type Entries = Vec<PerLane>;

/// What predicts a quality.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Contexts {
    /// Only the quality before, which is the quickest in both directions and needs no residues.
    LastQuality,
    /// Whichever features suit the block.
    Learned,
}

pub fn encode(
    qualities: &[u8],
    reads: Reads<'_>,
    contexts: Contexts,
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
    encode_in_parts(qualities, reads, contexts, part_size, threads, monitor)
}

/// `part_size` is a multiple of [`PART_UNIT`].
pub fn encode_in_parts(
    qualities: &[u8],
    reads: Reads<'_>,
    contexts: Contexts,
    part_size: usize,
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<u8>> {
    let period = mates::period(reads.lengths)?;
    let mut marks = Vec::new();
    if contexts == Contexts::Learned || qualities.is_empty() {
        require_one_for_each_residue(qualities, reads)?;
        marks = memory::vec_with_capacity(qualities.len())?;
        marks.extend_from_slice(reads.residues);
        marks::replace_residues(&mut marks, reads.lengths, period)?;
    }
    let mut model = Model::with_alphabet(alphabet_of(qualities));
    let parts = lanes::parts(reads.lengths, qualities.len(), part_size)?;
    let inputs = (parts
        .iter()
        .zip(marks.chunks(part_size).chain(std::iter::repeat(&[][..])))
        .zip(qualities.chunks(part_size)))
    .map(|((part, marks), qualities)| Input {
        part,
        marks,
        qualities,
        lowest: model.lowest(),
        monitor,
    });
    let inputs = Vec::from_iter(inputs);

    match contexts {
        Contexts::LastQuality => model.nodes = learn::order_one_tree(&model),
        Contexts::Learned => learn_tree(&mut model, &inputs, qualities, reads.residues, monitor)?,
    }
    let extractor = Extractor::new(&model, model.asked_about())?;
    let grid = Grid::new(&model)?.expect("the encoder's trees fit a grid");
    let symbol_bits = model.symbol_bits();
    let found = parallel::map(threads, &inputs, |input| {
        simd::dispatch(
            #[inline(always)]
            || input.entries(&extractor, &grid),
        )
    })?;
    let count = |entry: usize| found.iter().map(|(_, counts)| counts[entry]).sum();
    model.weigh(&Vec::from_iter(
        (0..model.leaf_count() << symbol_bits).map(count),
    ));

    let tables = alias::encoding_tables(&model)?;
    let coded = parallel::map(threads, found, |(entries, _)| {
        monitor.advance(entries.len() * LANES)?;
        on_best_path!(outlined!(code_entries::<AVX2>(
            &entries,
            &tables,
            symbol_bits
        )))
    })?;
    let mut payload = vec![period as u8];
    varint::write(&mut payload, (part_size / PART_UNIT) as u64);
    varint::write_counted(&mut payload, &model.to_bytes()?);
    for part in coded {
        varint::write_counted(&mut payload, &part);
    }
    Ok(payload)
}

/// Gives `model` its classes of bases, and a tree that is grown on a sample of the `inputs`.
fn learn_tree(
    model: &mut Model,
    inputs: &[Input<'_>],
    qualities: &[u8],
    residues: &[u8],
    monitor: &Monitor,
) -> Result<()> {
    let stride =
        (qualities.len()).div_ceil(SAMPLES_PER_QUALITY * model.alphabet.len().clamp(16, 32));
    model.classes = learn::kmer_classes(qualities, residues, stride);
    let extractor = Extractor::new(model, [true; FEATURE_COUNT])?;
    let room = qualities.len() / stride + inputs.len() * LANES * TILE_STEPS;
    let mut samples = memory::vec_with_capacity(room)?;
    for input in inputs {
        simd::dispatch(
            #[inline(always)]
            || input.sample(&extractor, stride, &mut samples),
        )?;
    }
    model.nodes = learn::grow_tree(model, samples, stride, monitor)?;
    Ok(())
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
        mut visit: impl FnMut(&Features, &Row),
    ) -> Result<()> {
        let (part, mut lanes) = (self.part, LaneState::new(self.part.positions));
        let (mut marks, mut qualities) = (Tile::default(), Tile::default());
        let mut symbols = [0; LANES];
        for (first_step, rows) in part.tiles().take(steps.div_ceil(TILE_STEPS)) {
            self.monitor.check()?;
            if extractor.needs_marks() {
                part.load(self.marks, first_step, 0, &mut marks);
            }
            part.load(self.qualities, first_step, self.lowest, &mut qualities);
            for row in 0..rows {
                part.prefetch(self.marks, first_step, row);
                part.prefetch(self.qualities, first_step, row);
                for (symbol, quality) in symbols.iter_mut().zip(qualities.0[row]) {
                    *symbol = quality - self.lowest;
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
                        sample[feature] = features[feature][lane];
                    }
                    sample[FEATURE_COUNT] = symbols[lane];
                    sample
                }));
            },
        )
    }

    /// The part's [`Entries`], and how often each pair of leaf and symbol occurs.
    #[inline(always)]
    fn entries(&self, extractor: &Extractor, grid: &Grid) -> Result<(Entries, Vec<u32>)> {
        let mut entries: Entries = memory::vec_with_capacity(self.part.steps)?;
        let mut counts = memory::zeroed_vec::<u32>(1 << 16)?;
        let tally = &mut counts[..1 << 16];
        self.for_each_step(
            extractor,
            self.part.steps,
            #[inline(always)]
            |features, symbols| {
                let mut step = [0; LANES];
                look_up(&grid.leaves, &grid.cells(features), &mut step);
                for (entry, symbol) in step.iter_mut().zip(symbols) {
                    *entry |= u16::from(*symbol);
                }
                for &entry in &step {
                    tally[usize::from(entry)] += 1;
                }
                entries.push(step);
            },
        )?;
        Ok((entries, counts))
    }
}

/// The final states of the lanes, then the words in the order in which a decoder takes them.
#[inline(always)]
fn code_entries<const AVX2: bool>(
    entries: &Entries,
    tables: &EncodingTables,
    symbol_bits: u32,
) -> Result<Vec<u8>> {
    // A symbol gives up at most one word, and a whole vector is written each time.
    let mut words = memory::zeroed_vec::<u16>(entries.len() * LANES + 8)?;
    let mut first_word = words.len();
    let mut states = [U32x8::<AVX2>::splat(LOWEST_STATE); VECTORS];
    let (all_spans, mut spans, mut slot_indexes) = (&tables.spans[..1 << 16], [0; LANES], states);
    for step in entries.iter().rev() {
        for (span, &entry) in spans.iter_mut().zip(step) {
            *span = all_spans[usize::from(entry)];
        }
        for index in (0..VECTORS).rev() {
            let (state, entry) = (states[index], widened(step, index));
            let span = U32x8::new(spans.as_chunks().0[index]);
            let frequency = span & 0xffff;
            let has_room = frequency.exceeds(state >> (32 - SLOT_BITS));
            let set = !(has_room.bits() as u8);
            let given_up = state.permute(U32x8::new(LANE_OF_WORD[usize::from(set)]));
            words[first_word - 8..first_word].copy_from_slice(&given_up.to_u16s());
            first_word -= set.count_ones() as usize;
            let (quotient, remainder) = divide(has_room.select(state, state >> 16), frequency);
            states[index] = quotient << SLOT_BITS;
            slot_indexes[index] = (entry >> symbol_bits << SLOT_BITS) + (span >> 16) + remainder;
        }
        for (state, slot_indexes) in states.iter_mut().zip(&slot_indexes) {
            *state = *state | slot_indexes.look_up(&tables.slots);
        }
    }
    let states: [u32; LANES] = bytemuck::must_cast(states);
    let mut coded = Vec::from_iter(states.iter().flat_map(|state| state.to_le_bytes()));
    let words = &mut words[first_word..];
    words.iter_mut().for_each(|word| *word = word.to_le());
    coded.extend_from_slice(bytemuck::cast_slice(words));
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
