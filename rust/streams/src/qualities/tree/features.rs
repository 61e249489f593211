//! The twelve *features* that the tree may ask about. Each is below 256. The loops over lanes are
//! written for the compiler to vectorise.
//!
//! | Feature | Value |
//! | --- | --- |
//! | 0 to 3 | The last four symbols, the oldest first |
//! | 4, 5 | A fast and a slower average of the *deficit*: how far symbols fall short of the highest |
//! | 6, 7 | A slower and a slow average of the *change* from one deficit to the next |
//! | 8 | The position in the read, which is exact up to 192 |
//! | 9 | Which mate the read is, plus 4 at a no-call |
//! | 10 | The class of the five bases around the quality |
//! | 11 | Its own base, the one before and the one after, two bits each, from the highest |

use dnacomp_runtime::Result;

use super::lanes::{LANES, PerLane, Row, Table, look_up, zeroed_table};
use super::marks::READ_START;
use super::model::Model;

pub const FEATURE_COUNT: usize = 12;
pub const LAST_SYMBOL: usize = 3;
const FIRST_AVERAGE: usize = 4;
const POSITION: usize = 8;
const MATE: usize = 9;
pub const KMER_CLASS: usize = 10;
const THREE_BASES: usize = 11;
pub const KMER_COUNT: usize = 1024;
pub const CLASS_BITS: u32 = 6;

/// A row for each feature. The five further rows stay 0, and let the tree's walk index the rows
/// without bounds checks.
pub type Features = [Row; 17];

/// How many values `feature` can take.
pub fn value_count(feature: usize, symbol_count: usize) -> usize {
    match feature {
        0..4 => symbol_count,
        POSITION => 256,
        MATE => 8,
        _ => 64,
    }
}

/// What a block's features are computed with.
pub struct Extractor {
    highest_symbol: u16,
    /// Scales a deficit to 16 bits.
    deficit_scale: u16,
    /// The class of each 5-mer, whose first base is in the highest bits of the index.
    classes: Box<Table<u8>>,
    /// Which features the tree asks about. The other features need not be computed.
    wanted: [bool; FEATURE_COUNT],
    reads_marks: bool,
}

/// Each lane's features, and the history from which the next features are computed.
#[repr(align(64))]
pub struct LaneState {
    pub features: Features,
    deficits: PerLane,
    /// Features 4 to 7, with 16 bits each.
    averages: [PerLane; 4],
    /// Each lane's position in its read. It saturates at 65,535, far above the feature's own limit.
    positions: PerLane,
    kmers: PerLane,
}

impl LaneState {
    pub fn new(positions: PerLane) -> Self {
        Self {
            features: [[0; LANES]; _],
            deficits: [0; LANES],
            averages: [[0; LANES]; _],
            positions,
            kmers: [0; LANES],
        }
    }
}

impl Extractor {
    /// Computes only the `wanted` features.
    pub fn new(model: &Model, wanted: [bool; FEATURE_COUNT]) -> Result<Self> {
        let highest_symbol = model.symbol_count() as u16 - 1;
        let mut classes = zeroed_table()?;
        classes[..KMER_COUNT].copy_from_slice(&model.classes);
        Ok(Self {
            highest_symbol,
            deficit_scale: 0xff00 / highest_symbol.max(1),
            classes,
            wanted,
            reads_marks: wanted[FIRST_AVERAGE + 1..].contains(&true),
        })
    }

    /// Whether any wanted feature needs the marks. Symbols and their fast average do not.
    #[inline(always)]
    pub fn needs_marks(&self) -> bool {
        self.reads_marks
    }

    /// Whether any wanted feature needs the residues in the marks.
    pub fn needs_residues(&self) -> bool {
        self.wanted[MATE..].contains(&true)
    }

    /// Completes the features of the next symbols, which have these `marks`.
    #[inline(always)]
    pub fn prepare(&self, state: &mut LaneState, marks: &Row) {
        self.show_average::<0, 10>(state, &[u16::MAX; LANES]);
        if !self.reads_marks {
            return;
        }
        let (features, kmers) = (&mut state.features, &mut state.kmers);
        if self.wanted[THREE_BASES] || self.wanted[KMER_CLASS] {
            for lane in 0..LANES {
                kmers[lane] = (kmers[lane] << 2 | u16::from(marks[lane]) & 3) % KMER_COUNT as u16;
            }
        }
        if self.wanted[THREE_BASES] {
            for (three, &kmer) in features[THREE_BASES].iter_mut().zip(&*kmers) {
                *three = (kmer & 0x30 | kmer >> 4 & 0xc | kmer >> 2 & 3) as u8;
            }
        }
        if self.wanted[KMER_CLASS] {
            look_up(&self.classes, kmers, &mut features[KMER_CLASS]);
        }
        let mut continues = [0; LANES];
        for lane in 0..LANES {
            continues[lane] =
                u16::from(u16::from(marks[lane]) & u16::from(READ_START) == 0).wrapping_neg();
            state.features[MATE][lane] = marks[lane] >> 3;
        }
        if self.wanted[POSITION] {
            for (lane, continues) in continues.iter().enumerate() {
                let position = state.positions[lane] & continues;
                state.positions[lane] = position.saturating_add(1);
                state.features[POSITION][lane] = position.min(position / 4 + 144).min(255) as u8;
            }
        }
        self.show_average::<1, 10>(state, &continues);
        self.show_average::<2, 9>(state, &continues);
        self.show_average::<3, 8>(state, &continues);
    }

    /// Clears an average in the lanes whose mask in `kept` is 0, and makes a feature of it.
    #[inline(always)]
    fn show_average<const INDEX: usize, const SHIFT: u32>(
        &self,
        state: &mut LaneState,
        kept: &PerLane,
    ) {
        if self.wanted[FIRST_AVERAGE + INDEX] {
            let features = &mut state.features[FIRST_AVERAGE + INDEX];
            for ((average, feature), kept) in
                state.averages[INDEX].iter_mut().zip(features).zip(kept)
            {
                *average &= kept;
                *feature = (*average >> SHIFT).min(63) as u8;
            }
        }
    }

    /// Updates the lanes' history with the symbols that have just been coded.
    #[inline(always)]
    pub fn advance(&self, state: &mut LaneState, symbols: &Row) {
        for feature in 0..LAST_SYMBOL {
            state.features[feature] = state.features[feature + 1];
        }
        state.features[LAST_SYMBOL] = *symbols;
        if self.wanted[FIRST_AVERAGE..POSITION] == [false; 4] {
            return;
        }
        let mut changes = [0; LANES];
        for lane in 0..LANES {
            let deficit = (self.highest_symbol - u16::from(symbols[lane])) * self.deficit_scale;
            changes[lane] = deficit.abs_diff(state.deficits[lane]);
            state.deficits[lane] = deficit;
        }
        self.move_average::<0, 2>(&mut state.averages, &state.deficits);
        self.move_average::<1, 4>(&mut state.averages, &state.deficits);
        self.move_average::<2, 4>(&mut state.averages, &changes);
        self.move_average::<3, 7>(&mut state.averages, &changes);
    }

    /// Moves an average towards `values`. No value exceeds 0xff00, so the sum cannot overflow.
    #[inline(always)]
    fn move_average<const INDEX: usize, const SHIFT: u32>(
        &self,
        averages: &mut [PerLane; 4],
        values: &PerLane,
    ) {
        if self.wanted[FIRST_AVERAGE + INDEX] {
            for (average, value) in averages[INDEX].iter_mut().zip(values) {
                *average = *average - (*average >> SHIFT) + (value >> SHIFT);
            }
        }
    }
}
