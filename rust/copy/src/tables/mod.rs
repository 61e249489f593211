//! Two-bit symbols coded with stored tables of context.
//!
//! A class of sequence is one table, or three that take turns as the positions of a codon do. The
//! encoder trains the tables and chooses one for every group of twelve symbols.

mod fit;
mod guess;
mod model;
mod runs;
mod segment;
mod train;

use dnacomp_entropy::rans::{self, GROUP_SYMBOLS, Group, MOST_LANES};
use dnacomp_entropy::varint::{self, Reader};
use dnacomp_runtime::{Error, Monitor, Result, memory, parallel};
use dnacomp_seq::{BaseBuffer, Bases};

use model::Layout;
pub use model::Model;
pub use train::{Effort, train};
pub(crate) use {guess::Content, train::train_on};

/// The groups in a slice. Slices are coded independently, so that threads can share the work.
const SLICE_GROUPS: usize = 1 << 17;

/// Codes `symbols` with `model`. The result does not include the model's tables.
pub fn encode(
    model: &Model,
    symbols: Bases<'_>,
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<u8>> {
    Ok(encode_slices(model, symbols, SLICE_GROUPS, threads, monitor)?.concat())
}

/// Codes `symbols` in slices that each decode alone. `slice_groups` must be a multiple of 32.
pub(crate) fn encode_slices(
    model: &Model,
    symbols: Bases<'_>,
    slice_groups: usize,
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<Vec<u8>>> {
    let slices = symbols.as_bytes().chunks(slice_groups * size_of::<Group>());
    parallel::map(threads, slices, |bytes| {
        monitor.check()?;
        encode_slice(model, bytes)
    })
}

/// Reads `count` symbols off the front of `input`, and returns them packed.
pub fn decode(
    model: &Model,
    input: &mut Reader<'_>,
    count: usize,
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<u8>> {
    let groups = count.div_ceil(GROUP_SYMBOLS);
    let mut slices = Vec::new();
    for start in (0..groups).step_by(SLICE_GROUPS) {
        slices.push(Slice::read(input, SLICE_GROUPS.min(groups - start))?);
    }
    let mut out: Vec<Group> = memory::zeroed_vec(groups + MOST_LANES)?;
    let tasks = slices.into_iter().zip(out.chunks_mut(SLICE_GROUPS));
    parallel::map(threads, tasks, |(slice, out)| {
        monitor.check()?;
        slice.decode(model, out)
    })?;
    Ok(BaseBuffer::from_bytes(out.into_flattened(), count).into_bytes())
}

/// Decodes one slice of `groups`. `out` has room for that number rounded up to a multiple of 32.
pub(crate) fn decode_slice(
    model: &Model,
    bytes: &[u8],
    groups: usize,
    out: &mut [Group],
) -> Result<()> {
    Slice::read(&mut Reader::new(bytes), groups)?.decode(model, out)
}

fn encode_slice(model: &Model, bytes: &[u8]) -> Result<Vec<u8>> {
    let count = bytes.len().div_ceil(size_of::<Group>());
    // More rANS lanes decode faster, but each lane adds three bytes.
    let lanes: usize = match count {
        0..500 => 1,
        500..8000 => 8,
        _ => MOST_LANES,
    };
    let mut groups = vec![Group::default(); count.next_multiple_of(lanes)];
    groups.as_flattened_mut()[..bytes.len()].copy_from_slice(bytes);
    let mut table_ids = model.segmenter().segment(&groups[..count]).0;
    let runs = runs::encode(&table_ids);
    table_ids.resize(groups.len(), model::PADDING);
    let words = rans::encode(&model.tables, &groups, &table_ids, lanes)?;
    let mut out = vec![lanes.ilog2() as u8];
    varint::write_counted(&mut out, &runs);
    varint::write_counted(&mut out, &words);
    Ok(out)
}

struct Slice<'a> {
    groups: usize,
    lanes: usize,
    runs: &'a [u8],
    words: &'a [u8],
}

impl<'a> Slice<'a> {
    fn read(input: &mut Reader<'a>, groups: usize) -> Result<Self> {
        let lane_bits = u32::from(input.byte()?);
        if lane_bits > MOST_LANES.ilog2() {
            return Err(Error::Corrupt("a slice has too many lanes"));
        }
        Ok(Self {
            groups,
            lanes: 1 << lane_bits,
            runs: input.counted_bytes()?,
            words: input.counted_bytes()?,
        })
    }

    fn decode(&self, model: &Model, out: &mut [Group]) -> Result<()> {
        let mut table_ids = runs::decode(self.runs, self.groups)?;
        table_ids.resize(self.groups.next_multiple_of(self.lanes), model::PADDING);
        let out = &mut out[..table_ids.len()];
        rans::decode(&model.tables, self.words, &table_ids, self.lanes, out)
    }
}
