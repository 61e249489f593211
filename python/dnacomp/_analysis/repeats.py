"""Finds repeats as Milosavljevic and Jurka did: as windows that LZ-style pointers compress."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from .._arguments import integer
from .._methods.mj import SCORINGS, WINDOWS
from .._methods.options import Real
from .._native import Monitor, mj
from .._pipeline import interruptibly
from .._records.record import Record
from .sequence import read_records
from .sources import SequenceLike

# Chance then gives a significant window anywhere with a probability of at most 2**-7.
_SIGNIFICANCE_BITS = 7


@dataclass(frozen=True, kw_only=True, slots=True)
class Segment:
    """A stretch of a record, 0-based and half-open. N and gaps count as positions."""

    record: str | None
    """The first word of the record's header; `None` for a bare sequence."""
    start: int
    end: int
    saving: float
    """Bits below two bits a base. For a segment: the most that its windows save without overlap."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Window(Segment):
    bits: float
    """The length of the window's encoding."""
    parse: str
    """The window's tokens, with each pointer spelled out as bases: `T-G-T-A-C-GTAC-C-G-T`."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Repeats:
    threshold: float
    windows: list[Window]
    """The windows that save more than `threshold` bits, in the order of the input."""
    segments: list[Segment]
    """The ranges that `windows` cover: windows that overlap or touch are merged into one."""


def repeats(
    seq: SequenceLike,
    window: int = 128,
    overlap: int = 64,
    *,
    scoring: str = "greedy",
    threshold: float | None = None,
) -> Repeats:
    """The windows of `seq` that pointers to their own earlier runs compress significantly.

    `scoring` is "fixed", "recosted", "greedy" or "optimal". `threshold` is the saving in bits that
    a window must pass: by default 7 + log2 of the number of bases, and `-math.inf` to get every
    window. No window spans two records or a letter other than A, C, G, T and U; the last before
    such a break may be shorter.
    """
    return repeat_finder(window, overlap, scoring, threshold)(seq)


def repeat_finder(
    window: int, overlap: int, scoring: str, threshold: float | None
) -> Callable[[SequenceLike], Repeats]:
    """Checks the arguments, before any input is read."""
    window = WINDOWS.check("window", window)
    step = window - integer(f"overlap, with a window of {window},", overlap, 0, window - 1)
    scoring = SCORINGS.check("scoring", scoring)
    if threshold is not None:
        threshold = Real(-math.inf, math.inf).check("threshold", threshold)

    def scan(records: Iterable[Record], least: float, monitor: Monitor) -> Repeats:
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

    def find(seq: SequenceLike) -> Repeats:
        records = list(read_records(seq))
        bases = sum(record.count_bases() for record in records)
        least = _SIGNIFICANCE_BITS + math.log2(bases) if threshold is None else threshold
        return interruptibly(lambda monitor: scan(records, least, monitor), bases * window // step)

    return find


def merged(windows: Iterable[Segment]) -> list[Segment]:
    """Joins the windows of one record that overlap or touch."""
    runs: list[list[Segment]] = []
    for window in windows:
        if not runs or window.start > runs[-1][-1].end:
            runs.append([])
        runs[-1].append(window)
    return [
        Segment(record=run[0].record, start=run[0].start, end=run[-1].end, saving=_saving(run))
        for run in runs
    ]


def _saving(windows: Sequence[Segment]) -> float:
    """A plain sum would count twice what overlapping windows share."""
    ends = [window.end for window in windows]
    best_of_first = [0.0]
    for window in windows:
        with_it = best_of_first[bisect_right(ends, window.start)] + window.saving
        best_of_first.append(max(best_of_first[-1], with_it))
    return best_of_first[-1]
