//! GTAC: replace the longest repeat that does not overlap itself, until none has two symbols.
//!
//! The suffix tree is built once and never edited. Its nodes are queued by depth and taken from the
//! deepest up, while [`Strands`] tracks which suffixes the replacements have cut short. Replacing
//! an occurrence costs time in proportion to its length, and all but one of a rule's occurrences
//! leave the text for good, so the whole takes near-linear time.
//!
//! Where the paper leaves a choice: of equally long repeats the first in alphabetical order goes
//! first, and its occurrences are taken from left to right.

mod node_patterns;
mod occurrences;
mod patterns;
mod queues;
mod strands;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use dnacomp_runtime::{Monitor, Result, memory};
use dnacomp_seq::{BaseBuffer, Bases, complement};

use self::patterns::Patterns;
use self::strands::Strands;
use crate::suffix_tree::{NodeId, SuffixTree};
use crate::{Grammar, Symbol, check_length};

/// How many nodes ahead memory is prefetched.
const PREFETCH_NODES: usize = 12;

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub reverse_complements: bool,
    /// The paper's two kinds of variable. A repeat with two or more occurrences on one strand makes
    /// an A rule, which leaves the reverse complements alone. A repeat with just one occurrence on
    /// each strand makes an R rule. An A rule's right-hand side can so become a single R variable,
    /// and a grammar with such a rule cannot be coded. Without this option, one rule replaces the
    /// occurrences on both strands.
    pub a_and_r_variables: bool,
}

/// An occurrence that was replaced by a rule's symbol. A rule's leftmost occurrence becomes its
/// right-hand side.
struct Replacement {
    start: u32,
    length: u32,
    symbol: Symbol,
}

pub fn infer(bases: Bases<'_>, options: Options, monitor: &Monitor) -> Result<Grammar> {
    check_length(bases)?;
    let tree = build_tree(bases, options.reverse_complements, monitor)?;
    monitor.advance(bases.len() / 2)?;
    let (replacements, rules) = replace_repeats(&tree, bases.len(), options, monitor)?;
    drop(tree);
    monitor.advance(bases.len().div_ceil(2))?;
    assemble(bases, replacements, rules, monitor)
}

fn build_tree(bases: Bases<'_>, both_strands: bool, monitor: &Monitor) -> Result<SuffixTree> {
    if !both_strands {
        return SuffixTree::new(&[bases], monitor);
    }
    let mut reverse = BaseBuffer::with_capacity(bases.len())?;
    (bases.iter().rev()).for_each(|base| reverse.push(complement(base)));
    SuffixTree::new(&[bases, reverse.as_bases()], monitor)
}

/// The tree's inner nodes, sorted from the shallowest to the deepest.
fn nodes_by_depth(tree: &SuffixTree, monitor: &Monitor) -> Result<Vec<NodeId>> {
    let nodes = 0..tree.node_count() as NodeId;
    let deepest = nodes
        .clone()
        .map(|node| tree.depth(node))
        .max()
        .unwrap_or(0) as usize;
    let mut slots = memory::zeroed_vec::<u32>(deepest + 2)?;
    (nodes.clone()).for_each(|node| slots[tree.depth(node) as usize + 1] += 1);
    (0..deepest).for_each(|depth| slots[depth + 1] += slots[depth]);
    let mut sorted = memory::zeroed_vec(tree.node_count())?;
    for node in nodes {
        monitor.check()?;
        let slot = &mut slots[tree.depth(node) as usize];
        sorted[*slot as usize] = node;
        *slot += 1;
    }
    Ok(sorted)
}

/// Replaces repeats from the longest down. Returns every replacement, and the number of rules.
fn replace_repeats(
    tree: &SuffixTree,
    bases: usize,
    options: Options,
    monitor: &Monitor,
) -> Result<(Vec<Replacement>, usize)> {
    let mut unreached = nodes_by_depth(tree, monitor)?;
    let longest = unreached.last().map_or(0, |&node| tree.depth(node));
    let mut strands = Strands::new(bases as u32, options.reverse_complements, longest)?;
    let mut patterns = Patterns::new(tree, &strands, longest)?;
    let (mut replacements, mut rules) = (Vec::new(), 0);
    let mut chosen = Vec::new();
    let searches: &[_] = if options.a_and_r_variables {
        &[Search::Forward, Search::Reverse, Search::Both]
    } else {
        &[Search::Both]
    };
    while strands.shorten() {
        monitor.check()?;
        let length = strands.length();
        patterns.restore(&strands, monitor)?;
        while let Some(node) = unreached.pop_if(|node| tree.depth(*node) == length) {
            monitor.check()?;
            if let Some(ahead) = unreached.last_chunk::<{ 2 * PREFETCH_NODES }>() {
                tree.prefetch_node(ahead[0]);
                patterns.prefetch(ahead[PREFETCH_NODES]);
            }
            patterns.reach(node, &strands);
        }
        for node in patterns.take_repeats(&strands) {
            monitor.check()?;
            for &search in searches {
                choose_occurrences(patterns.positions(node), search, &strands, &mut chosen);
                let [(first, first_is_reverse), _, ..] = chosen[..] else {
                    continue;
                };
                rules += 1;
                for &(start, is_reverse) in &chosen {
                    strands.replace(start, start == first);
                    replacements.push(Replacement {
                        start,
                        length,
                        symbol: Symbol::of_rule(rules)
                            .complement_if(is_reverse != first_is_reverse),
                    });
                }
            }
            patterns.purge(node, &strands);
        }
    }
    Ok((replacements, rules))
}

/// The strands on which one rule replaces a pattern.
#[derive(Clone, Copy, PartialEq)]
enum Search {
    Forward,
    Reverse,
    Both,
}

/// Fills `chosen` with the forward start and strand of occurrences that do not overlap.
fn choose_occurrences(
    positions: &[u32],
    search: Search,
    strands: &Strands,
    chosen: &mut Vec<(u32, bool)>,
) {
    chosen.clear();
    chosen.extend(
        (positions.iter().filter(|&&at| strands.holds(at)))
            .map(|&at| (strands.forward_start(at), strands.is_reverse(at)))
            .filter(|&(_, is_reverse)| {
                search == Search::Both || is_reverse == (search == Search::Reverse)
            }),
    );
    chosen.sort_unstable();
    chosen.dedup_by(|later, kept| later.0 < kept.0 + strands.length());
}

/// Builds the grammar's right-hand sides in one pass over the sequence. A later rule's replacements
/// may lie inside an earlier rule's first occurrence.
fn assemble(
    bases: Bases<'_>,
    mut replacements: Vec<Replacement>,
    rules: usize,
    monitor: &Monitor,
) -> Result<Grammar> {
    // Where an R rule took all of an A rule, the A rule is the earlier and the outer one.
    replacements.sort_unstable_by_key(|found| (found.start, Reverse(found.length), found.symbol));
    let mut replacements = replacements.into_iter().peekable();
    let mut sides = vec![Vec::new(); rules + 1];
    let (mut open, mut at) = (vec![(0, bases.len() as u32)], 0);
    while let Some(&(rule, end)) = open.last() {
        monitor.check()?;
        if at == end {
            open.pop();
        } else if let Some(found) = replacements.next_if(|found| found.start == at) {
            sides[rule].push(found.symbol);
            match found.symbol.rule().filter(|&used| sides[used].is_empty()) {
                Some(new) => open.push((new, at + found.length)),
                None => at += found.length,
            }
        } else {
            sides[rule].push(Symbol::of_base(bases.get(at as usize)));
            at += 1;
        }
    }
    Grammar::from_rules(&sides, monitor)
}
