//! The suffix array by induced sorting, in linear time: SA-IS, from Nong, Zhang and Chan, "Linear
//! suffix array construction by almost pure induced-sorting".
//!
//! A suffix is *S-type* if it is smaller than the next one, and otherwise *L-type*, as the last one
//! is. An *LMS* suffix is an S-type one after an L-type one, and an LMS substring runs from one
//! such position to the next. The order of the LMS suffixes decides that of all others.

use dnacomp_runtime::simd::prefetch;
use dnacomp_runtime::{Monitor, Result, memory};

use super::{PREFETCH_STEPS, prefetch_ahead};

/// Marks an empty slot. It is the same as suffix 0, which is harmless since that suffix has no
/// predecessor to induce.
const EMPTY: u32 = 0;

pub trait Letter: Copy + Ord + Into<u32> {
    #[inline]
    fn bucket(self) -> usize {
        self.into() as usize
    }
}

impl Letter for u8 {}
impl Letter for u32 {}

/// Fills `order` with the starts of the suffixes of `text`, smallest first. Letters are below
/// `alphabet`. Each level of recursion at least halves the text.
pub fn sort_suffixes<L: Letter>(
    text: &[L],
    alphabet: usize,
    order: &mut [u32],
    monitor: &Monitor,
) -> Result<()> {
    if text.is_empty() {
        return Ok(());
    }
    let buckets = Buckets::count(text, alphabet)?;
    let lms_positions = find_lms(text, monitor)?;

    order.fill(EMPTY);
    let mut tails = buckets.tails();
    for &lms in &lms_positions {
        monitor.check()?;
        order[take_tail(&mut tails, text[lms as usize])] = lms;
    }
    let s_starts = induce(text, &buckets, order, monitor)?;
    gather_lms(text, &buckets, &s_starts, order, monitor)?;

    let (sorted, spare) = order.split_at_mut(lms_positions.len());
    let names = name_lms_substrings(text, &lms_positions, sorted, spare, monitor)?;
    if names < lms_positions.len() {
        for (index, &lms) in lms_positions.iter().enumerate() {
            spare[index] = spare[lms as usize / 2];
        }
        sort_suffixes(&spare[..lms_positions.len()], names, sorted, monitor)?;
        for slot in sorted {
            monitor.check()?;
            *slot = lms_positions[*slot as usize];
        }
    }

    spare.fill(EMPTY);
    let mut tails = buckets.tails();
    for rank in (0..lms_positions.len()).rev() {
        monitor.check()?;
        prefetch_ahead(text, order, rank.wrapping_sub(PREFETCH_STEPS));
        let lms = std::mem::replace(&mut order[rank], EMPTY);
        order[take_tail(&mut tails, text[lms as usize])] = lms;
    }
    induce(text, &buckets, order, monitor).map(drop)
}

/// The suffixes that begin with letter `l` have the ranks from entry `l` to entry `l + 1`.
struct Buckets(Vec<u32>);

impl Buckets {
    fn count<L: Letter>(text: &[L], alphabet: usize) -> Result<Self> {
        let mut bounds = memory::zeroed_vec::<u32>(alphabet + 1)?;
        text.iter()
            .for_each(|letter| bounds[letter.bucket() + 1] += 1);
        (0..alphabet).for_each(|letter| bounds[letter + 1] += bounds[letter]);
        Ok(Self(bounds))
    }

    fn heads(&self) -> Vec<u32> {
        self.0.clone()
    }

    fn tails(&self) -> Vec<u32> {
        self.0[1..].to_vec()
    }
}

#[inline]
fn take_tail(tails: &mut [u32], letter: impl Letter) -> usize {
    tails[letter.bucket()] -= 1;
    tails[letter.bucket()] as usize
}

