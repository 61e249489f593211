//! The grammar that both methods infer.

use dnacomp_runtime::{Monitor, Result};
use dnacomp_seq::BaseBuffer;

use crate::symbol::{Symbol, take_symbol};

/// A grammar that derives exactly one sequence, in canonical form.
///
/// Read the start rule from the left and enter each rule where it first appears. That appearance
/// is never a complement, and rules are numbered from 1 in the order in which they are left, so a
/// rule uses only lower ones.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grammar {
    start: Vec<Symbol>,
    symbols: Vec<Symbol>,
    /// Rule `r` is `symbols[bounds[r - 1]..bounds[r]]`.
    bounds: Vec<u32>,
}

struct Visit<'a> {
    rule: usize,
    complement: bool,
    rest: &'a [Symbol],
    /// The offset at which this rule's renamed symbols begin, in the list shared by all the rules
    /// being visited.
    begin: usize,
}

impl Grammar {
    /// Makes a grammar in canonical form from right-hand sides, the start rule's first, and drops
    /// unused rules. The rules must not form a cycle.
    pub(crate) fn from_rules(rules: &[Vec<Symbol>], monitor: &Monitor) -> Result<Self> {
        let mut renamed: Vec<Option<Symbol>> = vec![None; rules.len()];
        let (mut open, mut symbols, mut bounds) = (Vec::new(), Vec::new(), vec![0]);
        let enter = |rule: usize, complement, begin| Visit {
            rule,
            complement,
            rest: &rules[rule],
            begin,
        };
        let mut visits = vec![enter(0, false, 0)];
        while let Some(visit) = visits.last_mut() {
            monitor.check()?;
            if let Some(symbol) = take_symbol(&mut visit.rest, visit.complement) {
                let complement = symbol.is_complement();
                match symbol.rule().map(|rule| (rule, renamed[rule])) {
                    None => open.push(symbol),
                    Some((_, Some(name))) => open.push(name.complement_if(complement)),
                    Some((rule, None)) => visits.push(enter(rule, complement, open.len())),
                }
                continue;
            }
            if visit.rule != 0 {
                let name = Symbol::of_rule(bounds.len());
                renamed[visit.rule] = Some(name.complement_if(visit.complement));
                symbols.extend(open.drain(visit.begin..));
                bounds.push(symbols.len() as u32);
                open.push(name);
            }
            visits.pop();
        }
        Ok(Self {
            start: open,
            symbols,
            bounds,
        })
    }

    /// How many rules there are besides the start rule.
    pub fn rule_count(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    pub fn right_side(&self, rule: usize) -> &[Symbol] {
        if rule == 0 {
            return &self.start;
        }
        &self.symbols[self.bounds[rule - 1] as usize..self.bounds[rule] as usize]
    }

    /// Every right-hand side, the start rule's first.
    pub fn right_sides(&self) -> impl Iterator<Item = &[Symbol]> {
        (0..=self.rule_count()).map(|rule| self.right_side(rule))
    }

    /// The length of all right-hand sides together.
    pub fn size(&self) -> usize {
        self.start.len() + self.symbols.len()
    }

    pub(crate) fn has_complements(&self) -> bool {
        (self.start.iter().chain(&self.symbols)).any(|symbol| symbol.is_complement())
    }

    /// How often each symbol is on a right-hand side, by [`Symbol::index`].
    pub(crate) fn symbol_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; Symbol::count(self.rule_count())];
        for symbol in self.start.iter().chain(&self.symbols) {
            counts[symbol.index()] += 1;
        }
        counts
    }

    /// How many bases each rule derives.
    pub(crate) fn derived_lengths(&self) -> Vec<u32> {
        let mut lengths = vec![0; self.rule_count() + 1];
        for rule in (1..=self.rule_count()).chain([0]) {
            lengths[rule] = (self.right_side(rule).iter())
                .map(|symbol| symbol.rule().map_or(1, |used| lengths[used]))
                .fold(0, u32::saturating_add);
        }
        lengths
    }

    /// Calls `emit` with each base that `rule` derives, in order, or with those of its reverse
    /// complement.
    pub fn derive(
        &self,
        rule: usize,
        complement: bool,
        monitor: &Monitor,
        mut emit: impl FnMut(u8),
    ) -> Result<()> {
        let mut suspended = vec![(self.right_side(rule), complement)];
        while let Some((mut rest, mut complement)) = suspended.pop() {
            while let Some(symbol) = take_symbol(&mut rest, complement) {
                monitor.check()?;
                match symbol.rule() {
                    None => emit(symbol.0 as u8),
                    Some(used) => {
                        suspended.push((rest, complement));
                        (rest, complement) = (self.right_side(used), symbol.is_complement());
                    }
                }
            }
        }
        Ok(())
    }

    /// The whole sequence.
    pub fn expand(&self, monitor: &Monitor) -> Result<BaseBuffer> {
        let mut bases = BaseBuffer::with_capacity(self.derived_lengths()[0] as usize)?;
        self.derive(0, false, monitor, |base| bases.push(base))?;
        Ok(bases)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{expansion, grammar, spelled};

    #[test]
    fn the_canonical_form_turns_and_renumbers_rules() {
        let turned = grammar("A'A gB'B cc gt");
        assert_eq!(spelled(&turned), "BB' gg AA'c");
        assert_eq!(expansion(&turned), "ggcccgggcc");
    }

    #[test]
    fn depth_needs_no_call_stack() {
        let depth = 200_000;
        let mut rules: Vec<_> = (1..=depth)
            .map(|rule| vec![Symbol::of_rule(rule), Symbol::of_base(1)])
            .collect();
        rules.push(vec![Symbol::of_base(1); 2]);
        let deep = Grammar::from_rules(&rules, &Monitor::default()).unwrap();
        assert_eq!(expansion(&deep), "c".repeat(depth + 2));
    }
}
