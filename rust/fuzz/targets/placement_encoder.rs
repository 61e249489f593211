//! Input: the bases of reads, then their lengths, gaps, runs and classes. They are assembled and
//! placed, and must come back.
#![no_main]

use dnacomp_assembly::{Assembler, Kind, Mapper};
use dnacomp_placement::{Reads, decode, encode};
use dnacomp_runtime::{Monitor, Result};
use dnacomp_seq::BaseBuffer;

fn round_trip(reads: &Reads, is_queued: bool) -> Result<BaseBuffer> {
    let (kind, monitor) = (Kind::of(&reads.layout), Monitor::default());
    let (mut assembler, empty) = (Assembler::new(kind, 8 << 20)?, Mapper::new(kind));
    assembler.add(reads, &empty, 1, &monitor)?;
    let mapper = empty.extended(assembler.finish(&monitor)?.bases.as_bases(), &monitor)?;
    let (genome, alignments) = (mapper.genome(), mapper.align(reads, 1, &monitor)?);
    let coded = encode(genome, reads, &alignments, 0, is_queued, &monitor)?;
    let unplaced = coded.unplaced.as_bases();
    decode(genome, &reads.layout, &coded.payload, unplaced, &monitor)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    dnacomp_fuzz::survive(data, |input| {
        let bases = input.bases()?;
        // This clears the unused bits of the last byte.
        let bases = BaseBuffer::from_bytes(bases.as_bytes().to_vec(), bases.len());
        let reads = Reads::new(input.layout(bases.len())?, bases.as_bases())?;
        for is_queued in [false, true] {
            assert_eq!(round_trip(&reads, is_queued).unwrap(), bases);
        }
        Ok(())
    });
});
