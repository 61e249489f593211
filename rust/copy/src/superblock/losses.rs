//! Which bases depend on a damaged piece.

use std::ops::Range;

use crate::script::{Placed, Segment};

/// Lost positions, as ranges in rising order.
#[derive(Debug, Clone, Default)]
pub struct Losses(Vec<Range<usize>>);

impl Losses {
    /// Marks `range` as lost. It must not begin before any range that was added earlier.
    pub fn add(&mut self, range: Range<usize>) {
        match self.0.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ if range.is_empty() => {}
            _ => self.0.push(range),
        }
    }

    /// The lost parts of `wanted`, counted from its start.
    pub fn within(&self, wanted: Range<usize>) -> Vec<Range<usize>> {
        let first = self.0.partition_point(|lost| lost.end <= wanted.start);
        let met = self.0[first..]
            .iter()
            .take_while(|lost| lost.start < wanted.end);
        let clip = |at: usize| at.clamp(wanted.start, wanted.end) - wanted.start;
        met.map(|lost| clip(lost.start)..clip(lost.end)).collect()
    }

    /// A mask of `wanted` at two bits a base, with 1 for each lost base. `None` if no base is lost.
    pub fn mask(&self, wanted: Range<usize>) -> Option<Vec<u8>> {
        let lost = self.within(wanted.clone());
        let mut mask = (!lost.is_empty()).then(|| vec![0; wanted.len().div_ceil(4)])?;
        for base in lost.into_iter().flatten() {
            mask[base / 4] |= 1 << (base % 4 * 2);
        }
        Some(mask)
    }

    /// Marks as lost the bases of a segment that depend on lost literals, lost residuals or lost
    /// sources.
    pub(super) fn spread(
        &mut self,
        origin: usize,
        segment: &Segment,
        matches: &[Placed],
        [literals, residuals]: [&Self; 2],
    ) {
        let (mut end, mut used) = (origin + segment.bases.start, segment.literals.start);
        for placed in matches {
            self.add_from(end, literals.within(used..placed.literals_end as usize));
            let (start, length) = (origin + placed.start as usize, placed.length as usize);
            let lowest = placed.diagonal.lowest_source(start, length) as usize;
            let mut lost = self.within(lowest..lowest + length);
            if placed.diagonal.is_reverse() {
                lost.iter_mut()
                    .for_each(|part| *part = length - part.end..length - part.start);
            }
            if let Some(first) = placed.residuals_start() {
                lost.extend(residuals.within(first..first + length));
            }
            lost.sort_by_key(|part| part.start);
            // A match that overlaps its own source copies a lost base again and again, so the rest
            // of the match is lost.
            if let Some(first) = lost.first_mut().filter(|_| lowest + length > start) {
                first.end = length;
            }
            self.add_from(start, lost);
            (end, used) = (start + length, placed.literals_end as usize);
        }
        self.add_from(end, literals.within(used..segment.literals.end));
    }

    fn add_from(&mut self, origin: usize, parts: Vec<Range<usize>>) {
        for part in parts {
            self.add(origin + part.start..origin + part.end);
        }
    }
}
