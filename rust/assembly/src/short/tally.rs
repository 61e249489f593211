//! Counts what the reads of a block did to the contigs, and tells from that whether to go on.

use crate::{Outlook, is_hopeless};

/// The contigs are complete once fewer than one read in this many starts, extends or joins a
/// contig.
const READS_PER_CHANGE: usize = 200;
/// The contigs also count as complete once the reads cover them this many times, since erroneous
/// and foreign reads never stop starting new contigs.
const DEEP_ENOUGH: usize = 25;
/// For that coverage, the contigs count as at least this long, which gives rare sequences time to
/// appear.
const SMALLEST_GENOME: usize = 1 << 22;

#[derive(Debug, Default)]
pub struct Tally {
    pub contained: usize,
    /// The reads that extended or joined contigs. A read that extends the newest contig, which its
    /// mate has usually just started, counts as `starting` instead.
    pub extending: usize,
    pub starting: usize,
}

impl Tally {
    /// The outlook after a block of `read_count` reads. `before` and `after` are the contigs'
    /// length around the block, `seen` is the residues of all blocks so far, and `capacity` the
    /// most bases of contigs that fit the memory.
    pub fn outlook(
        &self,
        read_count: usize,
        seen: usize,
        [before, after]: [usize; 2],
        capacity: usize,
    ) -> Outlook {
        let is_deep = seen > DEEP_ENOUGH * after.max(SMALLEST_GENOME);
        let overlapping = self.contained + self.extending;
        if is_deep || READS_PER_CHANGE * (self.extending + self.starting) < read_count {
            Outlook::Complete
        } else if is_hopeless(overlapping, self.starting, before, capacity) {
            Outlook::Hopeless
        } else {
            Outlook::Growing
        }
    }
}
