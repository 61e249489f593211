"""The bits that the mixing model spends at each position of a sequence."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._api.reference import Reference, load_reference
from .._arguments import integer, thread_count
from .._bases import bases_of
from .._levels import LEVELS, MIX_LEVELS
from .._methods import mix
from .._methods.interface import Context
from .._methods.options import Switch
from .._pipeline import interruptibly
from .._records.record import Record
from .defaults import DEFAULT_LEVEL
from .sequence import read_records
from .sources import SequenceLike

Bits: TypeAlias = NDArray[np.float32]

# Records share a model up to this many positions, as they share a block of an archive.
_BATCH_POSITIONS = 256 << 20
_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")


class Batch(NamedTuple):
    """Some records, end to end."""

    names: list[str | None]
    lengths: list[int]
    residues: bytes

    def by_record(self, bits: Bits) -> Iterator[tuple[str | None, Bits]]:
        start = 0
        for name, length in zip(self.names, self.lengths, strict=True):
            yield name, bits[start : start + length]
            start += length


def profile(
    seq: SequenceLike,
    level: int = DEFAULT_LEVEL,
    *,
    reference: Reference | None = None,
    reverse: bool = False,
    fast: bool = False,
    threads: int | None = None,
) -> Bits:
    """The bits at each position of `seq`, with its records end to end, and NaN at N and gaps.

    A base costs about 2 bits if nothing predicts it, and almost none in a repeat of what came
    before or of `reference`. `level`, from 5 to 9, chooses the model. `reverse` reads the other
    strand, from the end, and gives the bits in the same places. `fast` reads many stretches side by
    side on `threads`, as compression does, so the full cost may fall on any copy of a repeat.
    """
    profiler = Profiler(level, reference, fast, threads)
    reverse = Switch().check("reverse", reverse)
    parts = [profiler.bits(batch.residues, reverse=reverse) for batch in batches(seq)]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


class Profiler:
    """Checked arguments, ready to profile any number of inputs."""

    def __init__(
        self, level: int, reference: Reference | None, fast: bool, threads: int | None
    ) -> None:
        self._level = LEVELS[integer("level", level, min(MIX_LEVELS), max(MIX_LEVELS))]
        self._in_order = not Switch().check("fast", fast)
        self._threads = thread_count(threads)
        self._window = [] if (bases := load_reference(reference)) is None else [bases]

    def bits(self, residues: bytes, *, reverse: bool) -> Bits:
        if reverse:
            bits = self.bits(residues.translate(_COMPLEMENT)[::-1], reverse=False)
            return np.ascontiguousarray(bits[::-1])
        bases = bases_of([residues])
        if not bases.length:
            return np.full(len(residues), np.nan, np.float32)
        measure = partial(mix.profile, self._level, bases, residues, self._in_order)
        floats = interruptibly(
            lambda monitor: measure(Context(monitor, self._threads, self._window)),
            bases.length + sum(part.length for part in self._window),
        )
        return np.frombuffer(floats, np.float32)


def batches(seq: SequenceLike) -> Iterator[Batch]:
    records: list[Record] = []
    size = 0
    for record in read_records(seq):
        if records and size + len(record.residues) > _BATCH_POSITIONS:
            yield _drained(records)
            size = 0
        records.append(record)
        size += len(record.residues)
    yield _drained(records)


def _drained(records: list[Record]) -> Batch:
    names, parts = [one.name for one in records], [one.residues for one in records]
    records.clear()
    return Batch(names, list(map(len, parts)), b"".join(parts))
