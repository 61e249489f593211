//! Sequitur, and DNASequitur, in which a digram also matches its reverse complement.
//!
//! Each base is appended to the start rule, and then the two invariants are restored: no digram
//! stands twice without overlap, and every rule is used twice or more. Work lists take the place
//! of the usual recursion. Each step lowers the quantity 2 × symbols − rules, and each base raises
//! it by two, so there are at most two steps a base.

mod derivations;
mod digrams;
mod links;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use dnacomp_runtime::memory::Table;
use dnacomp_runtime::{Monitor, Result};
use dnacomp_seq::Bases;

use self::derivations::Derivations;
use self::digrams::DigramTable;
use self::links::{Links, NodeId, START};
use crate::symbol::Digram;
use crate::{Grammar, Symbol, check_length};

/// The radix of the polynomial hashes in `derivations`. Another is tried only after a collision.
const FIRST_RADIX: u64 = 0x0b50_4f33_3f9d_e648;
const BASES_PER_REPORT: usize = 1 << 14;

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub reverse_complements: bool,
    /// Never make a rule that derives what another already does.
    pub kieffer_yang: bool,
}

pub fn infer(bases: Bases<'_>, options: Options, monitor: &Monitor) -> Result<Grammar> {
    check_length(bases)?;
    infer_from_radix(bases, options, FIRST_RADIX, monitor)
}

/// Fingerprints can collide, so a grammar that relied on them is checked against the bases.
fn infer_from_radix(
    bases: Bases<'_>,
    options: Options,
    mut radix: u64,
    monitor: &Monitor,
) -> Result<Grammar> {
    loop {
        let grammar = Grammar::from_rules(&find_rules(bases, options, radix, monitor)?, monitor)?;
        if !options.kieffer_yang || grammar.expand(monitor)?.as_bases().iter().eq(bases.iter()) {
            return Ok(grammar);
        }
        radix = radix.wrapping_add(FIRST_RADIX);
    }
}

fn find_rules(
    bases: Bases<'_>,
    options: Options,
    radix: u64,
    monitor: &Monitor,
) -> Result<Vec<Vec<Symbol>>> {
    let complements = options.reverse_complements;
    let mut nodes = Table::zeroed(Links::nodes_needed(bases.len()))?;
    let mut sequitur = Sequitur {
        links: Links::new(&mut nodes),
        digrams: DigramTable::new(complements)?,
        derivations: (options.kieffer_yang).then(|| Derivations::new(radix, complements)),
        unchecked: VecDeque::new(),
        underused: Vec::new(),
    };
    for begin in (0..bases.len()).step_by(BASES_PER_REPORT) {
        let end = bases.len().min(begin + BASES_PER_REPORT);
        for index in begin..end {
            sequitur.append(bases.get(index))?;
        }
        monitor.advance(end - begin)?;
    }
    Ok(sequitur.links.to_rules())
}

struct Sequitur<'a> {
    links: Links<'a>,
    digrams: DigramTable,
    derivations: Option<Derivations>,
    /// Nodes whose digrams may be missing from the table. A node here or in `underused` may since
    /// have been freed or reused; checking such a node does no harm.
    unchecked: VecDeque<NodeId>,
    underused: Vec<NodeId>,
}

