//! Arrays that grow to gigabytes without being held twice, on huge pages where there are any.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::{Error, Result};

const MIN_BYTES: usize = 64 << 10;
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// A growable array of zeroed items in an anonymous memory mapping. Pages that are never touched
/// take no memory.
#[derive(Default)]
pub struct Growing<T> {
    map: Option<MmapMut>,
    /// The length of the array in bytes, not items.
    len: usize,
    items: PhantomData<T>,
}

impl<T: Pod> Growing<T> {
    pub fn extend(&mut self, items: &[T]) -> Result<()> {
        let start = self.len();
        self.grow(start + items.len())?;
        self[start..].copy_from_slice(items);
        Ok(())
    }

    /// Makes the array at least `count` items long.
    pub fn grow(&mut self, count: usize) -> Result<()> {
        let len = count.saturating_mul(size_of::<T>());
        let capacity = self.map.as_ref().map_or(0, |map| map.len());
        if len > capacity {
            let mut wanted = len.max(capacity + capacity / 2).max(MIN_BYTES);
            if wanted >= HUGE_PAGE_BYTES / 2 {
                wanted = wanted
                    .div_ceil(HUGE_PAGE_BYTES)
                    .saturating_mul(HUGE_PAGE_BYTES);
            }
            self.reserve(wanted)
                .map_err(|_| Error::OutOfMemory(wanted - capacity))?;
        }
        self.len = self.len.max(len);
        Ok(())
    }

    #[cfg(target_os = "linux")]
    fn reserve(&mut self, capacity: usize) -> std::io::Result<()> {
        let map = match &mut self.map {
            Some(map) => {
                // SAFETY: the mapping is anonymous, so it has no file's end to pass, and `&mut self`
                // shows that nothing points into it.
                unsafe { map.remap(capacity, memmap2::RemapOptions::new().may_move(true))? };
                map
            }
            None => self.map.insert(MmapMut::map_anon(capacity)?),
        };
        if capacity >= HUGE_PAGE_BYTES {
            // Only a hint: without huge pages the array is slower, not wrong.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(())
    }

    #[cfg(not(target_os = "linux"))]
    fn reserve(&mut self, capacity: usize) -> std::io::Result<()> {
        let mut map = MmapMut::map_anon(capacity)?;
        map[..self.len].copy_from_slice(bytemuck::cast_slice(self));
        self.map = Some(map);
        Ok(())
    }
}

impl<T: Pod> Deref for Growing<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        (self.map.as_ref()).map_or(&[], |map| bytemuck::cast_slice(&map[..self.len]))
    }
}

impl<T: Pod> DerefMut for Growing<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        let len = self.len;
        (self.map.as_mut()).map_or(&mut [], |map| bytemuck::cast_slice_mut(&mut map[..len]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growing_keeps_the_bytes_and_adds_zeros() {
        let mut bytes = Growing::<u8>::default();
        for len in [1, 5000, 3 << 20, 9 << 20] {
            let old = bytes.len();
            bytes.grow(len).unwrap();
            assert!(bytes[..old].iter().all(|&byte| byte == 7));
            assert!(bytes[old..].iter().all(|&byte| byte == 0));
            bytes.fill(7);
        }
        assert!(bytes.grow(usize::MAX / 4).is_err());
    }
}
