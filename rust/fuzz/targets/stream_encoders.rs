//! Whatever a coder of side streams accepts, it restores.
#![no_main]

use dnacomp_entropy::byte_rans;
use dnacomp_entropy::varint;
use dnacomp_runtime::Monitor;
use dnacomp_streams::qualities::Reads;
use dnacomp_streams::qualities::mixing::{self, Settings};
use dnacomp_streams::qualities::tree::{self, Contexts};
use dnacomp_streams::{name_columns, name_edits, names, numbers, repeated_numbers, text};

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let (size, monitor) = (stream.len(), &Monitor::default());
    let payload = names::encode(stream, monitor).unwrap();
    assert_eq!(names::decode(&payload, size, monitor).unwrap(), stream);
    let payload = byte_rans::encode(stream, monitor).unwrap();
    assert_eq!(byte_rans::decode(&payload, size, monitor).unwrap(), stream);
    if let Some(payload) = name_edits::encode(stream, monitor).unwrap() {
        assert_eq!(name_edits::decode(&payload, size, monitor).unwrap(), stream);
    }
    if let Some(payload) = numbers::encode(stream, monitor).unwrap() {
        assert_eq!(numbers::decode(&payload, size, monitor).unwrap(), stream);
    }
    if let Some(payload) = name_columns::encode(stream, monitor).unwrap() {
        assert_eq!(
            name_columns::decode(&payload, size, monitor).unwrap(),
            stream
        );
    }
    if let Some(payload) = repeated_numbers::encode(stream, monitor).unwrap() {
        assert_eq!(
            repeated_numbers::decode(&payload, size, monitor).unwrap(),
            stream
        );
    }
    if let Some(payload) = text::encode(stream, monitor).unwrap() {
        assert_eq!(text::decode(&payload, size, monitor).unwrap(), stream);
    }
    let mut lengths = Vec::new();
    for read in stream.split_inclusive(|&byte| byte == b'\n') {
        varint::write(&mut lengths, read.len() as u64);
    }
    let reads = Reads {
        lengths: &lengths,
        residues: stream,
    };
    let settings = Settings {
        thorough: size % 2 == 0,
        part_bits: 16,
    };
    let contexts = [Contexts::Learned, Contexts::LastQuality][size / 2 % 2];
    let write_residues = |out: &mut [u8]| {
        out.copy_from_slice(stream);
        Ok(())
    };
    let mut decoded = vec![0; size];
    if let Ok(payload) = mixing::encode(stream, reads, settings, 1, monitor) {
        mixing::decode(&payload, reads, &mut decoded, 1, monitor).unwrap();
        assert_eq!(decoded, stream);
        let payload = tree::encode(stream, reads, contexts, 1, monitor).unwrap();
        decoded.fill(0);
        tree::decode(&payload, &lengths, write_residues, &mut decoded, 1, monitor).unwrap();
        assert_eq!(decoded, stream);
    }
});
