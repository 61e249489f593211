//! The cost measure of the DNASequitur paper, section 7.2: rules that do not pay are removed.

use dnacomp_runtime::{Monitor, Result};

use crate::coding::{Escape, Meter, TupleCoder};
use crate::stream::{self, Stream, Token};
use crate::symbol::take_symbol;
use crate::{Grammar, Symbol};

/// Keeps the time linear on any input. On genomes the passes converge long before.
const MAX_PASSES: usize = 100;
const TABULATED_COUNTS: usize = 1 << 14;

/// Removes each rule A for which U(A) + `offset` > R(A), where U is the bits that it costs in
/// `stream` and R the bits that its right-hand side would cost in its place.
pub fn prune(grammar: &Grammar, stream: Stream, offset: f64, monitor: &Monitor) -> Result<Grammar> {
    let mut costs = Costs::new(grammar, stream, monitor)?;
    let mut sides: Vec<Vec<Symbol>> = grammar.right_sides().map(<[_]>::to_vec).collect();
    let mut removed = vec![false; sides.len()];
    let mut kept: Vec<usize> = (1..sides.len()).collect();
    for _ in 0..MAX_PASSES {
        // A rule uses only lower-numbered rules, so each rule is judged after all the rules inside
        // it.
        for &rule in &kept {
            monitor.check()?;
            spell_out_removed(&mut sides, rule, &removed);
            if costs.of_using(rule, &sides[rule]) + offset > costs.of_replacing(rule, &sides[rule])
            {
                costs.remove(rule, &sides[rule]);
                removed[rule] = true;
            }
        }
        let before = kept.len();
        kept.retain(|&rule| !removed[rule]);
        if kept.len() == before {
            break;
        }
    }
    for rule in (1..sides.len()).chain([0]) {
        monitor.check()?;
        spell_out_removed(&mut sides, rule, &removed);
    }
    Grammar::from_rules(&sides, monitor)
}

/// Replaces each removed rule on the right-hand side of `rule` with its own right-hand side.
fn spell_out_removed(sides: &mut [Vec<Symbol>], rule: usize, removed: &[bool]) {
    let removed_rule = |symbol: Symbol| symbol.rule().filter(|&used| removed[used]);
    if !sides[rule]
        .iter()
        .any(|&symbol| removed_rule(symbol).is_some())
    {
        return;
    }
    for symbol in std::mem::take(&mut sides[rule]) {
        let Some(used) = removed_rule(symbol) else {
            sides[rule].push(symbol);
            continue;
        };
        let [side, inner] = sides
            .get_disjoint_mut([rule, used])
            .expect("no rule uses itself");
        let mut rest = &inner[..];
        side.extend(std::iter::from_fn(|| {
            take_symbol(&mut rest, symbol.is_complement())
        }));
    }
}

/// A rule's tuple in the stream of the unpruned grammar.
#[derive(Clone, Copy)]
struct Pointer {
    escape: Escape,
    complement: bool,
    bits: u32,
}

/// The counts of symbols, rules and escapes from which costs are estimated, updated as rules are
/// removed.
struct Costs {
    stream: Stream,
    /// The uses of each symbol in the grammar.
    counts: Vec<u32>,
    size: u32,
    rules: u32,
    escapes: [u32; 3],
    pointers: Vec<Option<Pointer>>,
    /// Cached values of log₂: of small counts, of the number of tokens (the paper's T) and of each
    /// base's count. `libm` gives the same bits on every platform.
    logarithms: Vec<f64>,
    log_tokens: f64,
    log_bases: [f64; 4],
}

impl Costs {
    fn new(grammar: &Grammar, stream: Stream, monitor: &Monitor) -> Result<Self> {
        let mut costs = Self {
            stream,
            counts: grammar.symbol_counts(),
            size: grammar.size() as u32,
            rules: grammar.rule_count() as u32,
            escapes: [0; 3],
            pointers: vec![None; grammar.rule_count() + 1],
            logarithms: (0..grammar.size().min(TABULATED_COUNTS))
                .map(|count| libm::log2(count.max(1) as f64))
                .collect(),
            log_tokens: 0.0,
            log_bases: [0.0; 4],
        };
        costs.take_logarithms();
        let written = stream::write(grammar, stream, monitor)?;
        let mut rules = written.tuple_rules.into_iter();
        let mut coder = TupleCoder::new(stream, grammar.has_complements());
        for token in written.tokens {
            monitor.check()?;
            if let Token::Tuple(tuple) = token
                && let Some(rule) = rules.next()
            {
                let (escape, mut meter) = (Escape::of(tuple), Meter::default());
                coder.code(&mut meter, escape, tuple)?;
                costs.escapes[escape as usize] += 1;
                costs.pointers[rule as usize] = Some(Pointer {
                    escape,
                    complement: tuple.complement,
                    bits: meter.0,
                });
            }
            coder.follow(token);
        }
        Ok(costs)
    }

