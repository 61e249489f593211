//! The parity of a stripe, in one pass and without holding the stripe.
//!
//! A stripe is rows of shards, and each column is a code word. The library's encoder wants all
//! shards at once, but only transforms them a batch at a time and adds up the results. So this
//! encoder calls the same transforms on each batch of rows as it fills, and keeps the sum.

use dnacomp_runtime::{Error, Result, memory};
use reed_solomon_simd::engine::{DefaultEngine, Engine, Naive, ShardsRefMut, utils};

use crate::code::MIN_VECTOR_BYTES;
use crate::{Code, checksum};

/// The library's unit of memory: 32 elements of the field.
type Lanes = [u8; 64];

pub struct StripeEncoder {
    code: Code,
    row_bytes: usize,
    batch_rows: usize,
    batch: Vec<Lanes>,
    sum: Vec<Lanes>,
    /// The bytes of the stripe so far.
    size: usize,
    checksums: Vec<u8>,
}

impl StripeEncoder {
    /// The stripe has `columns` code words of this shape, or ends after fewer rows.
    pub fn new(code: Code, columns: usize) -> Result<Self> {
        if !code.shard_bytes.is_multiple_of(size_of::<Lanes>()) || !(1..=256).contains(&columns) {
            return Err(Error::Invalid("no stripe has this shape".into()));
        }
        let row_bytes = columns * code.shard_bytes;
        let batch_rows = code.parity_count.next_power_of_two();
        let lanes = batch_rows * row_bytes / size_of::<Lanes>();
        Ok(Self {
            code,
            row_bytes,
            batch_rows,
            batch: memory::zeroed_vec(lanes)?,
            sum: memory::zeroed_vec(lanes)?,
            size: 0,
            checksums: Vec::new(),
        })
    }

    pub fn update(&mut self, mut data: &[u8]) -> Result<()> {
        if self.size + data.len() > self.code.data_count * self.row_bytes {
            return Err(Error::Invalid("the data does not fit the stripe".into()));
        }
        let batch_bytes = self.batch_rows * self.row_bytes;
        while !data.is_empty() {
            let filled = self.size % batch_bytes;
            let (piece, rest) = data.split_at(data.len().min(batch_bytes - filled));
            self.batch.as_flattened_mut()[filled..][..piece.len()].copy_from_slice(piece);
            self.size += piece.len();
            if self.size.is_multiple_of(batch_bytes) {
                self.add_batch(self.batch_rows);
            }
            data = rest;
        }
        Ok(())
    }

    /// The rows of parity, and the checksum of each data shard. Zeros fill up the last row.
    pub fn finish(mut self) -> (Vec<u8>, Vec<u8>) {
        let filled = self.size % (self.batch_rows * self.row_bytes);
        if filled > 0 {
            self.batch.as_flattened_mut()[filled..].fill(0);
            self.add_batch(filled.div_ceil(self.row_bytes));
        }
        let (engine, rows, wanted) = (self.engine(), self.batch_rows, self.code.parity_count);
        let mut sum = ShardsRefMut::new(rows, self.sum.len() / rows, &mut self.sum);
        engine.fft(&mut sum, 0, rows, wanted, 0);
        self.sum.truncate(self.sum.len() / rows * wanted);
        (self.sum.into_flattened(), self.checksums)
    }

    fn add_batch(&mut self, filled_rows: usize) {
        let filled = &self.batch.as_flattened()[..filled_rows * self.row_bytes];
        let checksums = filled.chunks(self.code.shard_bytes).map(checksum);
        self.checksums.extend(checksums.flat_map(u32::to_le_bytes));
        let (engine, rows) = (self.engine(), self.batch_rows);
        let first_point = self.size.div_ceil(rows * self.row_bytes) * rows;
        let mut batch = ShardsRefMut::new(rows, self.batch.len() / rows, &mut self.batch);
        engine.ifft(&mut batch, 0, rows, filled_rows, first_point);
        utils::xor(&mut self.sum, &self.batch);
    }

    fn engine(&self) -> Box<dyn Engine> {
        if self.code.data_count * self.row_bytes < MIN_VECTOR_BYTES {
            Box::new(Naive::new())
        } else {
            Box::new(DefaultEngine::new())
        }
    }
}
