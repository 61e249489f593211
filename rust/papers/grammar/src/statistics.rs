//! The figures by which the papers compare grammars.

use crate::{Grammar, Symbol};

/// The columns of Table 1 in the DNASequitur paper, and GTAC's estimate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Statistics {
    pub bases: usize,
    /// Rules, the start rule included.
    pub productions: usize,
    /// Symbols on all right-hand sides.
    pub rhs_length: usize,
    /// Bases in the longest rule besides the start rule.
    pub longest_repeat: usize,
    /// Uses of the most used rule, complements included.
    pub max_repeats: usize,
    /// Equation 3.1 of the GTAC paper, in bits.
    pub entropy: f64,
}

impl Statistics {
    pub fn of(grammar: &Grammar) -> Self {
        let lengths = grammar.derived_lengths();
        let counts = grammar.symbol_counts();
        let uses = counts[Symbol::count(0)..]
            .chunks(2)
            .map(|pair| pair[0] + pair[1]);
        Self {
            bases: lengths[0] as usize,
            productions: grammar.rule_count() + 1,
            rhs_length: grammar.size(),
            longest_repeat: lengths[1..].iter().copied().max().unwrap_or(0) as usize,
            max_repeats: uses.max().unwrap_or(0) as usize,
            entropy: entropy(grammar, counts),
        }
    }
}

/// Σ n(s) log₂(|ω| / n(s)), where ω is the right-hand sides without each rule's first appearance.
/// A rule and its complement are two symbols, since a decoder would have to be told which it is.
/// An R variable of GTAC appears twice, so without its first appearance it is one symbol.
fn entropy(grammar: &Grammar, mut counts: Vec<u32>) -> f64 {
    for rule in 1..=grammar.rule_count() {
        counts[Symbol::of_rule(rule).index()] -= 1;
    }
    let total = (grammar.size() - grammar.rule_count()) as f64;
    (counts.into_iter().filter(|&count| count > 0))
        .map(f64::from)
        .fold(0.0, |bits, count| bits + count * libm::log2(total / count))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{expansion, grammar};

    #[test]
    fn example_1_of_the_gtac_paper() {
        let example = grammar("BADBCCD aa At at Cgc");
        assert_eq!(expansion(&example), "aataaatgcaatatatatgc");
        let found = Statistics::of(&example);
        assert!((found.entropy - 34.26).abs() < 0.005);
        assert_eq!(
            (found.bases, found.productions, found.rhs_length),
            (20, 5, 16)
        );
        assert_eq!((found.longest_repeat, found.max_repeats), (4, 3));
    }
}
