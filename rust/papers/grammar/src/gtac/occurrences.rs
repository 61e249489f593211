//! The occurrences of one pattern, and whether two of them are free of overlap.

use super::strands::Strands;

/// The positions at which one pattern occurs. Some may since have been cut by a replacement, or be
/// listed twice.
#[derive(Default)]
pub struct Occurrences {
    positions: Vec<u32>,
    /// The lowest and the highest position on each strand. These are enough to tell how far apart
    /// two occurrences can be, so the many overlapping occurrences in a long run need not be
    /// checked repeatedly.
    extremes: [Option<[u32; 2]>; 2],
}

impl Occurrences {
    pub fn positions(&self) -> &[u32] {
        &self.positions
    }

    #[inline]
    pub fn insert(&mut self, position: u32, strands: &Strands) {
        self.positions.push(position);
        self.widen(position, strands);
    }

    /// Moves all the positions of `other` into this list.
    pub fn absorb(&mut self, other: &mut Self, strands: &Strands) {
        if other.positions.len() > self.positions.len() {
            std::mem::swap(self, other);
        }
        for position in other.positions.drain(..) {
            self.insert(position, strands);
        }
        other.clear();
    }

    pub fn clear(&mut self) {
        self.positions.clear();
        self.extremes = [None; 2];
    }

    /// If a replacement has cut one of the extreme positions, drops all the cut positions.
    #[inline]
    pub fn refresh(&mut self, strands: &Strands) {
        if !self.outermost().all(|position| strands.holds(position)) {
            self.purge(strands);
        }
    }

    /// Drops every position that no longer holds the pattern.
    pub fn purge(&mut self, strands: &Strands) {
        self.positions.retain(|&position| strands.holds(position));
        self.extremes = [None; 2];
        for index in 0..self.positions.len() {
            self.widen(self.positions[index], strands);
        }
    }

    /// The greatest pattern length at which two of the occurrences do not overlap.
    pub fn longest_apart(&self, strands: &Strands) -> u32 {
        let apart = |one, other| strands.longest_apart(one, other);
        match self.extremes {
            [None, None] => 0,
            [Some([low, high]), None] | [None, Some([low, high])] => apart(low, high),
            [Some(forward), Some(reverse)] => apart(forward[0], forward[1])
                .max(apart(reverse[0], reverse[1]))
                .max(apart(forward[0], reverse[0]))
                .max(apart(forward[1], reverse[1])),
        }
    }

    fn outermost(&self) -> impl Iterator<Item = u32> {
        self.extremes.iter().flatten().flatten().copied()
    }

    #[inline]
    fn widen(&mut self, position: u32, strands: &Strands) {
        let extremes = &mut self.extremes[usize::from(strands.is_reverse(position))];
        let [low, high] = extremes.unwrap_or([position; 2]);
        *extremes = Some([low.min(position), high.max(position)]);
    }
}
