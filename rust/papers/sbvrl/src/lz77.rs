//! The last stage, as raw deflate. The system's zlib is not used, because its forks write
//! different bytes.

use dnacomp_runtime::{Error, Monitor, Result};
use miniz_oxide::deflate::core::{CompressorOxide, create_comp_flags_from_zip_params};
use miniz_oxide::inflate::stream::InflateState;
use miniz_oxide::{DataFormat, MZFlush, MZStatus, deflate, inflate};

const LEVEL: i32 = 9;
const RAW_WINDOW_BITS: i32 = -15;
const PIECE_BYTES: usize = 1 << 16;

pub fn compress(mut bytes: &[u8], monitor: &Monitor) -> Result<Vec<u8>> {
    let flags = create_comp_flags_from_zip_params(LEVEL, RAW_WINDOW_BITS, 0);
    let mut compressor = Box::new(CompressorOxide::new(flags));
    let (mut stream, mut piece) = (Vec::new(), vec![0; PIECE_BYTES]);
    loop {
        let flush = if bytes.is_empty() {
            MZFlush::Finish
        } else {
            MZFlush::None
        };
        let input = &bytes[..bytes.len().min(PIECE_BYTES)];
        let step = deflate::stream::deflate(&mut compressor, input, &mut piece, flush);
        bytes = &bytes[step.bytes_consumed..];
        stream.extend_from_slice(&piece[..step.bytes_written]);
        match step.status {
            Ok(MZStatus::StreamEnd) => return Ok(stream),
            Ok(_) => monitor.check()?,
            Err(error) => return Err(Error::Invalid(format!("deflate failed: {error:?}"))),
        }
    }
}

/// Inflates `stream`, and fails if the result exceeds `limit` bytes.
pub fn decompress(mut stream: &[u8], limit: usize, monitor: &Monitor) -> Result<Vec<u8>> {
    let mut state = InflateState::new_boxed(DataFormat::Raw);
    let (mut bytes, mut piece) = (Vec::new(), vec![0; PIECE_BYTES]);
    loop {
        let step = inflate::stream::inflate(&mut state, stream, &mut piece, MZFlush::None);
        stream = &stream[step.bytes_consumed..];
        bytes.extend_from_slice(&piece[..step.bytes_written]);
        let moved = step.bytes_consumed + step.bytes_written > 0;
        match step.status {
            _ if bytes.len() > limit => break,
            Ok(MZStatus::StreamEnd) if stream.is_empty() => return Ok(bytes),
            Ok(MZStatus::Ok) if moved => monitor.check()?,
            _ => break,
        }
    }
    Err(Error::Corrupt("the LZ77 stage is malformed"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn streams_round_trip_and_refuse_to_be_cut_or_to_overflow() {
        let (mut rng, monitor) = (fastrand::Rng::with_seed(2), Monitor::default());
        for (length, alphabet) in [
            (1, 1),
            (PIECE_BYTES, 255),
            (3 * PIECE_BYTES + 1, 255),
            (5 * PIECE_BYTES, 0),
        ] {
            let bytes: Vec<u8> = (0..length).map(|_| rng.u8(0..=alphabet)).collect();
            let stream = compress(&bytes, &monitor).unwrap();
            assert_eq!(decompress(&stream, length, &monitor), Ok(bytes));
            assert!(decompress(&stream, length - 1, &monitor).is_err());
            assert!(decompress(&stream[..stream.len() - 1], length, &monitor).is_err());
        }
    }
}
