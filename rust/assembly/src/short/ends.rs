//! The last pass of an assembly: contigs whose ends overlap are merged, though no read joined them.

use dnacomp_runtime::{Monitor, Result, simd};

use super::contigs::{Contigs, Mapping};
use super::overlaps::{Overlaps, is_useful, merit};
use super::query::Query;
use crate::index::Index;

/// The number of bases at a contig's end that are looked up in the other contigs.
const END_LENGTH: usize = 128;
/// The most overlaps that are tried at one end.
const MAX_TRIES: usize = 3;

pub fn join_ends(contigs: &mut Contigs, index: &Index, monitor: &Monitor) -> Result<()> {
    let (mut query, mut overlaps) = (Query::default(), Overlaps::default());
    for number in 0..contigs.slots() {
        monitor.check()?;
        simd::dispatch(
            #[inline(always)]
            || join(number, contigs, index, &mut query, &mut overlaps),
        );
    }
    Ok(())
}

/// For each end of contig `number`, merges the contig with the best other contig that overlaps that
/// end.
#[inline(always)]
fn join(
    number: u32,
    contigs: &mut Contigs,
    index: &Index,
    query: &mut Query,
    overlaps: &mut Overlaps,
) {
    let Some(contig) = contigs.get(number) else {
        return;
    };
    let span = contig.span.clone();
    let len = span.len().min(END_LENGTH);
    for start in [span.start, span.end - len as i32] {
        let own = contigs.resolve(Mapping {
            shift: start,
            ..Mapping::whole(number)
        });
        let first = own.range(0..len as i32).start;
        let contig = contigs.live(own.contig);
        // After a merge at the first end, the second end may no longer be an end.
        if first != contig.span.start && first + len as i32 != contig.span.end {
            continue;
        }
        query.load_cells(&contig.from(first)[..len]);
        let own = Mapping {
            shift: first,
            ..Mapping::whole(own.contig)
        };
        overlaps.find(query, contigs, index);
        overlaps.found.retain(|overlap| {
            overlap.mapping.contig != own.contig
                && is_useful(overlap.shared.len(), overlap.conflict)
        });
        overlaps.found.sort_by_key(|overlap| -merit(overlap));
        for overlap in overlaps.found.iter().take(MAX_TRIES) {
            if contigs.merge(own, overlap.mapping, is_useful) {
                break;
            }
        }
    }
}