    fn take_logarithms(&mut self) {
        self.log_tokens = libm::log2(f64::from(match self.stream {
            Stream::Simple => self.size + self.rules,
            Stream::Lz77 => self.size - self.rules,
            Stream::Marker => self.size,
        }));
        self.log_bases = std::array::from_fn(|base| self.logarithm(self.counts[base]));
    }

    /// log₂ of `count`, with a count of 0 taken as 1.
    #[inline]
    fn logarithm(&self, count: u32) -> f64 {
        let tabulated = self.logarithms.get(count as usize).copied();
        tabulated.unwrap_or_else(|| libm::log2(count.into()))
    }

    /// The paper's I: the bits of a symbol that occurs `count` times in the stream.
    #[inline]
    fn information(&self, count: u32) -> f64 {
        self.log_tokens - self.logarithm(count)
    }

    /// How often `symbol` appears as a token in the stream. In a stream with tuples, a rule's first
    /// two uses do not: one is spelled out, and the other is a tuple.
    fn times_named(&self, symbol: Symbol) -> u32 {
        let pointer = symbol.rule().and_then(|rule| self.pointers[rule]);
        let unnamed = pointer.map_or(0, |pointer| {
            let complement = symbol.is_complement();
            u32::from(!complement) + u32::from(complement == pointer.complement)
        });
        self.counts[symbol.index()].saturating_sub(unnamed)
    }

    fn of_side(&self, side: &[Symbol], complement: bool) -> f64 {
        (side.iter().map(|symbol| symbol.complement_if(complement)))
            .map(|symbol| match self.log_bases.get(symbol.index()) {
                Some(log_count) => self.log_tokens - log_count,
                None => self.information(self.times_named(symbol)),
            })
            .sum()
    }

    /// The paper's N(A) and N(A′): the uses of a rule and of its reverse complement.
    fn uses(&self, rule: usize) -> [u32; 2] {
        let symbol = Symbol::of_rule(rule);
        [symbol, symbol.complement()].map(|symbol| self.counts[symbol.index()])
    }

    /// The paper's R(A): the bits that the rule's right-hand side would cost in place of its uses.
    fn of_replacing(&self, rule: usize, side: &[Symbol]) -> f64 {
        let [plain, complemented] = self.uses(rule).map(f64::from);
        plain * self.of_side(side, false) + complemented * self.of_side(side, true)
    }

    /// The paper's U(A): the bits that the rule costs. In the simple stream a rule has a mark but
    /// no tuple.
    fn of_using(&self, rule: usize, side: &[Symbol]) -> f64 {
        let mut bits = self.of_side(side, false);
        if self.stream != Stream::Lz77 {
            bits += self.information(self.rules);
        }
        if let Some(pointer) = self.pointers[rule] {
            bits += self.information(self.escapes[pointer.escape as usize]);
            bits += f64::from(pointer.bits);
        }
        for complement in [false, true] {
            let times = self.times_named(Symbol::of_rule(rule).complement_if(complement));
            bits += f64::from(times) * self.information(times);
        }
        bits
    }

    fn remove(&mut self, rule: usize, side: &[Symbol]) {
        let [plain, complemented] = self.uses(rule);
        for symbol in side {
            self.counts[symbol.index()] += plain;
            self.counts[symbol.complement().index()] += complemented;
            self.counts[symbol.index()] -= 1;
        }
        self.size += (plain + complemented) * (side.len() as u32 - 1);
        self.size -= side.len() as u32;
        self.rules -= 1;
        self.take_logarithms();
        if let Some(pointer) = self.pointers[rule] {
            self.escapes[pointer.escape as usize] -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn pruned(grammar: &Grammar, stream: Stream, offset: f64) -> Grammar {
        prune(grammar, stream, offset, &Monitor::default()).unwrap()
    }

    #[test]
    fn a_rule_goes_exactly_when_the_offset_outweighs_its_gain() {
        // The stream is `acac(0,0,4,0)gtt`, so T = 8, I(x) = 4 × 2 and R = 16. The escape takes 3
        // bits and the tuple 1 + 3 + 0, so U = 15.
        let example = grammar("AAgtt acac");
        assert_eq!(pruned(&example, Stream::Lz77, 0.9), example);
        assert_eq!(spelled(&pruned(&example, Stream::Lz77, 1.1)), "acacacacgtt");
    }

    #[test]
    fn pruning_keeps_the_sequence_and_rule_utility() {
        for text in awkward_sequences(60, 2000) {
            for (grammar, stream) in both_grammars(&text).iter().cycle().zip(Stream::ALL) {
                for offset in [0.0, 35.0] {
                    let smaller = pruned(grammar, stream, offset);
                    assert_eq!(expansion(&smaller), text);
                    assert_rule_utility(&smaller, &text);
                }
                assert_eq!(&pruned(grammar, stream, -1e9), grammar);
                assert_eq!(pruned(grammar, stream, 1e9).rule_count(), 0);
            }
        }
    }
}
