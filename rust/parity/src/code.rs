//! One code word that is held in memory.

use dnacomp_runtime::{Error, Result, memory};
use reed_solomon_simd::engine::{DefaultEngine, Engine, Naive};
use reed_solomon_simd::rate::{
    HighRate, HighRateDecoder, HighRateEncoder, Rate, RateDecoder, RateEncoder,
};

/// The library's vector code first fills 8 MiB of tables, which pays only for this much data.
pub(crate) const MIN_VECTOR_BYTES: usize = 4 << 20;
/// Shards are decoded in slices of this width, which bounds the library's work space to 16 MiB.
const SLICE_BYTES: usize = 256;
const MAX_SHARD_BYTES: usize = 1 << 20;

/// The shape of a code word.
#[derive(Clone, Copy, Debug)]
pub struct Code {
    pub(crate) shard_bytes: usize,
    pub(crate) data_count: usize,
    pub(crate) parity_count: usize,
}

impl Code {
    pub fn new(shard_bytes: usize, data_count: usize, parity_count: usize) -> Result<Self> {
        let is_possible = (2..=MAX_SHARD_BYTES).contains(&shard_bytes)
            && shard_bytes.is_multiple_of(2)
            && HighRate::<Naive>::supports(data_count, parity_count);
        if !is_possible {
            return Err(Error::Invalid("no code word has this shape".into()));
        }
        Ok(Self {
            shard_bytes,
            data_count,
            parity_count,
        })
    }

    /// The parity shards of a small code word, end to end. `data` is all its data shards.
    pub fn parity(self, data: &[u8]) -> Result<Vec<u8>> {
        if data.len() != self.data_count * self.shard_bytes {
            return Err(Error::Invalid(
                "the data does not fill the code word".into(),
            ));
        }
        let (data_count, parity_count) = (self.data_count, self.parity_count);
        let mut encoder = HighRateEncoder::new(
            data_count,
            parity_count,
            self.shard_bytes,
            Naive::new(),
            None,
        )
        .map_err(refused)?;
        for shard in data.chunks(self.shard_bytes) {
            encoder.add_original_shard(shard).map_err(refused)?;
        }
        let parity = encoder.encode().map_err(refused)?;
        Ok(parity.recovery_iter().flatten().copied().collect())
    }

    /// The data shards numbered in `missing`, end to end, from at least as many `parity` shards.
    ///
    /// Shards are given with their numbers. Data shards that are neither in `data` nor `missing`
    /// are zero. The code is linear, so if `parity` is the difference between the stored parity
    /// and that of damaged data, and `data` is empty, the result is what the damage has changed.
    pub fn restore(
        self,
        missing: &[usize],
        data: &[(usize, &[u8])],
        parity: &[(usize, &[u8])],
    ) -> Result<Vec<u8>> {
        let mut given = data.iter().chain(parity);
        if missing.len() > parity.len() || given.any(|(_, shard)| shard.len() != self.shard_bytes) {
            return Err(Error::Invalid(
                "too few shards, or one of the wrong size".into(),
            ));
        }
        let zeros = vec![0; self.shard_bytes];
        let mut known = vec![Some(&zeros[..]); self.data_count];
        let data = data.iter().map(|&(number, shard)| (number, Some(shard)));
        for (number, shard) in data.chain(missing.iter().map(|&number| (number, None))) {
            *known
                .get_mut(number)
                .ok_or_else(|| Error::Invalid("the code word has no such shard".into()))? = shard;
        }
        // Decoding takes about eight times the multiplications of encoding.
        if 8 * self.data_count * self.shard_bytes < MIN_VECTOR_BYTES {
            self.decode(Naive::new, missing, &known, parity)
        } else {
            self.decode(DefaultEngine::new, missing, &known, parity)
        }
    }

    fn decode<E: Engine>(
        self,
        engine: fn() -> E,
        missing: &[usize],
        known: &[Option<&[u8]>],
        parity: &[(usize, &[u8])],
    ) -> Result<Vec<u8>> {
        let mut restored = memory::zeroed_vec(missing.len() * self.shard_bytes)?;
        let mut work = None;
        for start in (0..self.shard_bytes).step_by(SLICE_BYTES) {
            let slice = start..self.shard_bytes.min(start + SLICE_BYTES);
            let (data_count, parity_count) = (self.data_count, self.parity_count);
            let mut decoder =
                HighRateDecoder::new(data_count, parity_count, slice.len(), engine(), work)
                    .map_err(refused)?;
            for (number, shard) in known.iter().enumerate() {
                if let Some(shard) = shard {
                    (decoder.add_original_shard(number, &shard[slice.clone()])).map_err(refused)?;
                }
            }
            for (number, shard) in parity {
                (decoder.add_recovery_shard(*number, &shard[slice.clone()])).map_err(refused)?;
            }
            let decoded = decoder.decode().map_err(refused)?;
            for (shard, &number) in restored.chunks_mut(self.shard_bytes).zip(missing) {
                let part = decoded.restored_original(number);
                shard[slice.clone()].copy_from_slice(part.expect("the shard was left out"));
            }
            drop(decoded);
            work = Some(decoder.into_parts().1);
        }
        Ok(restored)
    }
}

fn refused(_: reed_solomon_simd::Error) -> Error {
    Error::Invalid("the shards do not fit the code word".into())
}
