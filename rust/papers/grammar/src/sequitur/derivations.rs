//! The Kieffer–Yang improvement: a table of what each rule derives, by fingerprint.

use std::collections::HashMap;

use crate::symbol::{Digram, Symbol};

const PRIME: u64 = (1 << 61) - 1;

/// Polynomial hashes of some bases and of their reverse complement.
#[derive(Clone, Copy, Default)]
struct Fingerprint {
    forward: u64,
    reverse: u64,
    /// The radix to the power of `length`.
    scale: u64,
    length: u32,
}

pub struct Derivations {
    radix: u64,
    complements: bool,
    by_rule: Vec<Fingerprint>,
    symbols: HashMap<(u64, u32), Symbol>,
}

impl Derivations {
    pub fn new(radix: u64, complements: bool) -> Self {
        Self {
            radix: radix % PRIME,
            complements,
            by_rule: Vec::new(),
            symbols: HashMap::new(),
        }
    }

    /// A symbol whose derivation has the same length and hash as that of `digram`, and so almost
    /// surely the same bases.
    pub fn find(&self, digram: Digram) -> Option<Symbol> {
        let (key, inverted) = self.key(self.of_digram(digram));
        Some(self.symbols.get(&key)?.complement_if(inverted))
    }

    pub fn insert(&mut self, rule: usize, digram: Digram) {
        if rule >= self.by_rule.len() {
            self.by_rule.resize(rule + 1, Fingerprint::default());
        }
        self.by_rule[rule] = self.of_digram(digram);
        let (key, inverted) = self.key(self.by_rule[rule]);
        (self.symbols).insert(key, Symbol::of_rule(rule).complement_if(inverted));
    }

    pub fn remove(&mut self, rule: usize) {
        self.symbols.remove(&self.key(self.by_rule[rule]).0);
    }

    /// The key of `print` in the table, and whether that key is the hash of the reverse complement.
    fn key(&self, print: Fingerprint) -> ((u64, u32), bool) {
        let inverted = self.complements && print.reverse < print.forward;
        let hash = if inverted {
            print.reverse
        } else {
            print.forward
        };
        ((hash, print.length), inverted)
    }

    fn of_symbol(&self, symbol: Symbol) -> Fingerprint {
        let Some(rule) = symbol.rule() else {
            return Fingerprint {
                forward: symbol.0.into(),
                reverse: symbol.complement().0.into(),
                scale: self.radix,
                length: 1,
            };
        };
        let mut print = self.by_rule[rule];
        if symbol.is_complement() {
            std::mem::swap(&mut print.forward, &mut print.reverse);
        }
        print
    }

    fn of_digram(&self, digram: Digram) -> Fingerprint {
        let [left, right] = digram.map(|symbol| self.of_symbol(symbol));
        Fingerprint {
            forward: multiply_add(left.forward, right.scale, right.forward),
            reverse: multiply_add(right.reverse, left.scale, left.reverse),
            scale: multiply_add(left.scale, right.scale, 0),
            length: left.length + right.length,
        }
    }
}

fn multiply_add(factor: u64, scale: u64, term: u64) -> u64 {
    let whole = u128::from(factor) * u128::from(scale) + u128::from(term);
    ((whole as u64 & PRIME) + (whole >> 61) as u64) % PRIME
}
