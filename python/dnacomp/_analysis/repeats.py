"""Finds repeats as Milosavljevic and Jurka did: in the windows that pointers compress."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from .._arguments import integer
from .._methods.mj import SCORINGS, WINDOWS
from .._methods.options import Real
from .._native import Monitor, mj
from .sequence import SequenceLike, read_records
from .waiting import interruptibly

# Chance then gives a significant window anywhere with a probability of at most 2**-7.
_SIGNIFICANCE_BITS = 7


@dataclass(frozen=True, kw_only=True, slots=True)
class Segment:
    """A stretch of a record, 0-based and half-open. N and gaps count as positions."""

    record: str | None
    """The first word of the record's header; `None` for a bare sequence."""
    start: int
    end: int


@dataclass(frozen=True, kw_only=True, slots=True)
class Window(Segment):
    bits: float
    """The length of its encoding."""
    saving: float
    """How many bits that is below two bits a base."""
    parse: str
    """Its tokens with dashes between, each pointer spelled out: `T-G-T-A-C-GTAC-C-G-T`."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Repeats:
    threshold: float
    windows: list[Window]
    """Those that save more than `threshold` bits, in the order of the input."""
    segments: list[Segment]
    """The same, with windows that overlap or touch merged."""


def repeats(
    seq: SequenceLike,
    window: int = 128,
    overlap: int = 64,
    *,
    scoring: str = "greedy",
    threshold: float | None = None,
) -> Repeats:
    """The windows of `seq` that pointers to their own earlier runs compress significantly.

    `seq` is sequence text, bare or FASTA, or a `pathlib.Path`. `scoring` is "fixed", "recosted",
    "greedy" or "optimal". `threshold` is the saving in bits that a window must pass: by default
    7 + log2 of the number of bases, and `-math.inf` to get every window. No window spans two
    records or a letter other than A, C, G, T and U; the last before such a break may be shorter.
    """
    window = WINDOWS.check("window", window)
    step = window - integer(f"overlap, with a window of {window},", overlap, 0, window - 1)
    scoring = SCORINGS.check("scoring", scoring)
    if threshold is not None:
        threshold = Real(-math.inf, math.inf).check("threshold", threshold)
    records = read_records(seq)
    size = sum(len(record.residues) for record in records)
    others = sum(len(record.residues.translate(None, b"ACGT")) for record in records)
    least = _SIGNIFICANCE_BITS + math.log2(size - others) if threshold is None else threshold

    def scan(monitor: Monitor) -> Repeats:
        found = Repeats(threshold=least, windows=[], segments=[])
        for name, residues in records:
            windows = [
                Window(
                    record=name,
                    start=start,
                    end=end,
                    bits=bits,
                    saving=2 * (end - start) - bits,
                    parse=parse,
                )
                for start, end, bits, parse in mj.scan(
                    residues, window, step, scoring, least, monitor
                )
            ]
            found.windows.extend(windows)
            found.segments.extend(merged(windows))
        return found

    return interruptibly(scan, size * window // step)


def merged(windows: Iterable[Segment]) -> list[Segment]:
    """Joins the windows of one record that overlap or touch."""
    segments: list[Segment] = []
    for window in windows:
        if segments and window.start <= segments[-1].end:
            segments[-1] = replace(segments[-1], end=window.end)
        else:
            segments.append(Segment(record=window.record, start=window.start, end=window.end))
    return segments
