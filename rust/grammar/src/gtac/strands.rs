//! What the replacements so far have left of the sequence and its reverse complement.
//!
//! No later repeat holds a variable, or it would have been the longer repeat. So the right-hand
//! sides are, for the search, just pieces of the original text: a replacement cuts at both ends of
//! each occurrence, keeps the first as the new rule's piece, and erases the others.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::Table;

use super::queues::Queues;

/// Positions are those of the suffix tree: the sequence, an end, its reverse complement, an end.
pub struct Strands {
    bases: u32,
    both: bool,
    /// The bases from each position to the end of its piece. Lengths only fall, so a value at or
    /// above the current length is left alone even when it is too high.
    room: Table<u32>,
    /// Where a piece's suffixes that are too short for now begin, by the room there.
    waiting: Queues,
    /// The positions whose room is exactly the current length.
    waking: Vec<u32>,
}

impl Strands {
    pub fn new(bases: u32, both: bool, longest: u32) -> Result<Self> {
        let per_strand = bases as usize + 1;
        let mut room = Table::zeroed(per_strand * (1 + usize::from(both)))?;
        for strand in room.chunks_mut(per_strand) {
            (strand.iter_mut().rev().zip(0..)).for_each(|(slot, left)| *slot = left);
        }
        Ok(Self {
            bases,
            both,
            room,
            waiting: Queues::new(longest)?,
            waking: Vec::new(),
        })
    }

    pub fn position_count(&self) -> usize {
        self.room.len()
    }

    /// Whether the `length` bases at `position` are still in one piece.
    #[inline]
    pub fn holds(&self, position: u32, length: u32) -> bool {
        self.room[position as usize] >= length
    }

    #[inline]
    pub fn is_reverse(&self, position: u32) -> bool {
        position > self.bases
    }

    /// Where the `length` bases at `position` begin on the other strand.
    #[inline]
    fn mirror(&self, position: u32, length: u32) -> u32 {
        2 * self.bases + 1 - position - length
    }

    /// Where the `length` bases at `position` begin on the forward strand.
    #[inline]
    pub fn forward_start(&self, position: u32, length: u32) -> u32 {
        if self.is_reverse(position) {
            self.mirror(position, length)
        } else {
            position
        }
    }

    /// The greatest length at which occurrences at two positions share no base.
    #[inline]
    pub fn longest_apart(&self, one: u32, other: u32) -> u32 {
        let (low, high) = (one.min(other), one.max(other));
        if self.is_reverse(low) == self.is_reverse(high) {
            return high - low;
        }
        // On opposite strands they grow towards each other, or away from each other.
        match self.mirror(high, 0).saturating_sub(low) {
            0 => u32::MAX,
            gap => gap / 2,
        }
    }

    /// Cuts out the occurrence at `start` on the forward strand, as a piece of its own if `keep`.
    pub fn replace(&mut self, start: u32, length: u32, keep: bool) {
        let starts = [start, self.mirror(start, length)];
        for &start in &starts[..1 + usize::from(self.both)] {
            if !keep {
                self.room[start as usize..][..length as usize].fill(0);
            }
            self.cut(start + length, length);
            self.cut(start, length);
        }
    }

    /// Moves on to `length`, one less than last time, and returns the positions that a cut had
    /// made too short and that hold a pattern again.
    pub fn wake(&mut self, length: u32) -> &[u32] {
        self.waking.iter_mut().for_each(|position| *position += 1);
        self.waiting.read(length, &mut self.waking);
        let room = &*self.room;
        (self.waking).retain(|&position| room[position as usize] == length);
        &self.waking
    }

    /// Ends a piece just before `at`, while the patterns are of `length` bases.
    fn cut(&mut self, at: u32, length: u32) {
        let room = &mut *self.room;
        let mut shortened = 0;
        for slot in room[..at as usize]
            .iter_mut()
            .rev()
            .take(length as usize - 1)
        {
            if *slot <= shortened + 1 {
                break;
            }
            shortened += 1;
            *slot = shortened;
        }
        self.waiting.push(shortened, at - shortened);
        if room[at as usize] < length {
            self.waiting.push(room[at as usize], at);
        }
    }
}
