//! From a grammar to its stream of tokens.

use dnacomp_runtime::{Monitor, Result, memory};

use super::{Stream, Token, Tuple};
use crate::fenwick::Fenwick;
use crate::{Grammar, Symbol};

pub struct Written {
    pub tokens: Vec<Token>,
    /// The grammar's number for the rule of each tuple, in order.
    pub tuple_rules: Vec<u32>,
}

pub fn write(grammar: &Grammar, stream: Stream, monitor: &Monitor) -> Result<Written> {
    let mut written = Written {
        tokens: memory::vec_with_capacity(grammar.size() + grammar.rule_count())?,
        tuple_rules: Vec::new(),
    };
    if stream == Stream::Simple {
        for (rule, side) in grammar.right_sides().enumerate() {
            monitor.check()?;
            written.tokens.extend((rule > 0).then_some(Token::Mark));
            (written.tokens).extend(side.iter().copied().map(Token::Symbol));
        }
    } else {
        Pointers::new(grammar, stream).write(&mut written, monitor)?;
    }
    Ok(written)
}

/// Where a rule was spelled out.
#[derive(Clone, Copy, Default)]
struct Spelling {
    /// The range of the rule's first appearance among the tokens other than marks. `end` is 0 until
    /// that appearance is complete.
    begin: u32,
    end: u32,
    /// How many rules began their first appearance earlier, which is the number of this rule's
    /// mark.
    mark: u32,
    /// The rules that first appear inside this rule have the numbers from `lowest_inside` up to
    /// this rule's own.
    lowest_inside: u32,
    /// The innermost enclosing rule that the decoder already knows.
    parent: u32,
    /// The decoder's number for this rule; 0 until the rule's tuple has been written.
    label: u32,
}

/// Tracks the decoder's state, to tell it where each first appearance stands. The decoder *knows* a
/// rule from its tuple on, when it folds the first appearance into one symbol.
struct Pointers<'a> {
    grammar: &'a Grammar,
    stream: Stream,
    spellings: Vec<Spelling>,
    /// What the decoder has removed from its grammar, by position. In the marker stream, 1 for each
    /// used mark. In the LZ77 stream, each known rule's current length less one, at the rule's last
    /// token.
    removed: Fenwick,
}

impl<'a> Pointers<'a> {
    fn new(grammar: &'a Grammar, stream: Stream) -> Self {
        Self {
            grammar,
            stream,
            spellings: vec![Spelling::default(); grammar.rule_count() + 1],
            removed: Fenwick::zeros(grammar.size()),
        }
    }

    fn write(mut self, written: &mut Written, monitor: &Monitor) -> Result<()> {
        let (mut place, mut begun, mut ended) = (0, 0, 0);
        let mut open = vec![(0, self.grammar.right_side(0))];
        while let Some((current, rest)) = open.last_mut() {
            monitor.check()?;
            let Some(&symbol) = rest.split_off_first() else {
                self.spellings[*current].end = place;
                ended += 1;
                open.pop();
                continue;
            };
            let token = match symbol.rule().map(|rule| (rule, &mut self.spellings[rule])) {
                None => Token::Symbol(symbol),
                Some((rule, spelling)) if spelling.end == 0 => {
                    (spelling.begin, spelling.mark, spelling.lowest_inside) =
                        (place, begun, ended + 1);
                    begun += 1;
                    open.push((rule, self.grammar.right_side(rule)));
                    (written.tokens).extend((self.stream == Stream::Marker).then_some(Token::Mark));
                    continue;
                }
                Some((rule, spelling)) if spelling.label == 0 => {
                    written.tuple_rules.push(rule as u32);
                    spelling.label = written.tuple_rules.len() as u32;
                    Token::Tuple(self.point_at(rule, symbol.is_complement()))
                }
                Some((_, spelling)) => {
                    let label = Symbol::of_rule(spelling.label as usize);
                    Token::Symbol(label.complement_if(symbol.is_complement()))
                }
            };
            written.tokens.push(token);
            place += 1;
        }
        Ok(())
    }

    fn point_at(&mut self, rule: usize, complement: bool) -> Tuple {
        let length = self.adopt_unknown_inside(rule);
        let spelling = self.spellings[rule];
        let (rule, offset) = if self.stream == Stream::Marker {
            let used_before = self.removed.sum_before(spelling.mark as usize);
            self.removed.add(spelling.mark as usize, 1);
            (0, spelling.mark - used_before)
        } else {
            let parent = self.spellings[spelling.parent as usize];
            let [from, to] = [parent.begin, spelling.begin]
                .map(|place| place.wrapping_sub(self.removed.sum_before(place as usize)));
            let folded = length as i32 - 1;
            self.removed.add(spelling.end as usize - 1, folded);
            if spelling.parent != 0 {
                self.removed.add(parent.end as usize - 1, -folded);
            }
            (parent.label, to.wrapping_sub(from))
        };
        Tuple {
            rule,
            offset,
            length,
            complement,
        }
    }

    /// Makes `rule` the parent of the unknown rules that are spelled out inside it, and returns its
    /// length as the decoder sees it, with those expanded. The time is proportional to that length,
    /// and the lengths of all rules add up to no more than the sequence's.
    fn adopt_unknown_inside(&mut self, rule: usize) -> u32 {
        let mut length = self.grammar.right_side(rule).len();
        let mut inner = rule - 1;
        while inner >= self.spellings[rule].lowest_inside as usize {
            let spelling = &mut self.spellings[inner];
            if spelling.label == 0 {
                spelling.parent = rule as u32;
                length += self.grammar.right_side(inner).len() - 1;
                inner -= 1;
            } else {
                inner = spelling.lowest_inside as usize - 1;
            }
        }
        length as u32
    }
}
