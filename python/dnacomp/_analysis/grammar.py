"""The grammar of a sequence, as Sequitur or GTAC infers it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any, TypeAlias

from .. import _methods
from .._bases import Bases
from .._errors import LimitError
from .._methods.grammars import STREAMS
from .._methods.gtac import A_AND_R_VARIABLES, GTAC
from .._methods.options import Choice, Option, check_options
from .._methods.sequitur import SEQUITUR
from .._native import Monitor
from .._native import grammar as native
from .._pipeline import interruptibly
from .sequence import read_bases
from .sources import SequenceLike

MAX_BASES = native.MAX_BASES
METHODS = {method.name: method for method in (SEQUITUR, GTAC)}

Token: TypeAlias = str | tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Statistics:
    bases: int
    productions: int
    """Rules, the start rule included."""
    rhs_length: int
    """Symbols on all right-hand sides."""
    longest_repeat: int
    """Bases in the longest rule besides the start rule."""
    max_repeats: int
    """Uses of the most used rule, complements included."""
    entropy: float
    """GTAC's estimate for this grammar, in bits per base. It is not the size of any archive."""


class Grammar:
    """Rules that derive one sequence; `dnacomp.grammar` makes them.

    A symbol is a base (`"A"`, `"C"`, `"G"`, `"T"`), a rule (`"R1"`, `"R2"`, ...) or the reverse
    complement of a rule (`"R1'"`). The start rule is `"S"`. A rule uses only lower-numbered ones.
    With `a_and_r_variables`, the name of a rule that is never complemented begins with A instead.
    """

    def __init__(self, grammar: native.Grammar) -> None:
        if not isinstance(grammar, native.Grammar):
            raise TypeError("a Grammar comes from dnacomp.grammar(seq)")
        self._native = grammar

    @cached_property
    def rules(self) -> Mapping[str, tuple[str, ...]]:
        """The right-hand side of each rule, the start rule first."""
        names = self._symbol_names()
        sides = (tuple(map(names.__getitem__, side)) for side in self._native.right_sides())
        return MappingProxyType(dict(zip(["S", *names[4::2]], sides, strict=True)))

    @cached_property
    def statistics(self) -> Statistics:
        """`bases`, `productions`, `rhs_length`, `longest_repeat`, `max_repeats` and `entropy`."""
        bases, productions, rhs_length, longest, most, bits = self._native.statistics()
        return Statistics(bases, productions, rhs_length, longest, most, bits / bases)

    def expand(self, symbol: str = "S") -> str:
        """The bases that `symbol` derives, in upper case; by default the whole sequence."""
        if not isinstance(symbol, str):
            raise TypeError(f"symbol must be a str, such as 'R1', not {type(symbol).__name__}")
        if symbol in ("A", "C", "G", "T"):
            return symbol
        match = re.fullmatch(r"(?:S|([AR])([1-9][0-9]{0,9}))(')?", symbol)
        rule = int(match[2] or 0) if match else 0
        if (
            match is None
            or rule >= self.statistics.productions
            or (rule and match[1] != self._rule_letter(rule))
        ):
            raise ValueError(f"symbol {symbol!r} is not in the grammar")
        return interruptibly(
            lambda monitor: self._native.letters(rule, bool(match[3]), monitor),
            0 if rule else self.statistics.bases,
        )

    def stream(self, kind: str = "lz77") -> list[Token]:
        """The symbol stream "lz77", "marker" or "simple": symbols, `"#"` and tuples.

        A tuple is `(rule, offset, length, complement)` in "lz77" and `(offset, length, complement)`
        in "marker". Those two streams number the rules afresh: the n-th tuple makes rule `Rn`.
        """
        kind = STREAMS.check("kind", kind)
        names: dict[object, str] = {None: "#", **dict(enumerate(self._symbol_names()))}
        tokens = self._native.tokens(kind, Monitor())
        return [token if isinstance(token, tuple) else names[token] for token in tokens]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Grammar):
            return NotImplemented
        return type(self) is type(other) and self._native == other._native

    def __hash__(self) -> int:
        return hash(self.statistics)

    def __reduce__(self) -> tuple[Callable[..., Grammar], tuple[Any, ...]]:
        return _unpickled, (self._native.encode("lz77", Monitor()), self.statistics.bases)

    def __repr__(self) -> str:
        found = self.statistics
        return f"<Grammar of {found.bases:,} bases: {found.productions:,} rules>"

    def _symbol_names(self) -> list[str]:
        rules = range(1, self.statistics.productions)
        names = (f"{self._rule_letter(rule)}{rule}" for rule in rules)
        return [*"ACGT", *(name + prime for name in names for prime in ("", "'"))]

    def _rule_letter(self, rule: int) -> str:
        return "R"