/// The LMS positions, from left to right.
fn find_lms<L: Letter>(text: &[L], monitor: &Monitor) -> Result<Vec<u32>> {
    let mut lms_positions = memory::zeroed_vec(text.len() / 2 + 1)?;
    let (mut count, mut is_s) = (0, false);
    for at in (1..text.len()).rev() {
        monitor.check()?;
        let previous_is_s = (text[at - 1] < text[at]) | (text[at - 1] == text[at]) & is_s;
        lms_positions[count] = at as u32;
        count += usize::from(is_s & !previous_is_s);
        is_s = previous_is_s;
    }
    lms_positions.truncate(count);
    lms_positions.reverse();
    Ok(lms_positions)
}

/// Induced sorting: places each L-type suffix and then each S-type suffix by the rank of the suffix
/// that follows it. Returns the rank of each bucket's first S-type suffix.
fn induce<L: Letter>(
    text: &[L],
    buckets: &Buckets,
    order: &mut [u32],
    monitor: &Monitor,
) -> Result<Vec<u32>> {
    let mut heads = buckets.heads();
    let mut place_l = |order: &mut [u32], suffix: usize| {
        let head = &mut heads[text[suffix].bucket()];
        order[*head as usize] = suffix as u32;
        *head += 1;
    };
    place_l(order, text.len() - 1);
    for rank in 0..order.len() {
        monitor.check()?;
        prefetch_ahead(text, order, rank + PREFETCH_STEPS);
        let suffix = order[rank] as usize;
        if suffix > 0 && text[suffix - 1] >= text[suffix] {
            place_l(order, suffix - 1);
        }
    }
    let mut tails = buckets.tails();
    for rank in (0..order.len()).rev() {
        monitor.check()?;
        prefetch_ahead(text, order, rank.wrapping_sub(PREFETCH_STEPS));
        let suffix = order[rank] as usize;
        if suffix == 0 {
            continue;
        }
        let (before, letter) = (text[suffix - 1], text[suffix]);
        if (before < letter) | (before == letter) & (rank >= tails[letter.bucket()] as usize) {
            order[take_tail(&mut tails, before)] = suffix as u32 - 1;
        }
    }
    Ok(tails)
}

/// Moves the LMS suffixes to the front of `order`, keeping their order.
fn gather_lms<L: Letter>(
    text: &[L],
    buckets: &Buckets,
    s_starts: &[u32],
    order: &mut [u32],
    monitor: &Monitor,
) -> Result<()> {
    let mut count = 0;
    for (&begin, &end) in s_starts.iter().zip(&buckets.0[1..]) {
        for rank in begin as usize..end as usize {
            monitor.check()?;
            prefetch_ahead(text, order, rank + PREFETCH_STEPS);
            let suffix = order[rank] as usize;
            order[count] = suffix as u32;
            count += usize::from(text[suffix.saturating_sub(1)] > text[suffix]);
        }
    }
    Ok(())
}

/// Numbers the distinct LMS substrings in `sorted` order, puts each one's number in `names` at half
/// its position, and returns how many there are.
fn name_lms_substrings<L: Letter>(
    text: &[L],
    lms_positions: &[u32],
    sorted: &[u32],
    names: &mut [u32],
    monitor: &Monitor,
) -> Result<usize> {
    // Each slot first holds its substring's length. The last substring equals no other, so its
    // length is set to 0.
    for (index, &lms) in lms_positions.iter().enumerate() {
        names[lms as usize / 2] = lms_positions
            .get(index + 1)
            .map_or(0, |next| next - lms + 1);
    }
    let (mut count, mut previous) = (0, None);
    for (rank, &lms) in sorted.iter().enumerate() {
        monitor.check()?;
        if let Some(&ahead) = sorted.get(rank + PREFETCH_STEPS) {
            prefetch(names, ahead as usize / 2);
            prefetch(text, ahead as usize);
        }
        let slot = &mut names[lms as usize / 2];
        let substring = Some(&text[lms as usize..][..*slot as usize]);
        count += u32::from(substring != previous);
        (*slot, previous) = (count - 1, substring);
    }
    Ok(count as usize)
}
