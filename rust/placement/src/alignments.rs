use std::ops::Range;

/// Shorter reads, such as barcodes, are spelled out and never placed.
pub const SHORTEST_PLACED: usize = 24;
/// The most deletions in a row that a segment may have.
pub const LONGEST_DELETION: usize = 64;

/// A stretch of a read that follows the genome.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Segment {
    /// Where the segment begins in the read.
    pub start: usize,
    pub len: usize,
    /// The place in the genome of the segment's first base.
    pub place: usize,
}

impl Segment {
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.start + self.len
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edit {
    Substitution,
    /// The read has a base that the genome lacks.
    Insertion,
    Deletion,
}

/// Where the reads of a block lie. Each read has any number of segments, in order and
/// without overlap.
#[derive(Debug, Clone, Default)]
pub struct Alignments {
    pub segments: Vec<Segment>,
    /// For each read, the index in `segments` after the read's last segment.
    pub ends: Vec<u32>,
    /// With gapped segments: what happens each time that the next bases of read and genome
    /// differ, for all segments in turn. `None` means that segments have no gaps, so every
    /// difference is a substitution.
    pub edits: Option<Vec<Edit>>,
}

impl Alignments {
    /// Ends a read, which gets the segments that were pushed since the last call.
    #[inline]
    pub fn end_read(&mut self) {
        self.ends.push(self.segments.len() as u32);
    }

    #[inline(always)]
    pub fn of(&self, read: usize) -> &[Segment] {
        &self.segments[self.range(read)]
    }

    #[inline(always)]
    pub fn range(&self, read: usize) -> Range<usize> {
        let first = read.checked_sub(1).map_or(0, |before| self.ends[before]);
        first as usize..self.ends[read] as usize
    }

    /// Appends the alignments of the next reads.
    pub fn append(&mut self, next: Self) {
        let before = self.segments.len() as u32;
        self.ends.extend(next.ends.iter().map(|end| before + end));
        self.segments.extend(next.segments);
        if let Some(edits) = next.edits {
            self.edits.get_or_insert_default().extend(edits);
        }
    }

    /// How many residues of a read lie in segments.
    pub fn covered(&self, read: usize) -> usize {
        self.of(read).iter().map(|segment| segment.len).sum()
    }
}
