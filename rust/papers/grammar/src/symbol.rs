//! The symbols on the right-hand sides of rules.

use bytemuck::{Pod, Zeroable};

/// Two adjacent symbols.
pub type Digram = [Symbol; 2];

/// A base (0 to 3), rule `r` (`2r + 2`) or that rule's reverse complement (`2r + 3`).
/// Rule 0 is the start rule, which no symbol names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Symbol(pub u32);

impl Symbol {
    #[inline]
    pub fn of_base(base: u8) -> Self {
        Self(base.into())
    }

    #[inline]
    pub fn of_rule(rule: usize) -> Self {
        Self(2 * rule as u32 + 2)
    }

    /// How many symbols there are with `rules` rules besides the start rule.
    pub fn count(rules: usize) -> usize {
        2 * rules + 4
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn rule(self) -> Option<usize> {
        (self.0 >= 4).then(|| self.index() / 2 - 1)
    }

    /// Whether the symbol stands for the reverse complement of a rule.
    #[inline]
    pub fn is_complement(self) -> bool {
        self.0 >= 4 && self.0 & 1 == 1
    }

    #[inline]
    pub fn complement(self) -> Self {
        Self(self.0 ^ if self.0 < 4 { 3 } else { 1 })
    }

    #[inline]
    pub fn complement_if(self, condition: bool) -> Self {
        if condition { self.complement() } else { self }
    }
}

/// Takes the next symbol off a right-hand side that is read forwards or as its reverse complement.
#[inline]
pub(crate) fn take_symbol(rest: &mut &[Symbol], complement: bool) -> Option<Symbol> {
    if complement {
        rest.split_off_last().map(|symbol| symbol.complement())
    } else {
        rest.split_off_first().copied()
    }
}
