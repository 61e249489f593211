//! What the replacements so far have left of the sequence and its reverse complement.
//!
//! No later repeat contains a rule's symbol: it would have been longer, and so replaced first. So
//! the right-hand sides are, for the search, just pieces of the original text: a replacement cuts
//! at both ends of each occurrence, keeps the first as the new rule's piece, and erases the others.

use dnacomp_runtime::Result;
use dnacomp_runtime::memory::{self, Table};

use super::queues::Queues;

/// The pieces into which replacements have cut the text. Positions are those of the suffix tree:
/// the sequence, an end mark, its reverse complement, and another end mark.
pub struct Strands {
    bases: u32,
    both: bool,
    /// The current pattern length, which falls as the search goes on.
    length: u32,
    /// The number of bases from each position to the end of its piece. The pattern length only
    /// falls, so a value at or above that length is not updated, and may be too high.
    room: Table<u32>,
    /// One bit for each position: whether its room is less than the pattern length. Unlike `room`,
    /// these bits fit the cache.
    too_short: Vec<u64>,
    /// The first position of each piece that has too little room, queued for the pattern length at
    /// which it has enough again.
    waiting: Queues,
    /// The positions whose room is exactly the current length.
    restored: Vec<u32>,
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
            length: longest + 1,
            too_short: memory::zeroed_vec(room.len().div_ceil(64))?,
            room,
            waiting: Queues::new(longest)?,
            restored: Vec::new(),
        })
    }

    pub fn position_count(&self) -> usize {
        self.room.len()
    }

    #[inline]
    pub fn length(&self) -> u32 {
        self.length
    }

    /// Whether the pattern of the current length at `position` lies within one piece.
    #[inline]
    pub fn holds(&self, position: u32) -> bool {
        self.too_short[position as usize / 64] >> (position % 64) & 1 == 0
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

    /// Where the pattern at `position` begins on the forward strand.
    #[inline]
    pub fn forward_start(&self, position: u32) -> u32 {
        if self.is_reverse(position) {
            self.mirror(position, self.length)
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
        // As the length grows, occurrences on opposite strands extend either toward each other or
        // away from each other.
        match self.mirror(high, 0).saturating_sub(low) {
            0 => u32::MAX,
            gap => gap / 2,
        }
    }

    /// Cuts the text at both ends of the occurrence at `start` on the forward strand. If `keep`,
    /// the occurrence remains as a piece of its own; otherwise it is erased.
    pub fn replace(&mut self, start: u32, keep: bool) {
        let starts = [start, self.mirror(start, self.length)];
        for &start in &starts[..1 + usize::from(self.both)] {
            let end = start + self.length;
            if !keep {
                (start..end).for_each(|position| self.limit_room(position, 0));
            }
            self.cut(end);
            self.cut(start);
        }
    }

    /// Lowers the pattern length by one and returns true, unless the length is already 2.
    pub fn shorten(&mut self) -> bool {
        if self.length <= 2 {
            return false;
        }
        self.length -= 1;
        self.restored.iter_mut().for_each(|position| *position += 1);
        self.waiting.read(self.length, &mut self.restored);
        let (room, length) = (&*self.room, self.length);
        (self.restored).retain(|&position| room[position as usize] == length);
        for &position in &self.restored {
            self.too_short[position as usize / 64] &= !(1 << (position % 64));
        }
        true
    }

    /// The positions that a cut had made too short, and that hold a pattern again at this length.
    pub fn restored(&self) -> &[u32] {
        &self.restored
    }

    /// Ends a piece just before `at`.
    fn cut(&mut self, at: u32) {
        let mut first = at;
        for room in 1..self.length.min(at + 1) {
            if self.room[(at - room) as usize] <= room {
                break;
            }
            first -= 1;
            self.limit_room(first, room);
        }
        self.waiting.push(at - first, first);
        if !self.holds(at) {
            self.waiting.push(self.room[at as usize], at);
        }
    }

    #[inline]
    fn limit_room(&mut self, position: u32, room: u32) {
        self.room[position as usize] = room;
        self.too_short[position as usize / 64] |= 1 << (position % 64);
    }
}
