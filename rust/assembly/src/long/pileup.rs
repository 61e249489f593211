//! Counts what aligned reads say about each base of the contigs, and rewrites those accordingly.

use dnacomp_placement::{Edit, Genome, Segment, words};
use dnacomp_seq::Bases;

// The share of votes that an indel needs. Less than half is enough, since alignments spread the
// votes for one indel over nearby columns.
const INSERTION_PERCENT: u32 = 45;
const DELETION_PERCENT: u32 = 40;

#[derive(Debug, Clone, Copy, Default)]
pub struct Column {
    /// How many reads covered this base before the last polish.
    support: u8,
    /// How many reads have covered this base since the last polish.
    depth: u8,
    deletions: u8,
    /// The votes for each other base, indexed by its exclusive or with the contig's base, less one.
    substitutions: [u8; 3],
    /// The votes for inserting A, C, G or T before this base.
    insertions: [u8; 4],
}

impl Column {
    pub fn reads(&self) -> u8 {
        self.support.saturating_add(self.depth)
    }
}

/// Adds the votes of one aligned segment of the read that begins at `start`. The segment's edits
/// are taken off the front of `edits`.
#[inline(always)]
pub fn count(
    columns: &mut [Column],
    genome: &Genome,
    bases: Bases<'_>,
    start: usize,
    segment: &Segment,
    edits: &mut &[Edit],
) {
    let (mut at, end, mut place) = (start + segment.start, start + segment.end(), segment.place);
    let is_reverse = genome.is_reverse(place);
    let forward = genome.forward();
    // Reads from the two strands put an indel at opposite ends of a homopolymer, so all such votes
    // are moved to its start.
    let run_start = |position: usize, base: u8| {
        position
            - (0..position)
                .rev()
                .take(64)
                .take_while(|&before| forward.get(before) == base)
                .count()
    };
    let mut latest_insertion = usize::MAX;
    while at < end {
        let run =
            words::lowest(words::differences(bases.word(at), genome.word(place))).min(end - at);
        (at, place) = (at + run, place + run);
        if run == 32 || at == end {
            continue;
        }
        let Some(&edit) = edits.split_off_first() else {
            break;
        };
        let (position, base) = (
            genome.position(place),
            bases.get(at) ^ (3 * u8::from(is_reverse)),
        );
        let column = match edit {
            Edit::Substitution => position,
            Edit::Insertion => run_start(position + usize::from(is_reverse), base),
            Edit::Deletion => run_start(position, forward.get(position)),
        };
        if let Some(column) = columns
            .get_mut(column)
            .filter(|column| column.depth < u8::MAX)
        {
            let votes = match edit {
                Edit::Substitution => {
                    Some(&mut column.substitutions[usize::from(base ^ forward.get(position)) - 1])
                }
                Edit::Insertion => {
                    (latest_insertion != place).then_some(&mut column.insertions[usize::from(base)])
                }
                Edit::Deletion => Some(&mut column.deletions),
            };
            votes
                .into_iter()
                .for_each(|votes| *votes = votes.saturating_add(1));
        }
        if edit == Edit::Insertion {
            latest_insertion = place;
        }
        at += usize::from(edit != Edit::Deletion);
        place += usize::from(edit != Edit::Insertion);
    }
    let [one, other] = [segment.place, place - 1].map(|place| genome.position(place));
    for column in &mut columns[one.min(other)..=one.max(other)] {
        column.depth = column.depth.saturating_add(1);
    }
}

/// Applies a column's votes to its `base`. `push` gets zero, one or two bases (after a deletion, as
/// it is or substituted, after an insertion), each with a fresh column.
#[inline(always)]
pub fn polish(base: u8, column: &Column, mut push: impl FnMut(u8, Column)) {
    let fresh = Column {
        support: column.reads(),
        ..Column::default()
    };
    // The contig's own base has one vote, and up to three more if earlier reads supported it.
    let voters = u32::from(column.depth) + 1 + (u32::from(column.support) / 3).min(3);
    let most = |votes: &[u8]| {
        (0..votes.len())
            .map(|index| (u32::from(votes[index]), index as u8))
            .max()
            .unwrap_or_default()
    };
    let sum = |votes: &[u8]| votes.iter().copied().map(u32::from).sum::<u32>();
    let (insertions, inserted) = most(&column.insertions);
    if insertions >= 2 && 50 * (insertions + sum(&column.insertions)) > INSERTION_PERCENT * voters {
        push(inserted, fresh);
    }
    let deletions = u32::from(column.deletions);
    if deletions >= 2 && 100 * deletions > DELETION_PERCENT * voters {
        return;
    }
    let (substitutions, change) = most(&column.substitutions);
    let matches = voters.saturating_sub(deletions + sum(&column.substitutions));
    push(
        if substitutions > matches.max(1) {
            base ^ (change + 1)
        } else {
            base
        },
        fresh,
    );
}
