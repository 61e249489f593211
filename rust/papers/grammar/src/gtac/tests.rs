use std::collections::BTreeMap;

use super::*;
use crate::testing::*;

fn inferred(text: &str, complements: bool) -> Grammar {
    inferred_with(text, complements, false)
}

fn inferred_with(text: &str, reverse_complements: bool, a_and_r_variables: bool) -> Grammar {
    let options = Options {
        reverse_complements,
        a_and_r_variables,
    };
    infer(packed(text).as_bases(), options, &Monitor::default()).unwrap()
}

/// A symbol, and where in the input it came from.
type Placed = (Symbol, usize);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Occurrence {
    origin: usize,
    is_reverse: bool,
    rule: usize,
    at: usize,
}

/// The occurrences of the first pattern of `length` symbols, variables included, that repeats.
fn first_repeat(
    rules: &[Vec<Placed>],
    length: usize,
    complements: bool,
    a_and_r: bool,
) -> Option<Vec<Occurrence>> {
    let mut patterns = BTreeMap::<Vec<Symbol>, Vec<Occurrence>>::new();
    for (rule, side) in rules.iter().enumerate() {
        for (at, window) in side.windows(length).enumerate() {
            for is_reverse in [false, complements] {
                let mut pattern: Vec<_> = (window
                    .iter()
                    .map(|placed| placed.0.complement_if(is_reverse)))
                .collect();
                if is_reverse {
                    pattern.reverse();
                }
                patterns.entry(pattern).or_default().push(Occurrence {
                    origin: window[0].1,
                    is_reverse,
                    rule,
                    at,
                });
            }
        }
    }
    let apart = |mut found: Vec<Occurrence>| {
        found.sort();
        found.dedup_by(|later, kept| later.rule == kept.rule && later.at < kept.at + length);
        (found.len() >= 2).then_some(found)
    };
    patterns.into_values().find_map(|found| {
        let on_strand = |is_reverse| {
            apart(
                found
                    .iter()
                    .copied()
                    .filter(|one| a_and_r && one.is_reverse == is_reverse)
                    .collect(),
            )
        };
        (on_strand(false).or_else(|| on_strand(true))).or_else(|| apart(found.clone()))
    })
}

/// GTAC by its definition, rewriting real right-hand sides and searching afresh at each step.
fn oracle(text: &str, complements: bool, a_and_r: bool) -> Grammar {
    let bases = packed(text);
    let mut rules: Vec<Vec<Placed>> = vec![
        bases
            .as_bases()
            .iter()
            .map(Symbol::of_base)
            .zip(0..)
            .collect(),
    ];
    loop {
        // Any repeat's prefix is a repeat, so the longest is the last before the first miss.
        let repeats = (2..).map_while(|length| {
            Some((length, first_repeat(&rules, length, complements, a_and_r)?))
        });
        let Some((length, found)) = repeats.last() else {
            break;
        };
        let (first, symbol) = (found[0], Symbol::of_rule(rules.len()));
        rules.push(rules[first.rule][first.at..][..length].to_vec());
        for one in found.iter().rev() {
            let variable = symbol.complement_if(one.is_reverse != first.is_reverse);
            rules[one.rule].splice(one.at..one.at + length, [(variable, one.origin)]);
        }
    }
    let sides = rules
        .iter()
        .map(|side| side.iter().map(|placed| placed.0).collect());
    Grammar::from_rules(&sides.collect::<Vec<_>>(), &Monitor::default()).unwrap()
}

#[test]
fn the_papers_example() {
    assert_eq!(spelled(&inferred("aatactgagtaaa", true)), "ABgB'A aa tact");
    assert_eq!(
        spelled(&inferred_with("aatactgagtaaa", true, true)),
        "ABgB'A aa tact"
    );
}

#[test]
fn an_a_rule_leaves_reverse_complements_to_later_rules() {
    let text = "aacgaactgtt";
    assert_eq!(spelled(&inferred(text, true)), "AgAtA' aac");
    assert_eq!(spelled(&inferred_with(text, true, true)), "BgBtA' aac A");
}

#[test]
fn only_r_rules_are_complemented_and_each_is_used_once_on_each_strand() {
    for text in awkward_sequences(150, 4000) {
        let grammar = inferred_with(&text, true, true);
        assert_eq!(expansion(&grammar), text);
        assert_digram_uniqueness(&grammar, true, &text);
        for uses in grammar.symbol_counts()[Symbol::count(0)..].chunks(2) {
            assert!(matches!(uses, [(2..), 0] | [1, 1]), "{text}");
        }
    }
}

#[test]
fn grammars_agree_with_the_oracle() {
    for text in [awkward_sequences(700, 50), awkward_sequences(60, 250)].concat() {
        for (complements, a_and_r) in [(false, false), (true, false), (true, true)] {
            assert_eq!(
                inferred_with(&text, complements, a_and_r),
                oracle(&text, complements, a_and_r),
                "{text}"
            );
        }
    }
}

#[test]
fn grammars_expand_to_their_input_and_are_irreducible() {
    for text in awkward_sequences(150, 4000) {
        for complements in [false, true] {
            let grammar = inferred(&text, complements);
            assert_eq!(expansion(&grammar), text);
            assert_rule_utility(&grammar, &text);
            assert_digram_uniqueness(&grammar, complements, &text);
            assert_distinct_derivations(&grammar, complements, &text);
        }
    }
}
