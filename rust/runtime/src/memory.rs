//! Allocations whose size comes from the input: they fail with an error, not an abort.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
use memmap2::MmapMut;

use crate::{Error, Result};

const HUGE_PAGE_BYTES: usize = 2 << 20;

fn out_of_memory<T>(len: usize) -> Error {
    Error::OutOfMemory(len.saturating_mul(size_of::<T>()))
}

/// A vector of `len` zeros.
pub fn zeroed_vec<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    let items = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| out_of_memory::<T>(len))?;
    prefer_huge_pages(&items);
    Ok(items)
}

/// An empty vector with room for `capacity` items.
pub fn vec_with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items
        .try_reserve_exact(capacity)
        .map_err(|_| out_of_memory::<T>(capacity))?;
    prefer_huge_pages(items.spare_capacity_mut());
    Ok(items)
}

/// Returns freed heap memory to the system. Otherwise glibc keeps the memory of small allocations,
/// which a [`Table`] cannot reuse.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        unsafe extern "C" {
            safe fn malloc_trim(padding: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

/// Asks Linux to back a large, untouched buffer with 2 MB pages, which take 512 times fewer page
/// faults.
pub fn prefer_huge_pages<T>(buffer: &[T]) {
    let std::ops::Range { start, end } = buffer.as_ptr_range();
    let first = start.addr().next_multiple_of(HUGE_PAGE_BYTES);
    let _length = end.addr().saturating_sub(first) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    #[cfg(target_os = "linux")]
    if _length >= 2 * HUGE_PAGE_BYTES {
        let address = start.with_addr(first).cast_mut().cast();
        // SAFETY: the range lies inside `buffer`, and the advice changes no byte of it.
        unsafe { libc::madvise(address, _length, libc::MADV_HUGEPAGE) };
    }
}

/// Makes glibc keep freed buffers of a few megabytes for reuse, instead of mapping each anew. glibc
/// raises its mmap threshold to the size of the largest mapped buffer freed so far, so this
/// function allocates a large buffer and frees it.
pub fn reuse_freed_buffers() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(24 << 20)));
}

/// The limit that `ulimit -v` sets, if there is one. Under a limit, all threads are also made to
/// share one malloc arena, since glibc reserves 64 MB of address space for each further arena.
pub fn fit_address_space() -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        let mut limit = libc::rlimit {
            rlim_cur: libc::RLIM_INFINITY,
            rlim_max: libc::RLIM_INFINITY,
        };
        // SAFETY: `limit` is a valid place for the result.
        unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
        if limit.rlim_cur != libc::RLIM_INFINITY {
            #[cfg(target_env = "gnu")]
            // SAFETY: the call takes no pointer, and glibc allows it at any time.
            unsafe {
                libc::mallopt(libc::M_ARENA_MAX, 1)
            };
            return Some(limit.rlim_cur);
        }
    }
    None
}

/// Makes glibc return every large buffer to the system when it is freed, and give no thread an arena
/// of its own. Memory then follows what is in use, at some cost in page faults.
pub fn return_freed_buffers() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the calls take no pointer, and glibc allows them at any time.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 << 20);
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// A zeroed, page-aligned array for random access. Large ones ask for huge pages, which spare
/// most TLB misses. Pages that are never touched cost nothing.
pub struct Table<T> {
    map: MmapMut,
    start: usize,
    len: usize,
    item: PhantomData<T>,
}

impl<T: Pod> Table<T> {
    pub fn zeroed(len: usize) -> Result<Self> {
        let bytes = len.saturating_mul(size_of::<T>());
        let alignment = if bytes >= HUGE_PAGE_BYTES / 2 {
            HUGE_PAGE_BYTES
        } else {
            1
        };
        let mapped = (bytes.checked_next_multiple_of(alignment))
            .and_then(|rounded| rounded.checked_add(alignment))
            .ok_or_else(|| out_of_memory::<T>(len))?;
        let map = MmapMut::map_anon(mapped).map_err(|_| out_of_memory::<T>(len))?;
        #[cfg(target_os = "linux")]
        if alignment == HUGE_PAGE_BYTES {
            // Only a hint: without huge pages the table is slower, not wrong.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        let start = map.as_ptr().align_offset(alignment);
        Ok(Self {
            map,
            start,
            len,
            item: PhantomData,
        })
    }
}

impl<T: Pod> Deref for Table<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[self.start..][..self.len * size_of::<T>()])
    }
}

impl<T: Pod> DerefMut for Table<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.start..][..self.len * size_of::<T>()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_start_zeroed_at_any_size() {
        for len in [0, 1, 1000, 1 << 20] {
            let table = Table::<u32>::zeroed(len).unwrap();
            assert_eq!(table.len(), len);
            assert!(table.iter().all(|&item| item == 0));
        }
    }

    #[test]
    fn absurd_sizes_are_errors() {
        assert!(Table::<u64>::zeroed(usize::MAX / 4).is_err());
        assert!(zeroed_vec::<u64>(usize::MAX / 32).is_err());
        assert!(vec_with_capacity::<u64>(usize::MAX / 32).is_err());
    }
}
