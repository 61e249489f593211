//! From a stream of tokens back to the grammar.

use dnacomp_runtime::{Error, Monitor, Result};

use super::{Stream, Token, Tuple};
use crate::fenwick::Fenwick;
use crate::{Grammar, Symbol};

const WRONG_LENGTH: Error = Error::Corrupt("a grammar does not derive its block's bases");
const UNKNOWN_RULE: Error = Error::Corrupt("a grammar uses a rule that it does not have");
const SHORT_RULE: Error = Error::Corrupt("a rule has fewer than two symbols");
const BAD_POINTER: Error = Error::Corrupt("a pointer leads outside the grammar");
const STRAY_TOKEN: Error = Error::Corrupt("a symbol stream has a token out of place");

/// Reads the grammar that `tokens` spell, which must derive `bases` bases. Even for damaged tokens,
/// the time is near-linear in their number plus `bases`.
pub fn read(
    tokens: impl Iterator<Item = Result<Token>>,
    stream: Stream,
    bases: usize,
    monitor: &Monitor,
) -> Result<Grammar> {
    let tokens = tokens.map(|token| monitor.check().and(token));
    let rules = match stream {
        Stream::Simple => read_simple(tokens)?,
        _ => read_with_pointers(tokens, stream, bases)?,
    };
    let grammar = Grammar::from_rules(&rules, monitor)?;
    if grammar.derived_lengths()[0] as usize != bases {
        return Err(WRONG_LENGTH);
    }
    Ok(grammar)
}

fn read_simple(tokens: impl Iterator<Item = Result<Token>>) -> Result<Vec<Vec<Symbol>>> {
    let (mut rules, mut side) = (Vec::new(), Vec::new());
    for token in tokens {
        match token? {
            Token::Symbol(symbol) => side.push(symbol),
            Token::Mark if side.len() < 2 => return Err(SHORT_RULE),
            Token::Mark => rules.push(std::mem::take(&mut side)),
            Token::Tuple(_) => return Err(STRAY_TOKEN),
        }
    }
    if side.len() < 2 && !rules.is_empty() {
        return Err(SHORT_RULE);
    }
    rules.push(side);
    for (rule, side) in rules.iter().enumerate() {
        // A rule may use only earlier rules, which rules out cycles.
        let limit = if rule == 0 { rules.len() } else { rule };
        if side.iter().any(|symbol| symbol.rule() >= Some(limit)) {
            return Err(UNKNOWN_RULE);
        }
    }
    Ok(rules)
}

fn read_with_pointers(
    tokens: impl Iterator<Item = Result<Token>>,
    stream: Stream,
    bases: usize,
) -> Result<Vec<Vec<Symbol>>> {
    let mut draft = Draft {
        sides: vec![Side::default()],
        derived: vec![0],
        marks: Vec::new(),
        unused_marks: Fenwick::default(),
    };
    for token in tokens {
        match token? {
            Token::Symbol(symbol) => draft.append(symbol)?,
            Token::Mark if stream == Stream::Marker => draft.add_mark(),
            Token::Mark => return Err(STRAY_TOKEN),
            Token::Tuple(tuple) => {
                let place = draft.locate(tuple, stream).ok_or(BAD_POINTER)?;
                let symbol = draft.fold(place, tuple.length)?;
                draft.append(symbol.complement_if(tuple.complement))?;
            }
        }
        if draft.derived[0] as usize > bases {
            return Err(WRONG_LENGTH);
        }
    }
    draft.sides.into_iter().map(Side::into_symbols).collect()
}

#[derive(Clone, Copy)]
enum Item {
    Symbol(Symbol),
    Mark(u32),
}

/// A right-hand side under construction, in which a stretch of symbols can be *folded*: replaced by
/// the symbol of a new rule.
#[derive(Default)]
struct Side {
    /// Each item, and the slot of the next one that has not been folded away.
    slots: Vec<(Item, u32)>,
    /// A one for each slot that has not been folded away.
    present: Fenwick,
    symbols: u32,
}

