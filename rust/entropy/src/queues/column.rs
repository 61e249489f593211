//! A *column* is a list of numbers that are coded together, and decoded before any is used.
//!
//! Numbers that recur or cluster, such as barcodes, tiles and the positions of amplicons, get a
//! *dictionary*: their distinct values in rising order, each with a class for how often it occurs.
//! The values of a class form a *pool*, and a number is coded as a pool and an index into the pool.
//! Values that occur once or twice share pool 0, which holds one entry for each occurrence and
//! loses that entry when it is used.

use dnacomp_runtime::{Result, memory};

use super::{DAMAGED, Queues, Reader, Writer};
use crate::binary::bit_length;

/// How many contexts a column takes, from the first that it is given.
pub const CONTEXTS: usize = 32;
/// The context of a number without a dictionary, or of a pool.
const NUMBER: usize = 0;
const FIRST_GAP: usize = 1;
const FIRST_CLASS: usize = 16;
const CLASSES: usize = 64;
/// Fewer numbers never get a dictionary.
const MIN_FOR_DICTIONARY: usize = 32;

/// The contexts of a dictionary's next entry, which follow from the entries before.
#[derive(Default)]
struct Entries {
    /// Four times the running mean of the lengths of the gaps, in bits.
    gap_bits: usize,
    class: usize,
    next_value: u64,
}

impl Entries {
    /// Codes a value, by its gap from the value before, and the value's class.
    #[inline(always)]
    fn code(
        &mut self,
        queues: &mut impl Queues,
        first: usize,
        (value, class): (u64, usize),
    ) -> (u64, usize) {
        let context = first + FIRST_GAP + (self.gap_bits / 4).min(FIRST_CLASS - FIRST_GAP - 1);
        let gap = queues.number(context, value.wrapping_sub(self.next_value));
        let value = self.next_value.wrapping_add(gap);
        let length = bit_length(gap) as usize;
        let context = first + FIRST_CLASS + 4 * self.class.min(3) + length.div_ceil(2).min(3);
        self.class = queues.symbol(context, class) % CLASSES;
        self.gap_bits = self.gap_bits - self.gap_bits / 4 + length;
        self.next_value = value.wrapping_add(1);
        (value, self.class)
    }
}

/// Writes `numbers` with a dictionary if that makes them smaller.
pub fn write(queues: &mut Writer, first: usize, numbers: &[u64]) -> Result<()> {
    queues.plain_number(numbers.len() as u64);
    if numbers.is_empty() {
        return Ok(());
    }
    let mut best = Writer::default();
    best.plain_number(0);
    (numbers.iter()).for_each(|&number| _ = best.number(NUMBER, number));
    // Numbers below 8 are symbols themselves.
    if numbers.len() >= MIN_FOR_DICTIONARY && numbers.iter().any(|&number| number >= 8) {
        let rival = with_dictionary(numbers)?;
        // A dictionary is slower to read, so it must save a little.
        if rival.estimated_bits(CONTEXTS) < 0.995 * best.estimated_bits(CONTEXTS) {
            best = rival;
        }
    }
    queues.append(&best, first);
    Ok(())
}

fn with_dictionary(numbers: &[u64]) -> Result<Writer> {
    let sorted = order_of(numbers)?;
    let equals =
        || sorted.chunk_by(|&one, &other| numbers[one as usize] == numbers[other as usize]);
    let (mut queues, mut entries) = (Writer::default(), Entries::default());
    queues.plain_number(equals().count() as u64);
    // For each number, its pool and its index there. For pool 0, which number each entry stands for.
    let mut places = memory::zeroed_vec::<[u32; 2]>(numbers.len())?;
    let (mut rare, mut sizes) = (Vec::new(), [0; CLASSES]);
    for occurrences in equals() {
        // Counts of 1, 2 and 3 have a class each, and larger counts two classes for each doubling.
        let shift = (occurrences.len() | 2).ilog2() as usize - 1;
        let class = 2 * shift + (occurrences.len() >> shift) - 1;
        entries.code(&mut queues, 0, (numbers[occurrences[0] as usize], class));
        for &occurrence in occurrences {
            places[occurrence as usize] = [class as u32, sizes[class]];
            if class < 2 {
                places[occurrence as usize] = [0, rare.len() as u32];
                rare.push(occurrence);
            }
        }
        sizes[class] += 1;
    }
    for occurrence in 0..numbers.len() {
        let [pool, index] = places[occurrence].map(|number| number as usize);
        queues.symbol(NUMBER, pool);
        if pool > 0 {
            queues.below(index, sizes[pool] as usize);
            continue;
        }
        queues.below(index, rare.len());
        places[rare[rare.len() - 1] as usize][1] = index as u32;
        rare.swap_remove(index);
    }
    Ok(queues)
}

/// The indexes of `numbers` in the order of their values, by a stable radix sort.
fn order_of(numbers: &[u64]) -> Result<Vec<u32>> {
    const DIGIT_BITS: u32 = 11;
    let mut order = Vec::from_iter(0..numbers.len() as u32);
    let mut spare = memory::zeroed_vec(numbers.len())?;
    let bits = bit_length(numbers.iter().fold(0, |bits, number| bits | number));
    for shift in (0..bits).step_by(DIGIT_BITS as usize) {
        let digit = |number: u64| (number >> shift) as usize % (1 << DIGIT_BITS);
        let (mut cursors, mut start) = ([0u32; 1 << DIGIT_BITS], 0);
        (numbers.iter()).for_each(|&number| cursors[digit(number)] += 1);
        (cursors.iter_mut()).for_each(|cursor| start += std::mem::replace(cursor, start));
        for &index in &order {
            let cursor = &mut cursors[digit(numbers[index as usize])];
            spare[*cursor as usize] = index;
            *cursor += 1;
        }
        std::mem::swap(&mut order, &mut spare);
    }
    Ok(order)
}

/// Reads a column. Its length is taken from `room`, and a longer column counts as damage.
pub fn read(queues: &mut Reader<'_>, first: usize, room: &mut usize) -> Result<Vec<u64>> {
    let count = queues.plain_number(0) as usize;
    *room = room.checked_sub(count).ok_or(DAMAGED)?;
    let mut numbers = memory::vec_with_capacity(count)?;
    let distinct = if count > 0 { queues.plain_number(0) } else { 0 } as usize;
    if distinct == 0 {
        numbers.extend((0..count).map(|_| queues.number(first + NUMBER, 0)));
        return Ok(numbers);
    }
    if distinct > count {
        return Err(DAMAGED);
    }
    let (mut pools, mut entries) = ([const { Vec::new() }; CLASSES], Entries::default());
    for _ in 0..distinct {
        match entries.code(queues, first, (0, 0)) {
            (value, 1) => pools[0].extend([value; 2]),
            (value, class) => pools[class].push(value),
        }
    }
    for _ in 0..count {
        let class = queues.symbol(first + NUMBER, 0) % CLASSES;
        let pool = &mut pools[class];
        let last = *pool.last().ok_or(DAMAGED)?;
        let index = queues.below(0, pool.len());
        let value = pool[index];
        numbers.push(value);
        // Pool 0 loses the entry. The other pools get their entry back, which needs no branch.
        pool[index] = std::hint::select_unpredictable(class == 0, last, value);
        pool.truncate(pool.len() - usize::from(class == 0));
    }
    Ok(numbers)
}
