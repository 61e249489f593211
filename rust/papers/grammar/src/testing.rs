//! The papers' notation, and inputs that are hard on grammars.

use std::collections::HashMap;

use dnacomp_runtime::Monitor;
use dnacomp_seq::BaseBuffer;

use crate::{Grammar, Symbol, gtac, sequitur};

const LETTERS: &str = "acgt";

pub fn packed(text: &str) -> BaseBuffer {
    let mut bases = BaseBuffer::default();
    (text.chars()).for_each(|letter| bases.push(LETTERS.find(letter).unwrap() as u8));
    bases
}

pub fn expansion(grammar: &Grammar) -> String {
    let bases = grammar.expand(&Monitor::default()).unwrap();
    (bases.as_bases().iter().map(Symbol::of_base).map(name)).collect()
}

/// Reads the right-hand sides of S, A, B and so on, with spaces between them.
pub fn grammar(text: &str) -> Grammar {
    let mut rules = vec![Vec::<Symbol>::new()];
    for letter in text.chars() {
        let side = rules.last_mut().unwrap();
        match letter {
            ' ' => rules.push(Vec::new()),
            '\'' => side.last_mut().unwrap().0 += 1,
            'A'..='Z' => side.push(Symbol::of_rule(letter as usize - 'A' as usize + 1)),
            _ => side.push(Symbol(LETTERS.find(letter).unwrap() as u32)),
        }
    }
    Grammar::from_rules(&rules, &Monitor::default()).unwrap()
}

pub fn name(symbol: Symbol) -> String {
    let Some(rule) = symbol.rule() else {
        return LETTERS[symbol.index()..][..1].into();
    };
    let prime = if symbol.is_complement() { "'" } else { "" };
    format!("{}{prime}", (b'A' + rule as u8 - 1) as char)
}

pub fn spelled(grammar: &Grammar) -> String {
    let sides = (grammar.right_sides()).map(|side| side.iter().copied().map(name).collect());
    sides.collect::<Vec<String>>().join(" ")
}

pub fn reverse_complement(text: &str) -> String {
    let opposite = |letter| LETTERS.as_bytes()[3 - LETTERS.find(letter).unwrap()] as char;
    text.chars().rev().map(opposite).collect()
}

/// Runs of short periods at every short length, then `count` seeded mixtures of random letters,
/// runs, copies and reverse complements, each of at most `longest` bases.
pub fn awkward_sequences(count: usize, longest: usize) -> Vec<String> {
    let mut sequences = Vec::new();
    for period in ["a", "at", "ac", "cg", "aat", "acgt", "aatt"] {
        sequences.extend((0..40).map(|length| period.chars().cycle().take(length).collect()));
    }
    let mut rng = fastrand::Rng::with_seed(longest as u64);
    for _ in 0..count {
        let letters = ["acgt", "acgt", "at", "ac", "aaaat"][rng.usize(..5)].as_bytes();
        let (mut text, length) = (String::new(), rng.usize(1..=longest));
        while text.len() < length {
            let begin = rng.usize(..=text.len());
            let earlier = &text[begin..rng.usize(begin..=text.len().min(begin + length / 4))];
            let fresh: String = (0..rng.usize(1..6))
                .map(|_| letters[rng.usize(..letters.len())] as char)
                .collect();
            text += &match rng.u8(..8) {
                0 => earlier.into(),
                1 => reverse_complement(earlier),
                2 => fresh.repeat(rng.usize(2..9)),
                _ => fresh,
            };
        }
        sequences.push(text[..length].into());
    }
    sequences
}

pub fn assert_rule_utility(grammar: &Grammar, text: &str) {
    let counts = grammar.symbol_counts();
    for rule in 1..=grammar.rule_count() {
        let symbol = Symbol::of_rule(rule);
        let uses = counts[symbol.index()] + counts[symbol.complement().index()];
        assert!(uses >= 2 && grammar.right_side(rule).len() >= 2, "{text}");
    }
}

/// No two digrams are alike unless they overlap, as in `aaa`.
pub fn assert_digram_uniqueness(grammar: &Grammar, complements: bool, text: &str) {
    let mut places = HashMap::new();
    for (rule, side) in grammar.right_sides().enumerate() {
        for (at, pair) in side.windows(2).enumerate() {
            let mut digram = (pair[0], pair[1]);
            if complements {
                digram = digram.min((pair[1].complement(), pair[0].complement()));
            }
            let first = *places.entry(digram).or_insert((rule, at));
            assert!(first.0 == rule && at - first.1 < 2, "{text}");
        }
    }
}

/// No two rules derive the same bases.
pub fn assert_distinct_derivations(grammar: &Grammar, complements: bool, text: &str) {
    let mut seen = HashMap::new();
    for rule in 1..=grammar.rule_count() {
        for complement in [false, complements] {
            let mut bases = Vec::new();
            let collect = |base| bases.push(base);
            (grammar.derive(rule, complement, &Monitor::default(), collect)).unwrap();
            assert_eq!(*seen.entry(bases).or_insert(rule), rule, "{text}");
        }
    }
}

/// What DNASequitur and GTAC make of `text`.
pub fn both_grammars(text: &str) -> [Grammar; 2] {
    let (bases, monitor) = (packed(text), Monitor::default());
    let options = sequitur::Options {
        reverse_complements: true,
        kieffer_yang: false,
    };
    let gtac_options = gtac::Options {
        reverse_complements: true,
        a_and_r_variables: false,
    };
    [
        sequitur::infer(bases.as_bases(), options, &monitor).unwrap(),
        gtac::infer(bases.as_bases(), gtac_options, &monitor).unwrap(),
    ]
}
