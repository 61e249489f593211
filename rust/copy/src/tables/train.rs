//! Training: segment a sample, fit the tables to their segments, and repeat.

use dnacomp_entropy::rans::{GROUP_SYMBOLS, Group, group_bits};
use dnacomp_runtime::{Monitor, Result, parallel};
use dnacomp_seq::Bases;

use super::Layout;
use super::fit::fit;
use super::guess::{Content, guess};
use super::model::Draft;
use dnacomp_entropy::cost::log2;

/// A sample is evenly spread pieces of the input, each of this many [`Group`]s of twelve symbols.
const PIECE_GROUPS: usize = 480;
const TRIAL_ORDER: usize = 3;
/// This many pieces are segmented at a time.
const TASK_PIECES: usize = 20;

#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// `first_sample` is the number of symbols on which layouts are compared. The best layout is
    /// then trained on samples that grow to `last_sample`.
    pub first_sample: usize,
    pub last_sample: usize,
    /// The number of training rounds for each layout. The best layout then gets as many again.
    pub rounds: usize,
    /// The number of symbols in the longest context.
    pub order: usize,
}

/// Trains tables on the bases of `parts`, and returns them in their stored form.
pub fn train(
    parts: &[Bases<'_>],
    effort: Effort,
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<u8>> {
    train_on(parts, Content::Bases, effort, threads, monitor)
}

pub fn train_on(
    parts: &[Bases<'_>],
    content: Content,
    effort: Effort,
    threads: usize,
    monitor: &Monitor,
) -> Result<Vec<u8>> {
    let total: usize = parts.iter().map(Bases::len).sum();
    let highest = match content {
        Content::Bases => effort.order,
        Content::Residuals => effort.order - 1,
    };
    // A higher order would have more contexts than there are symbols to learn from.
    let order_for = |symbols: usize| highest.min(((symbols / 64).max(1).ilog2() / 2) as usize);

    let groups = sample(parts, effort.first_sample);
    let trial_order = order_for(groups.len() * GROUP_SYMBOLS).min(TRIAL_ORDER);
    let trials = parallel::map(threads, layouts(content, total), |layout| {
        let mut tally = Tally::new(layout, trial_order.min(2));
        tally.count(&groups, &guess(&groups, layout, content));
        let mut round = Round::fitted(&tally, 1)?;
        for _ in 0..effort.rounds {
            round = round.next(&groups, trial_order, 1, monitor)?;
        }
        let data_bits = round.draft.model().segmenter().segment(&groups).1;
        let scale = total as f32 / (groups.len() * GROUP_SYMBOLS).max(1) as f32;
        Ok(((data_bits + round.stored_bits) * scale, round))
    })?;
    let cheapest = trials.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let mut round = cheapest.expect("there is always a layout").1;

    for remaining in (0..effort.rounds).rev() {
        let size = (effort.last_sample.min(total) >> remaining).max(effort.first_sample);
        let groups = sample(parts, size);
        round = round.next(
            &groups,
            order_for(groups.len() * GROUP_SYMBOLS),
            threads,
            monitor,
        )?;
    }
    Ok(round.draft.to_bytes())
}

fn layouts(content: Content, symbols: usize) -> Vec<Layout> {
    let shapes: &[_] = match (content, symbols) {
        (_, ..3000) => &[(0, 1)],
        (Content::Bases, ..500_000) => &[(0, 1), (0, 3), (2, 1)],
        (Content::Bases, ..12_000_000) => &[(0, 8), (2, 6), (4, 3)],
        (Content::Bases, _) => &[(0, 15), (2, 9), (4, 3)],
        (Content::Residuals, ..100_000) => &[(0, 1), (0, 3)],
        (Content::Residuals, _) => &[(0, 6), (2, 5)],
    };
    shapes
        .iter()
        .map(|&(periodic, flat)| Layout { periodic, flat })
        .collect()
}

/// An evenly spread sample of about `most` symbols of `parts`, or all of them if there are fewer.
fn sample(parts: &[Bases<'_>], most: usize) -> Vec<Group> {
    let pieces = || {
        parts
            .iter()
            .flat_map(|part| part.as_bytes().as_chunks().0.chunks(PIECE_GROUPS))
    };
    let total = pieces().map(<[Group]>::len).sum::<usize>() as u64;
    let wanted = ((most / GROUP_SYMBOLS) as u64).min(total);
    let (mut groups, mut passed) = (Vec::with_capacity(wanted as usize + PIECE_GROUPS), 0);
    for piece in pieces() {
        if groups.len() as u64 * total <= passed * wanted {
            groups.extend_from_slice(piece);
        }
        passed += piece.len() as u64;
    }
    groups
}

struct Round {
    draft: Draft,
    stored_bits: f32,
}

impl Round {
    fn next(
        &self,
        groups: &[Group],
        order: usize,
        threads: usize,
        monitor: &Monitor,
    ) -> Result<Self> {
        let model = self.draft.model();
        let layout = self.draft.layout;
        // One task for each thread, since each task needs its own table of counts. The counts are
        // summed, so the number of threads does not change the result.
        let pieces: Vec<_> = groups.chunks(PIECE_GROUPS * TASK_PIECES).collect();
        let shares = pieces.chunks(pieces.len().div_ceil(threads.max(1)).max(1));
        let tallies = parallel::map(threads, shares, |share| {
            let mut tally = Tally::new(layout, order);
            for groups in share {
                monitor.check()?;
                tally.count(groups, &model.segmenter().segment(groups).0);
            }
            Ok(tally)
        })?;
        let sum = tallies
            .into_iter()
            .fold(Tally::new(layout, order), Tally::plus);
        Self::fitted(&sum, threads)
    }

    fn fitted(tally: &Tally, threads: usize) -> Result<Self> {
        let &Tally {
            layout,
            order,
            groups,
            runs,
            ..
        } = tally;
        let tables = tally.counts.chunks(4 << (2 * order));
        let fits = parallel::map(threads, tables, |counts| Ok(fit(counts, order)))?;
        let (trees, bits): (Vec<_>, Vec<f32>) = fits.into_iter().unzip();
        // A switch costs about the bits of a run's length plus those of a table's number.
        let run_length = (groups + 1) as f32 / (runs + 1) as f32;
        let switch_bits = log2(run_length * layout.tables() as f32) + 0.5;
        Ok(Self {
            draft: Draft {
                layout,
                switch_bits: (switch_bits as u8).clamp(4, 16),
                trees,
            },
            stored_bits: bits.iter().sum(),
        })
    }
}

/// Symbol counts from a sample, in which each [`Group`] of twelve symbols was assigned a table.
struct Tally {
    layout: Layout,
    order: usize,
    /// For each table, the counts of each context with its next symbol.
    counts: Vec<u32>,
    groups: usize,
    runs: usize,
}

impl Tally {
    fn new(layout: Layout, order: usize) -> Self {
        Self {
            layout,
            order,
            counts: vec![0; layout.tables() * (4 << (2 * order))],
            groups: 0,
            runs: 0,
        }
    }

    fn count(&mut self, groups: &[Group], table_ids: &[u8]) {
        let (order, words) = (self.order, 4 << (2 * self.order));
        let starts: [_; 16] = std::array::from_fn(|first| {
            [0, 1, 2].map(|phase| self.layout.turned(first, phase) * words)
        });
        let (counts, mut before) = (&mut self.counts[..], 0);
        for (&group, &first) in groups.iter().zip(table_ids) {
            let bits = u64::from(group_bits(group));
            let symbols = (bits << 24 | before) >> (24 - 2 * order);
            before = bits;
            let starts = starts[usize::from(first)];
            for step in 0..GROUP_SYMBOLS {
                counts[starts[step % 3] + ((symbols >> (2 * step)) as usize & (words - 1))] += 1;
            }
        }
        self.groups += groups.len();
        self.runs += table_ids.chunk_by(u8::eq).count();
    }

    fn plus(mut self, other: Self) -> Self {
        (self.counts.iter_mut().zip(other.counts)).for_each(|(sum, count)| *sum += count);
        (self.groups, self.runs) = (self.groups + other.groups, self.runs + other.runs);
        self
    }
}
