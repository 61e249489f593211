//! Static Huffman coding of bytes, in eight streams that a processor decodes side by side.
//!
//! It is made for nearly flat counts, where a gain of one percent is worth having.

mod code;

use code::{Code, MAX_CODEWORD_BITS};
use dnacomp_runtime::{Error, Result, memory, simd};

use crate::varint::{self, Reader};

const STREAMS: usize = 8;
/// This many codewords fit in the 57 bits that one unaligned access always covers.
const CODEWORDS_PER_LOAD: usize = 5;
const DAMAGED: Error = Error::Corrupt("a Huffman stream does not decode");

pub fn histogram(bytes: &[u8]) -> [usize; 256] {
    let mut counts = [0; 256];
    for piece in bytes.chunks(1 << 30) {
        // Four tables are counted in turn. With one, increments for equal neighbouring bytes would
        // wait for each other.
        let mut tables = [[0u32; 256]; 4];
        let (fours, rest) = piece.as_chunks::<4>();
        for four in fours {
            for (table, &byte) in tables.iter_mut().zip(four) {
                table[usize::from(byte)] += 1;
            }
        }
        rest.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        for (byte, count) in counts.iter_mut().enumerate() {
            *count += tables.iter().map(|table| table[byte]).sum::<u32>() as usize;
        }
    }
    counts
}

/// Returns the payload: the code, the sizes of the streams, and the streams. `counts` is the
/// [`histogram`] of `bytes`.
pub fn encode(bytes: &[u8], counts: &[usize; 256]) -> Result<Vec<u8>> {
    let code = Code::from_counts(counts);
    let codewords = code.codewords().map(u32::from);
    let bits = (counts.iter().zip(code.lengths)).map(|(count, length)| count * usize::from(length));
    let mut streams = memory::zeroed_vec(bits.sum::<usize>() / 8 + STREAMS + 8)?;
    let mut out = memory::vec_with_capacity(streams.len() + 200)?;
    code.write(&mut out);
    let mut end = 0;
    let mut parts = bytes.chunks(part_size(bytes.len()));
    for _ in 0..STREAMS {
        let part = parts.next().unwrap_or_default();
        let size = simd::dispatch(
            #[inline(always)]
            || encode_stream(part, &codewords, &code.lengths, &mut streams[end..]),
        );
        varint::write(&mut out, size as u64);
        end += size;
    }
    out.extend_from_slice(&streams[..end]);
    Ok(out)
}

/// Fills `out`, which has the length of what was encoded.
pub fn decode(payload: &[u8], out: &mut [u8]) -> Result<()> {
    let mut input = Reader::new(payload);
    let table = decoding_table(&Code::read(&mut input)?);
    let mut bounds = [0; STREAMS + 1];
    for stream in 0..STREAMS {
        bounds[stream + 1] = bounds[stream] + input.length()?;
    }
    let streams = input.rest();
    let mut positions = std::array::from_fn(|stream| 8 * bounds[stream]);
    let mut parts = out.chunks_mut(part_size(out.len()));
    let mut parts: [_; STREAMS] = std::array::from_fn(|_| parts.next().unwrap_or_default());
    let done = simd::dispatch(
        #[inline(always)]
        || decode_interleaved(streams, &table, &mut positions, &mut parts),
    );
    for (stream, part) in parts.into_iter().enumerate() {
        let mut position = positions[stream];
        for byte in &mut part[done..] {
            let next = streams.iter().skip(position / 8).take(3);
            let bits = next.rfold(0, |bits, &byte| bits << 8 | usize::from(byte));
            let [length, symbol] = table[(bits >> (position % 8)) % table.len()];
            *byte = symbol;
            position += usize::from(length);
        }
        if position.div_ceil(8) != bounds[stream + 1] {
            return Err(DAMAGED);
        }
    }
    (bounds[STREAMS] == streams.len())
        .then_some(())
        .ok_or(DAMAGED)
}

fn part_size(total: usize) -> usize {
    total.div_ceil(STREAMS).max(1)
}

#[inline(always)]
fn encode_stream(
    bytes: &[u8],
    codewords: &[u32; 256],
    lengths: &[u8; 256],
    out: &mut [u8],
) -> usize {
    let (mut pending, mut used, mut size) = (0u64, 0, 0);
    let mut write = |group: &[u8]| {
        for &byte in group {
            pending |= u64::from(codewords[usize::from(byte)]) << used;
            used += usize::from(lengths[usize::from(byte)]);
        }
        out[size..][..8].copy_from_slice(&pending.to_le_bytes());
        size += used / 8;
        pending >>= used & 56;
        used %= 8;
    };
    let (groups, rest) = bytes.as_chunks::<CODEWORDS_PER_LOAD>();
    for group in groups {
        write(group);
    }
    write(rest);
    size + used.div_ceil(8)
}

