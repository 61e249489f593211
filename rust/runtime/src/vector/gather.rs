//! Access to one table entry for each lane. One vector instruction clamps all eight indexes, in
//! place of eight bounds checks. The loads are scalar, which is faster than AVX2's gather on many
//! CPUs.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use super::U32x8;

/// One table entry for each lane. `B` is the borrow of the table.
#[derive(Clone, Copy)]
pub struct Gather<B, T, const AVX2: bool> {
    first: *mut T,
    /// In units of [`Self::UNIT`] bytes, which an address can scale for free.
    offsets: U32x8<AVX2>,
    borrow: PhantomData<B>,
}

/// The entries at `indexes`, to be indexed by lane. An index past the end gives the last entry.
#[inline(always)]
pub fn gather<T, const AVX2: bool>(table: &[T], indexes: U32x8<AVX2>) -> Gather<&[T], T, AVX2> {
    let indexes = indexes.at_most(Gather::<&[T], T, AVX2>::last_index(table));
    Gather::new(table.as_ptr().cast_mut(), indexes)
}

/// As [`gather`] for a table whose length is a power of two, with the indexes taken modulo that
/// length. This is cheaper on processors without a vector minimum.
#[inline(always)]
pub fn gather_wrapping<T, const AVX2: bool>(
    table: &[T],
    indexes: U32x8<AVX2>,
) -> Gather<&[T], T, AVX2> {
    debug_assert!(table.len().is_power_of_two());
    let indexes = indexes & Gather::<&[T], T, AVX2>::last_index(table);
    Gather::new(table.as_ptr().cast_mut(), indexes)
}

#[inline(always)]
pub fn gather_mut<T, const AVX2: bool>(
    table: &mut [T],
    indexes: U32x8<AVX2>,
) -> Gather<&mut [T], T, AVX2> {
    let indexes = indexes.at_most(Gather::<&[T], T, AVX2>::last_index(table));
    Gather::new(table.as_mut_ptr(), indexes)
}

impl<B, T, const AVX2: bool> Gather<B, T, AVX2> {
    const UNIT: usize = if size_of::<T>().is_multiple_of(8) {
        8
    } else {
        size_of::<T>()
    };
    const UNITS_PER_ENTRY: u32 = (size_of::<T>() / Self::UNIT) as u32;

    /// Panics if `table` is empty, or too long for 32-bit offsets.
    #[inline(always)]
    fn last_index(table: &[T]) -> u32 {
        let last = table.len().wrapping_sub(1);
        assert!(last <= (u32::MAX / Self::UNITS_PER_ENTRY) as usize);
        last as u32
    }

    /// No index may exceed the [`last_index`](Self::last_index) of the table at `first`.
    #[inline(always)]
    fn new(first: *mut T, indexes: U32x8<AVX2>) -> Self {
        let offsets = if Self::UNITS_PER_ENTRY.is_power_of_two() {
            indexes << Self::UNITS_PER_ENTRY.ilog2()
        } else {
            indexes * Self::UNITS_PER_ENTRY
        };
        Self {
            first,
            offsets,
            borrow: PhantomData,
        }
    }

    #[inline(always)]
    fn entry(&self, lane: usize) -> *mut T {
        // SAFETY: the pointer comes from a reference. Volatile makes it one load from the stack,
        // where the compiler would take the vector apart with slower shuffles.
        let offset = unsafe { std::ptr::read_volatile(&self.offsets[lane]) };
        self.first.wrapping_byte_add(offset as usize * Self::UNIT)
    }
}

impl<B, T, const AVX2: bool> Index<usize> for Gather<B, T, AVX2> {
    type Output = T;

    #[inline(always)]
    fn index(&self, lane: usize) -> &T {
        // SAFETY: every offset is that of an entry of the table, which `B` still borrows.
        unsafe { &*self.entry(lane) }
    }
}

impl<T, const AVX2: bool> IndexMut<usize> for Gather<&mut [T], T, AVX2> {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut T {
        // SAFETY: as in `index`; the borrow is exclusive, and only one entry is lent at a time.
        unsafe { &mut *self.entry(lane) }
    }
}

impl<B, T: Copy + Into<u32>, const AVX2: bool> Gather<B, T, AVX2> {
    #[inline(always)]
    pub fn load(&self) -> U32x8<AVX2> {
        let mut found = [0; 8];
        for (lane, found) in found.iter_mut().enumerate() {
            *found = self[lane].into();
        }
        U32x8::new(found)
    }
}