impl Sequitur<'_> {
    fn append(&mut self, base: u8) -> Result<()> {
        let last = self.links.previous(START);
        self.links.insert_after(last, Symbol::of_base(base));
        self.unchecked.push_back(last);
        loop {
            if let Some(node) = self.unchecked.pop_front() {
                self.enforce_uniqueness(node)?;
            } else if let Some(rule) = self.underused.pop() {
                self.enforce_utility(rule);
            } else {
                return Ok(());
            }
        }
    }

    fn enforce_uniqueness(&mut self, new: NodeId) -> Result<()> {
        let Some(digram) = self.links.digram(new) else {
            return Ok(());
        };
        let recorded = self.digrams.find_or_insert(digram, new)?;
        if recorded == new {
            return Ok(());
        }
        // In a run of one symbol, the stored digram may overlap the new one. The next digram beyond
        // it is then the one to match.
        let old = if recorded == self.links.previous(new) {
            self.links.previous(recorded)
        } else if recorded == self.links.next(new) {
            self.links.next(recorded)
        } else {
            recorded
        };
        if let Some(old_digram) = self.links.digram(old)
            && (old == recorded || old_digram == digram)
        {
            self.resolve(old, old_digram, new, old_digram != digram);
        }
        Ok(())
    }

    /// Restores digram uniqueness for `digram`, which occurs at `old` and at `new`. If `inverted`,
    /// the occurrence at `new` is its reverse complement.
    fn resolve(&mut self, old: NodeId, digram: Digram, new: NodeId, inverted: bool) {
        let named = |rule: NodeId| Symbol::of_rule(rule as usize).complement_if(inverted);
        match [old, new].map(|node| self.links.rule_of_digram(node)) {
            [Some(rule), None] => self.substitute(new, named(rule)),
            [None, Some(rule)] => {
                self.unchecked.push_back(new);
                self.substitute(old, named(rule));
            }
            [Some(one), Some(other)] => self.merge(one, other, inverted),
            [None, None] => {
                let known = self
                    .derivations
                    .as_ref()
                    .and_then(|table| table.find(digram));
                let symbol = known.unwrap_or_else(|| self.add_rule(digram));
                self.substitute(old, symbol);
                self.substitute(new, symbol.complement_if(inverted));
            }
        }
    }

    fn add_rule(&mut self, digram: Digram) -> Symbol {
        let rule = self.links.add_rule();
        let first = self.links.insert_after(rule, digram[0]);
        self.links.insert_after(first, digram[1]);
        self.unchecked.push_back(first);
        if let Some(table) = &mut self.derivations {
            table.insert(rule as usize, digram);
        }
        Symbol::of_rule(rule as usize)
    }

    /// Replaces the digram at `node` with `symbol`.
    fn substitute(&mut self, node: NodeId, symbol: Symbol) {
        let second = self.links.next(node);
        self.forget(second);
        self.rename(node, symbol);
        self.remove(second);
    }

    #[inline]
    fn rename(&mut self, node: NodeId, symbol: Symbol) {
        let (before, replaced) = (self.links.previous(node), self.links.symbol(node));
        self.forget(before);
        self.forget(node);
        self.links.set_symbol(node, symbol);
        self.note_lost_use(replaced);
        self.unchecked.push_back(before);
        self.unchecked.push_back(node);
    }

    /// Merges two rules with the same right-hand side into the one that has more uses.
    #[cold]
    fn merge(&mut self, one: NodeId, other: NodeId, inverted: bool) {
        let fewer = self.links.uses(one).zip(self.links.uses(other)).count();
        let (kept, twin) = match self.links.uses(other).nth(fewer) {
            Some(_) => (other, one),
            None => (one, other),
        };
        for node in self.links.uses(twin).collect::<Vec<_>>() {
            let complement = self.links.symbol(node).is_complement() != inverted;
            self.rename(
                node,
                Symbol::of_rule(kept as usize).complement_if(complement),
            );
        }
        self.clear(twin);
        self.remove_rule(twin);
        self.unchecked.push_back(self.links.next(kept));
    }

    fn enforce_utility(&mut self, rule: NodeId) {
        if !self.links.is_rule(rule) || !self.links.is_underused(rule) {
            return;
        }
        let only_use = self.links.uses(rule).next();
        match only_use {
            Some(node) => self.inline(rule, node),
            None => drop(self.clear(rule)),
        }
        self.remove_rule(rule);
    }

    /// Puts the right-hand side of `rule` in the place of its use at `node`.
    fn inline(&mut self, rule: NodeId, node: NodeId) {
        let before = self.links.previous(node);
        self.forget(before);
        self.forget(node);
        self.unchecked.push_back(before);
        if self.links.symbol(node).is_complement() {
            for symbol in self.clear(rule) {
                let inserted = self.links.insert_after(node, symbol.complement());
                self.unchecked.push_back(inserted);
            }
        } else {
            let last = self.links.splice_after(node, rule);
            self.unchecked.push_back(last);
            // In a run of one symbol, the table gets the digram across the join, not the equal one
            // before it. Either would keep the invariants; this is the original Sequitur's choice.
            let inner = self.links.previous(last);
            if self.links.digram(inner) == self.links.digram(last) {
                self.forget(inner);
            }
        }
        self.links.remove(node);
    }

    /// Empties the right-hand side of `rule`, and returns what it was.
    fn clear(&mut self, rule: NodeId) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        while self.links.next(rule) != rule {
            let node = self.links.next(rule);
            symbols.push(self.links.symbol(node));
            self.forget(node);
            self.remove(node);
        }
        symbols
    }

    fn remove_rule(&mut self, rule: NodeId) {
        self.links.remove_rule(rule);
        if let Some(table) = &mut self.derivations {
            table.remove(rule as usize);
        }
    }

    #[inline]
    fn remove(&mut self, node: NodeId) {
        let symbol = self.links.symbol(node);
        self.links.remove(node);
        self.note_lost_use(symbol);
    }

    #[inline]
    fn note_lost_use(&mut self, symbol: Symbol) {
        if let Some(rule) = symbol.rule()
            && self.links.is_underused(rule as NodeId)
        {
            self.underused.push(rule as NodeId);
        }
    }

    /// Takes the digram at `node`, which is about to change, out of the table.
    #[inline]
    fn forget(&mut self, node: NodeId) {
        if let Some(digram) = self.links.digram(node)
            && self.digrams.remove(digram, node)
            && digram[0] == digram[1]
        {
            // In a run of one symbol, the removed entry may also have stood for an overlapping
            // digram, so both neighbours are checked again.
            self.unchecked.push_back(self.links.previous(node));
            self.unchecked.push_back(self.links.next(node));
        }
    }
}
