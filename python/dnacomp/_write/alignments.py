"""Decides whether the gaps of a multiple alignment get fillers: bases that keep its rows in step.

Fillers pay where rows have many indels of their own. They cost where most columns are nearly empty.
"""

from __future__ import annotations

from collections.abc import Sequence

from .._bases import Bases
from .._methods.copy.matches import quick_size
from .._methods.interface import Context
from .._native import seq

_MIN_SAMPLE_BASES = 1 << 20
_MIN_SAMPLE_ROWS = 16
# Fillers must save 2%, since they add bases to search and to decode.
_MAX_SIZE_RATIO = 0.98
# Fillers need a superblock, whose frames add about this many bytes.
_FRAMING_BYTES = 80


def with_fillers(bases: Bases, streams: Sequence[bytes], context: Context) -> Bases | None:
    """The bases with fillers added, or `None` unless fillers make a sample code smaller."""
    if (found := seq.add_fillers(bases, streams)) is None:
        return None
    packed, length, columns = found
    filled = Bases(packed, length)
    share = min(1, max(_MIN_SAMPLE_BASES, _MIN_SAMPLE_ROWS * columns) / length)
    with_them, without = (quick_size(_start(each, share), context) for each in (filled, bases))
    return filled if with_them + _FRAMING_BYTES < _MAX_SIZE_RATIO * without else None


def _start(bases: Bases, share: float) -> Bases:
    size = int(bases.length * share) // 4
    return Bases(memoryview(bases.packed)[:size], 4 * size)
