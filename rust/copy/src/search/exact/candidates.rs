//! The earlier places that agree with a run of chunks for longest.
//!
//! In a collection a chunk occurs in most members, and the best source is the occurrence that also
//! shares the rare chunks after it. Occurrences, called *places* here, are compared by the hashes
//! of their chunks, without reading the bases.

use dnacomp_runtime::simd;

use super::index::{Added, ChunkIndex};
use crate::matches::Diagonal;

/// The search goes through the earlier occurrences of at most this many chunks.
const MAX_ROUNDS: usize = 3;
/// At most this many chunks are compared with a source, which bounds the time spent on identical
/// members.
const MAX_AGREEMENT: usize = 1 << 10;

/// A candidate source for a run of chunks.
#[derive(Debug, Clone, Copy)]
struct Place {
    /// The earlier chunk that is aligned with the first chunk of the run.
    source: usize,
    /// `agreement` counts the chunks before the first chunk that differs from the source, and
    /// `outlook` those before the second.
    agreement: usize,
    outlook: usize,
}

pub struct Finder<'a> {
    pub index: &'a ChunkIndex,
    pub added: &'a Added,
    /// How many of a chunk's latest occurrences are compared.
    pub max_places: usize,
    pub max_kept: usize,
}

impl Finder<'_> {
    /// The diagonals of the sources that agree longest with the chunks from `first`. That chunk
    /// must have an earlier occurrence.
    #[inline(always)]
    pub fn longest(&self, first: usize) -> Vec<Diagonal> {
        let mut best: Vec<Place> = Vec::new();
        let mut compared = [usize::MAX; MAX_ROUNDS];
        for round in 0..MAX_ROUNDS {
            // A better source must contain every chunk that the best one matches, and the next
            // chunk too. So only the occurrences of the rarest of those chunks need comparing.
            let needed = best.first().map_or(0, |place| place.agreement);
            let repeats = (0..=needed).take_while(|&step| self.added.earlier(first + step) > 0);
            let step = repeats.min_by_key(|&step| self.added.earlier(first + step));
            let Some(step) = step.filter(|step| !compared.contains(step)) else {
                break;
            };
            compared[round] = step;
            let places = self.earlier_places(first + step);
            // The first pass only has to show how long an agreement to expect, so a few occurrences
            // are enough.
            let most = if round == 0 && places.len() > self.max_places {
                8
            } else {
                self.max_places
            };
            let latest = places.len().saturating_sub(most);
            for &place in &places[latest..] {
                simd::prefetch(self.index.hashes(), place as usize);
            }
            for &place in places[..latest.min(1)].iter().chain(&places[latest..]) {
                self.compare(first, step, place as usize, &mut best);
            }
            if latest == 0 {
                break;
            }
            if round == 0 {
                compared[0] = usize::MAX;
            }
        }
        best.iter()
            .map(|place| self.index.diagonal(first, place.source))
            .collect()
    }

    /// The diagonal to the earlier occurrence of `chunk` that lies nearest to `position`.
    pub fn nearest(&self, chunk: usize, position: i64) -> Diagonal {
        let (places, wanted) = (self.earlier_places(chunk), self.index.chunk_near(position));
        let after = places.partition_point(|&place| place < wanted);
        let around = &places[after.saturating_sub(1)..places.len().min(after + 1)];
        let nearest = around.iter().min_by_key(|place| place.abs_diff(wanted));
        self.index
            .diagonal(chunk, *nearest.expect("it has occurred") as usize)
    }

    fn earlier_places(&self, chunk: usize) -> &[u32] {
        &self.index.occurrences(chunk)[..self.added.earlier(chunk)]
    }

    /// Compares the source that aligns chunk `first + step` with the earlier chunk `place`, and
    /// inserts it into `best` if it ranks high enough.
    #[inline(always)]
    fn compare(&self, first: usize, step: usize, place: usize, best: &mut Vec<Place>) {
        let hashes = self.index.hashes();
        let strand = (hashes[first + step] ^ hashes[place]) & 1;
        let source = if strand == 0 {
            place.wrapping_sub(step)
        } else {
            place + step
        };
        if source >= first {
            return;
        }
        let own = &hashes[first..self.added.chunks.end.min(first + MAX_AGREEMENT)];
        // A quick test that rejects most sources: to enter `best`, a source must match the last
        // chunk that the worst source in `best` matches.
        let to_match = best
            .get(self.max_kept - 1)
            .map_or(1, |place| place.agreement);
        let met = if strand == 0 {
            source + to_match - 1
        } else {
            source.wrapping_sub(to_match - 1)
        };
        if hashes.get(met) != Some(&(own[to_match - 1] ^ strand))
            || best.iter().any(|place| place.source == source)
        {
            return;
        }
        let agreement = agreement_from(0, own, hashes, source, strand == 1);
        if agreement < to_match {
            return;
        }
        let outlook = agreement_from(agreement + 1, own, hashes, source, strand == 1);
        let rank =
            best.partition_point(|place| (place.agreement, place.outlook) >= (agreement, outlook));
        best.insert(
            rank,
            Place {
                source,
                agreement,
                outlook,
            },
        );
        best.truncate(self.max_kept);
    }
}

/// The first index from `start` at which `own` differs from the hashes that begin at `source`.
/// Those hashes are read backward if `is_reverse`.
#[inline(always)]
fn agreement_from(
    start: usize,
    own: &[u32],
    hashes: &[u32],
    source: usize,
    is_reverse: bool,
) -> usize {
    const LANES: usize = 8;
    let end = if is_reverse {
        own.len().min(source + 1)
    } else {
        own.len()
    };
    let mut step = start.min(end);
    while let Some(own) = own[step..end].first_chunk::<LANES>() {
        let mut others: [u32; LANES];
        if is_reverse {
            others = *hashes[..=source - step].last_chunk().expect("within `end`");
            others.reverse();
        } else {
            others = *hashes[source + step..].first_chunk().expect("before `own`");
        }
        let strand = u32::from(is_reverse);
        if (0..LANES).fold(0, |any, lane| any | own[lane] ^ others[lane] ^ strand) != 0 {
            break;
        }
        step += LANES;
    }
    let other = |step| {
        hashes[if is_reverse {
            source - step
        } else {
            source + step
        }]
    };
    while step < end && own[step] ^ u32::from(is_reverse) == other(step) {
        step += 1;
    }
    step
}
