//! Updates at random places in a large table, with their cache misses overlapped.

use dnacomp_runtime::simd::prefetch;

/// Calls `apply` on each of `items` whose `slot` lies in `table`, a part of a larger table that
/// begins at slot `first`. `apply` gets the cells from the item's slot on. Items go in batches,
/// whose slots are all prefetched first.
#[inline(always)]
pub fn scatter<Item: Copy + Default, Cell>(
    items: &[Item],
    table: &mut [Cell],
    first: usize,
    slot: impl Fn(Item) -> usize,
    apply: impl Fn(Item, &mut [Cell]),
) {
    const BATCH: usize = 128;
    let mut mine = [Item::default(); BATCH];
    for batch in items.chunks(BATCH) {
        let mut count = 0;
        for &item in batch {
            mine[count % BATCH] = item;
            count += usize::from(slot(item).wrapping_sub(first) < table.len());
        }
        for &item in &mine[..count] {
            prefetch(table, slot(item) - first);
        }
        for &item in &mine[..count] {
            apply(item, &mut table[slot(item) - first..]);
        }
    }
}
