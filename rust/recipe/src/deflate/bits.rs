//! Bits in DEFLATE's order: the lowest of each byte first.

/// At least 56 bits from bit `position` on. Bits past the end are zero.
#[inline(always)]
pub fn peek(bytes: &[u8], position: usize) -> u64 {
    let rest = bytes.get(position / 8..).unwrap_or_default();
    let word = rest.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; 8];
        padded[..rest.len()].copy_from_slice(rest);
        padded
    });
    u64::from_le_bytes(word) >> (position % 8)
}

/// Reads `count` bits, and moves `position` past them.
#[inline(always)]
pub fn take(bytes: &[u8], position: &mut usize, count: u32) -> usize {
    let value = peek(bytes, *position) & ((1 << count) - 1);
    *position += count as usize;
    value as usize
}

#[derive(Debug, Default)]
pub struct BitWriter {
    /// The whole bytes so far.
    pub bytes: Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl BitWriter {
    /// `value` must fit `count` bits, of which there are at most 56.
    #[inline(always)]
    pub fn put(&mut self, value: u64, count: u32) {
        self.pending |= value << self.pending_bits;
        self.pending_bits += count;
        let whole = self.pending_bits / 8;
        let end = self.bytes.len() + whole as usize;
        self.bytes.extend_from_slice(&self.pending.to_le_bytes());
        self.bytes.truncate(end);
        self.pending >>= 8 * whole;
        self.pending_bits %= 8;
    }

    /// Puts many values, each with its count, faster than `put` does.
    #[inline(always)]
    pub fn put_all<T: Copy>(&mut self, sources: &[T], bits_of: impl Fn(T) -> (u64, u32)) {
        const BATCH: usize = 256;
        let mut buffer = [0; 7 * BATCH + 8];
        let (mut pending, mut pending_bits) = (self.pending, self.pending_bits);
        for batch in sources.chunks(BATCH) {
            let mut end = 0;
            for &source in batch {
                let (value, count) = bits_of(source);
                pending |= value << pending_bits;
                pending_bits += count;
                buffer[end..end + 8].copy_from_slice(&pending.to_le_bytes());
                end += pending_bits as usize / 8;
                pending >>= pending_bits & 56;
                pending_bits %= 8;
            }
            self.bytes.extend_from_slice(&buffer[..end]);
        }
        (self.pending, self.pending_bits) = (pending, pending_bits);
    }

    /// Copies `count` bits of `source`, from bit `position` on.
    pub fn copy(&mut self, source: &[u8], mut position: usize, count: usize) {
        let end = position + count;
        while position < end {
            let step = (end - position).min(56) as u32;
            self.put(take(source, &mut position, step) as u64, step);
        }
    }

    /// How many bits the last byte lacks.
    pub fn missing_bits(&self) -> u32 {
        (8 - self.pending_bits) % 8
    }

    /// All the bytes, with the last filled up with zeros.
    pub fn into_padded(mut self) -> Vec<u8> {
        self.put(0, self.missing_bits());
        self.bytes
    }
}