class _AAndRGrammar(Grammar):
    """GTAC's grammar with the paper's two kinds of variable. The codec cannot hold it."""

    def __init__(self, grammar: native.Grammar, reverse_complements: bool) -> None:
        super().__init__(grammar)
        self._reverse_complements = reverse_complements
        """The option also decides ties, so the rules alone do not show how to infer them again."""

    def stream(self, kind: str = "lz77") -> list[Token]:
        _check_a_and_r_stream(STREAMS.check("kind", kind))
        return super().stream(kind)

    def __reduce__(self) -> tuple[Callable[..., Grammar], tuple[Any, ...]]:
        bases = Bases(self._native.packed(Monitor()), self.statistics.bases)
        return _inferred_again, (bases, self._reverse_complements)

    @cached_property
    def _r_rules(self) -> set[int]:
        # Symbols 0 to 3 are the bases, and 2r + 3 is the reverse complement of rule r.
        symbols = set().union(*self._native.right_sides())
        return {symbol // 2 - 1 for symbol in symbols if symbol > 3 and symbol % 2}

    def _rule_letter(self, rule: int) -> str:
        return "R" if rule in self._r_rules else "A"


def grammar(seq: SequenceLike, method: str = "sequitur", **options: Any) -> Grammar:
    """The grammar that `method`, "sequitur" or "gtac", infers for the A, C, G and T of `seq`.

    Its records are joined. Past 67,108,864 bases it is refused with a `LimitError`. The options
    are those of `compress`, except that `prune` is off: `reverse_complements=True`,
    `kieffer_yang=False` (sequitur only), `prune=False`, `prune_offset=0`, and `stream="lz77"`,
    whose costs the pruning weighs. "gtac" also takes `a_and_r_variables=False`, for its paper's
    two kinds of variable; that grammar cannot be pruned, and has only the "simple" stream.
    """
    return grammar_maker(method, options)(read_bases(seq, MAX_BASES))


def options_of(method: str) -> list[Option]:
    """A method's options as analysis has them: the grammar is shown as inferred, unpruned."""
    options = [
        option._replace(default=False, help=option.help.replace("default: on", "default: off"))
        if option.name == "prune"
        else option
        for option in METHODS[Choice(tuple(METHODS)).check("method", method)].options
    ]
    return [*options, A_AND_R_VARIABLES] if method == GTAC.name else options


def refuse_a_and_r_variables(method: str, options: Mapping[str, Any]) -> None:
    """Raises an error if a method other than "gtac" is given that option."""
    if method != GTAC.name and A_AND_R_VARIABLES.name in options:
        raise ValueError(f"option {A_AND_R_VARIABLES.name!r} is for method 'gtac', not {method!r}")


def grammar_maker(method: str, options: Mapping[str, Any]) -> Callable[[Bases], Grammar]:
    """Checks the arguments, before any input is read."""
    known = options_of(method)
    refuse_a_and_r_variables(method, options)
    for name in options.keys() - {option.name for option in known}:
        raise _methods.foreign_option_error(name, method)
    checked = check_options(known, options)
    build = METHODS[method].builder(checked)
    kind: Callable[[native.Grammar], Grammar] = Grammar
    if checked.get(A_AND_R_VARIABLES.name):
        kind = partial(_AAndRGrammar, reverse_complements=checked["reverse_complements"])
        if checked["prune"]:
            raise ValueError("a grammar with a_and_r_variables cannot be pruned")
        _check_a_and_r_stream(options.get("stream") or "simple")

    def make(bases: Bases) -> Grammar:
        if bases.length > MAX_BASES:
            raise LimitError(f"a grammar may have {MAX_BASES:,} bases, not {bases.length:,}")
        return kind(interruptibly(lambda monitor: build(bases, monitor), bases.length))

    return make


def _check_a_and_r_stream(kind: str) -> None:
    if kind != "simple":
        raise ValueError(
            f"a grammar with a_and_r_variables has only the 'simple' stream, not {kind!r}"
        )


def _inferred_again(bases: Bases, reverse_complements: bool) -> Grammar:
    inferred = native.gtac(bases, reverse_complements, True, Monitor())
    return _AAndRGrammar(inferred, reverse_complements)


def _unpickled(payload: bytes, bases: int) -> Grammar:
    return Grammar(native.decode(payload, bases, Monitor()))