impl Side {
    fn push(&mut self, item: Item) -> u32 {
        let slot = self.slots.len() as u32;
        self.slots.push((item, slot + 1));
        self.present.push(1);
        self.symbols += u32::from(matches!(item, Item::Symbol(_)));
        slot
    }

    fn into_symbols(self) -> Result<Vec<Symbol>> {
        std::iter::successors(self.slots.first(), |slot| self.slots.get(slot.1 as usize))
            .map(|slot| match slot.0 {
                Item::Symbol(symbol) => Ok(symbol),
                Item::Mark(_) => Err(STRAY_TOKEN),
            })
            .collect()
    }
}

#[derive(Clone, Copy)]
struct Place {
    rule: u32,
    slot: u32,
}

struct Draft {
    sides: Vec<Side>,
    /// How many bases each rule derives.
    derived: Vec<u32>,
    marks: Vec<Place>,
    unused_marks: Fenwick,
}

impl Draft {
    fn derived_by(&self, symbol: Symbol) -> Result<u32> {
        (symbol.rule()).map_or(Ok(1), |rule| {
            self.derived.get(rule).copied().ok_or(UNKNOWN_RULE)
        })
    }

    fn append(&mut self, symbol: Symbol) -> Result<()> {
        self.derived[0] += self.derived_by(symbol)?;
        self.sides[0].push(Item::Symbol(symbol));
        Ok(())
    }

    fn add_mark(&mut self) {
        let slot = self.sides[0].push(Item::Mark(self.marks.len() as u32));
        self.marks.push(Place { rule: 0, slot });
        self.unused_marks.push(1);
    }

    /// The slot that `tuple` points at. In the marker stream, this also marks that slot's mark as
    /// used.
    fn locate(&mut self, tuple: Tuple, stream: Stream) -> Option<Place> {
        if stream == Stream::Marker {
            let (mark, _) = self.unused_marks.search(tuple.offset);
            self.unused_marks.add(mark, -1);
            return self.marks.get(mark).copied();
        }
        let (slot, _) = (self.sides.get(tuple.rule as usize)?.present).search(tuple.offset);
        Some(Place {
            rule: tuple.rule,
            slot: slot as u32,
        })
    }

    /// Moves the `length` symbols from `place` into a new rule, whose symbol takes their place.
    fn fold(&mut self, place: Place, length: u32) -> Result<Symbol> {
        let (holder, rule) = (place.rule as usize, self.sides.len());
        if length < 2 || holder != 0 && length >= self.sides[holder].symbols {
            return Err(SHORT_RULE);
        }
        let (mut side, mut derived, mut slot) = (Side::default(), 0, place.slot);
        while side.symbols < length {
            let slots = &self.sides[holder].slots;
            let (item, next) = *slots.get(slot as usize).ok_or(BAD_POINTER)?;
            match item {
                Item::Symbol(symbol) => {
                    derived += self.derived_by(symbol)?;
                    side.push(item);
                }
                Item::Mark(_) if slot == place.slot => {}
                // Each mark inside the rule stands for a rule of at least two symbols, so there
                // cannot be this many marks.
                Item::Mark(_) if side.slots.len() as u32 - side.symbols >= length => {
                    return Err(STRAY_TOKEN);
                }
                Item::Mark(mark) => {
                    self.marks[mark as usize] = Place {
                        rule: rule as u32,
                        slot: side.push(item),
                    };
                }
            }
            if slot != place.slot {
                self.sides[holder].present.add(slot as usize, -1);
            }
            slot = next;
        }
        let symbol = Symbol::of_rule(rule);
        self.sides[holder].slots[place.slot as usize] = (Item::Symbol(symbol), slot);
        self.sides[holder].symbols -= length - 1;
        self.sides.push(side);
        self.derived.push(derived);
        Ok(symbol)
    }
}