/// For each value of the next [`MAX_CODEWORD_BITS`] bits, the length of the codeword that they
/// begin with and the byte that it stands for.
type DecodingTable = [[u8; 2]; 1 << MAX_CODEWORD_BITS];

fn decoding_table(code: &Code) -> DecodingTable {
    let mut table = [[0; 2]; 1 << MAX_CODEWORD_BITS];
    for (byte, (codeword, length)) in code.codewords().into_iter().zip(code.lengths).enumerate() {
        for entry in table[usize::from(codeword)..]
            .iter_mut()
            .step_by(1 << length)
        {
            *entry = [length, byte as u8];
        }
    }
    table
}

/// Decodes the same number of bytes into every part, and returns the number. It stops where an
/// unchecked read or write could leave its buffer; the last part must be the shortest.
#[inline(always)]
fn decode_interleaved(
    streams: &[u8],
    table: &DecodingTable,
    positions: &mut [usize; STREAMS],
    parts: &mut [&mut [u8]; STREAMS],
) -> usize {
    let shortest = parts[STREAMS - 1].len();
    let mut done = 0;
    loop {
        let furthest = positions.iter().fold(0, |most, &next| next.max(most));
        let readable = (8 * streams.len()).saturating_sub(furthest + 64);
        let rounds = (readable / MAX_CODEWORD_BITS).min(shortest - done) / CODEWORDS_PER_LOAD;
        if rounds == 0 {
            return done;
        }
        for _ in 0..rounds {
            // Four streams at a time: their bits fit the registers, and their lookups overlap.
            for (positions, parts) in positions
                .as_chunks_mut::<4>()
                .0
                .iter_mut()
                .zip(parts.as_chunks_mut::<4>().0)
            {
                let mut bits = positions.map(|position| {
                    // SAFETY: a round reads `MAX_CODEWORD_BITS` bits a codeword at most, and
                    // `rounds` leaves eight bytes to read after that in every stream.
                    let next = unsafe { *streams.as_ptr().add(position / 8).cast::<[u8; 8]>() };
                    // A sentinel in the top bit moves down with each shift, and so counts the bits
                    // used.
                    u64::from_le_bytes(next) >> (position % 8) | 1 << 63
                });
                for codeword in 0..CODEWORDS_PER_LOAD {
                    for (bits, part) in bits.iter_mut().zip(parts.iter_mut()) {
                        let entry = u16::from_le_bytes(table[*bits as usize % table.len()]);
                        *bits = bits.wrapping_shr(entry.into());
                        // SAFETY: `rounds` leaves room in the shortest part. The write is volatile
                        // because single bytes are quicker than the vector a compiler would build.
                        unsafe {
                            part.as_mut_ptr()
                                .add(done + codeword)
                                .write_volatile((entry >> 8) as u8)
                        };
                    }
                }
                for (position, bits) in positions.iter_mut().zip(bits) {
                    *position += bits.leading_zeros() as usize;
                }
            }
            done += CODEWORDS_PER_LOAD;
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn skewed(rng: &mut Rng) -> Vec<u8> {
        let (length, skew) = (rng.usize(0..4000) >> rng.usize(0..10), rng.usize(1..40));
        let draw = |_| (0..skew).fold(255, |least, _| rng.u8(..).min(least));
        (0..length).map(draw).collect()
    }

    #[test]
    fn any_bytes_round_trip_and_skewed_ones_shrink() {
        let mut rng = Rng::with_seed(1);
        let mut shrunk = 0;
        for _ in 0..400 {
            let bytes = skewed(&mut rng);
            let payload = encode(&bytes, &histogram(&bytes)).unwrap();
            let mut decoded = vec![0; bytes.len()];
            decode(&payload, &mut decoded).unwrap();
            assert_eq!(decoded, bytes);
            shrunk += usize::from(payload.len() < bytes.len());
        }
        assert!(shrunk > 50);
    }

    #[test]
    fn damaged_payloads_never_panic() {
        let mut rng = Rng::with_seed(2);
        let mut refused = 0;
        for _ in 0..2000 {
            let bytes = skewed(&mut rng);
            let mut payload = encode(&bytes, &histogram(&bytes)).unwrap();
            let spot = rng.usize(0..payload.len());
            payload[spot] = rng.u8(..);
            refused += usize::from(decode(&payload, &mut vec![0; bytes.len()]).is_err());
        }
        assert!(refused > 500);
    }
}
