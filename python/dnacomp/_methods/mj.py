"""Codes each window as bases and as pointers to its own earlier runs.

The scheme is Milosavljevic and Jurka's, with the cheaper pointers of Powell, Dowe, Allison and Dix,
"Discovering simple DNA sequences by compression".
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from .._bases import Bases
from .._errors import damaged
from .._levels import Level
from .._native import Monitor, mj
from .._varint import Cursor, varint
from .interface import Codec, Coded, Context, Description, Method, Plan
from .options import Choice, Integer, Option, Switch

_CODEC_ID = 20
_BLOCK_BYTES = 32 << 20

SCORINGS = Choice(("fixed", "recosted", "greedy", "optimal"))
WINDOWS = Integer(2, mj.MAX_WINDOW)
_ORDERS = Integer(0, mj.MAX_ORDER)
_PAPERS_ORDERS = {"max_order": 5, "pointer_order": 0}
_PROBABILITY_ONE = 1 << 16
_MAX_GEOMETRIC_PASSES = 4

_OPTIONS = (
    Option(
        "compressor",
        Integer(1, 3),
        3,
        "1: equal probabilities, 2: adaptive ones, 3: Markov models (the default)",
    ),
    Option("scoring", SCORINGS, "greedy", "how pointers are chosen and coded; default: greedy"),
    Option("window", WINDOWS, 128, "bases per window; default: 128"),
    Option("max_order", _ORDERS, None, "highest order in windows without pointers; default: 5"),
    Option("pointer_order", _ORDERS, None, "order in windows with pointers; default: 0"),
    Option("geometric_lengths", Switch(), False, "model run lengths as geometric, not uniform"),
)


class Variant(NamedTuple):
    """The options in force, which the payload's header stores."""

    compressor: int
    scoring: str
    window: int
    max_order: int
    pointer_order: int
    geometric_stop: int = 0
    """The probability that a run stops, in 65536ths; 0 for uniform lengths."""


class _Pass(NamedTuple):
    """One encoding of the block, with how many pointers it has and how many bases they copy."""

    payload: bytes
    pointers: int
    copied: int

    def estimated_stop(self) -> int:
        """The geometric parameter of minimum message length, (N + 1) / (sum of lengths + 3/2)."""
        return max(1, _PROBABILITY_ONE * (2 * self.pointers + 2) // (2 * self.copied + 3))


def _plan(level: Level, options: Mapping[str, Any]) -> Plan:
    compressor, scoring = options["compressor"], options["scoring"]
    orders = dict(_PAPERS_ORDERS) if compressor == 3 else dict.fromkeys(_PAPERS_ORDERS, 0)
    for name in orders:
        if options[name] is not None:
            if compressor != 3:
                raise ValueError(f"{name} is for compressor 3, not {compressor}")
            orders[name] = options[name]
    geometric = options["geometric_lengths"]
    if geometric and scoring not in ("greedy", "optimal"):
        raise ValueError(f"geometric_lengths needs scoring 'greedy' or 'optimal', not {scoring!r}")
    variant = Variant(compressor, scoring, options["window"], **orders)

    def encode(bases: Bases, context: Context) -> Coded:
        coded = _encode(bases, variant, context.monitor)
        if geometric:
            coded = _with_geometric_lengths(bases, variant, coded, context.monitor)
        return Coded(_CODEC_ID, coded.payload)

    return Plan(encode, _BLOCK_BYTES, skips_zstd=True)


def _with_geometric_lengths(
    bases: Bases, variant: Variant, latest: _Pass, monitor: Monitor
) -> _Pass:
    """Estimates `geometric_stop` from a parse and parses again, until the estimate repeats."""
    passes: dict[int, _Pass] = {}
    while (stop := latest.estimated_stop()) not in passes and len(passes) < _MAX_GEOMETRIC_PASSES:
        latest = passes[stop] = _encode(bases, variant._replace(geometric_stop=stop), monitor)
    return min(passes.values(), key=lambda one: len(one.payload))


def _encode(bases: Bases, variant: Variant, monitor: Monitor) -> _Pass:
    stream, pointer_windows, pointers, copied = mj.encode(bases, variant, monitor)
    kind = variant.compressor << 2 | SCORINGS.names.index(variant.scoring)
    header = b"".join(map(varint, (kind, *variant[2:], pointer_windows)))
    return _Pass(header + stream, pointers, copied)


def _parse_header(cursor: Cursor) -> tuple[Variant, int]:
    compressor, scoring = divmod(cursor.number(), 4)
    window, max_order, pointer_order, stop, pointer_windows = (cursor.number() for _ in range(5))
    if not (
        1 <= compressor <= 3
        and WINDOWS.lowest <= window <= mj.MAX_WINDOW
        and max(max_order, pointer_order) <= (mj.MAX_ORDER if compressor == 3 else 0)
        and stop < (_PROBABILITY_ONE if scoring >= SCORINGS.names.index("greedy") else 1)
    ):
        raise damaged("an mj payload has impossible parameters")
    variant = Variant(compressor, SCORINGS.names[scoring], window, max_order, pointer_order, stop)
    return variant, pointer_windows


def _decode(payload: memoryview, count: int, context: Context) -> bytes:
    cursor = Cursor(payload)
    variant, _ = _parse_header(cursor)
    return mj.decode(cursor.rest(), variant, count, context.monitor)


def _describe(payload: memoryview, count: int, window: int) -> Description:
    variant, pointer_windows = _parse_header(Cursor(payload))
    details = variant._asdict()
    if stop := details.pop("geometric_stop"):
        details["mean_run_length"] = _PROBABILITY_ONE / stop
    details |= {"windows": -(-count // variant.window), "pointer_windows": pointer_windows}
    contexts = sum(4**order for order in range(max(variant.max_order, variant.pointer_order) + 1))
    return Description(16 * (contexts + variant.window), details)


METHOD = Method(_plan, _OPTIONS)
CODECS = {_CODEC_ID: Codec("mj", _decode, _describe)}
