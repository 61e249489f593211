"""The compression distance between every two of some sequences."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing, nullcontext
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arguments import integer, thread_count
from .._bases import Bases, bases_of
from .._errors import Error, LimitError, about
from .._levels import MIX_LEVELS
from .._native import Monitor
from .._pipeline import Job, Pipeline
from .._tasks import Tasks, checked_executor
from .conditional import MAX_BASES, conditional_sizes
from .defaults import DEFAULT_LEVEL
from .sequence import read_bases, read_members, read_records
from .sources import SequenceLike, is_collection

_MAX_SEQUENCES = 20_000
# A task is about this much work, in bases; setting up one coding counts as `_BASES_PER_START`.
_BASES_PER_TASK = 4_000_000
_BASES_PER_START = 20_000
_NO_BASES = Bases(b"", 0)


def distance(
    seqs: Iterable[SequenceLike] | Mapping[str, SequenceLike] | SequenceLike,
    level: int = DEFAULT_LEVEL,
    *,
    threads: int | None = None,
    executor: Executor | None = None,
) -> NDArray[np.float64]:
    """A symmetric matrix of distances, from 0 for the same bases to 1 for nothing in common.

    It has a row for each of `seqs`, whose records are joined, or for each value of a mapping. One
    path or text in place of a list gives a row for each of its records, and a `Collection` one for
    each member. Strand does not matter.

    `level`, from 5 to 9, chooses the model: higher ones are slower and find remoter relatives.

    `executor` is any `concurrent.futures` executor or a Dask client. Its tasks take one thread
    unless `threads` says otherwise. Neither changes the result.
    """
    level = integer("level", level, min(MIX_LEVELS), max(MIX_LEVELS))
    thread_count(threads)
    executor = None if executor is None else checked_executor(executor)
    if is_collection(seqs):
        sequences = [bases for _, bases in member_bases(seqs)]
    elif _is_one_source(seqs):
        sequences = [bases for _, bases in record_bases(seqs)]
    else:
        sequences = list(_each_read(seqs))
    return distance_matrix(sequences, level, threads, executor)


def whole_bases(seq: SequenceLike) -> Bases:
    return _checked(read_bases(seq))


def record_bases(seq: SequenceLike) -> Iterator[tuple[str | None, Bases]]:
    for number, record in enumerate(read_records(seq), 1):
        _check_count(number)
        with about(f"record {number}" + (f" ({record.name})" if record.name else ""), Error):
            bases = _checked(bases_of([record.residues]))
        yield record.name, bases


def member_bases(seq: SequenceLike) -> Iterator[tuple[str | None, Bases]]:
    for number, (name, bases) in enumerate(read_members(seq), 1):
        _check_count(number)
        with nullcontext() if name is None else about(f"member {name}", Error):
            bases = _checked(bases)
        yield name, bases


def _checked(bases: Bases) -> Bases:
    if not bases.length:
        raise ValueError("it holds no bases: it is empty, or has no A, C, G, T or U")
    if bases.length > MAX_BASES:
        raise LimitError(f"it has {bases.length:,} bases, and distance takes {MAX_BASES:,}")
    # Executors pickle the bases, which a memoryview does not allow.
    return Bases(bytes(bases.packed), bases.length)


def _is_one_source(seqs: object) -> bool:
    """Whether `seqs` is one input. Most such objects are iterable, but yield letters or lines."""
    if isinstance(seqs, np.ndarray):
        return seqs.ndim < 2 and (seqs.dtype.kind in "iu" or seqs.dtype in ("S1", "U1"))
    is_plain = isinstance(seqs, str | bytes | bytearray | memoryview | os.PathLike)
    return is_plain or any(hasattr(seqs, name) for name in ("read", "reverse_complement"))


def _each_read(seqs: object) -> Iterator[Bases]:
    # A set has no order for the rows.
    if not isinstance(seqs, Iterable) or isinstance(seqs, set | frozenset):
        raise TypeError(f"seqs must be a list of sequences, not {type(seqs).__name__}")
    for key, seq in seqs.items() if isinstance(seqs, Mapping) else enumerate(seqs):
        path = f" ({seq})" if isinstance(seq, os.PathLike) else ""
        with about(f"seqs[{key!r}]{path}", Error, TypeError):
            bases = whole_bases(seq)
        yield bases


def _check_count(count: int) -> None:
    if count > _MAX_SEQUENCES:
        raise LimitError(f"distance takes at most {_MAX_SEQUENCES:,} sequences")


class _RowSlice(NamedTuple):
    """One sequence, to be coded with each of some others known."""

    row: int
    columns: slice
    work: int


def distance_matrix(
    sequences: Sequence[Bases],
    level: int,
    threads: int | None,
    executor: Executor | None,
    progress: Callable[[int], object] = lambda percent: None,
) -> NDArray[np.float64]:
    """`progress` is told what percentage of the work is done."""
    _check_count(len(sequences))
    numbers: dict[Bases, int] = {}
    rows = [numbers.setdefault(bases, len(numbers)) for bases in sequences]
    if len(numbers) < 2:
        return np.zeros((len(rows), len(rows)))
    known = [*numbers, _NO_BASES]
    sizes = np.empty((len(numbers), len(known)))
    if executor is None:
        results = _on_threads(known, level, thread_count(threads))
    else:
        results = _on_executor(known, level, 1 if threads is None else threads, executor)
    done = 0
    with closing(results):
        for part, found in results:
            sizes[part.row, part.columns] = found
            done += len(found)
            progress(100 * done // sizes.size)
    return _normalised(sizes)[np.ix_(rows, rows)]


def _normalised(sizes: NDArray[np.float64]) -> NDArray[np.float64]:
    # A sequence costs something even when it is known: the payload's header, and the bases that
    # pass while the model learns to copy. That overhead is taken off.
    sizes -= sizes.diagonal().copy()[:, None]
    given, alone = sizes[:, :-1], sizes[:, -1]
    distances = np.ones(given.shape)
    for row in range(len(alone)):
        whole = np.maximum(alone[row], alone)
        np.divide(np.maximum(given[row], given[:, row]), whole, distances[row], where=whole > 0)
    np.fill_diagonal(distances, 0)
    return distances.clip(0, 1, distances)


def _row_slices(known: Sequence[Bases]) -> Iterator[_RowSlice]:
    for row, bases in enumerate(known[:-1]):
        start = work = 0
        for end, other in enumerate(known, 1):
            work += bases.length + other.length + _BASES_PER_START
            if work >= _BASES_PER_TASK or end == len(known):
                yield _RowSlice(row, slice(start, end), work)
                start, work = end, 0


_Results = Generator[tuple[_RowSlice, list[int]], None, None]


def _on_threads(known: Sequence[Bases], level: int, threads: int) -> _Results:
    def run(part: _RowSlice, threads: int, monitor: Monitor) -> tuple[_RowSlice, list[int]]:
        return part, conditional_sizes(
            known[part.row], known[part.columns], level, threads, monitor
        )

    with Pipeline[tuple[_RowSlice, list[int]]](threads) as pipeline:
        for part in _row_slices(known):
            yield from pipeline.submit(Job(partial(run, part), part.work, part.work), last=False)
        yield from pipeline.drain()


def _on_executor(known: Sequence[Bases], level: int, threads: int, executor: Executor) -> _Results:
    with Tasks[_RowSlice, list[int]](executor) as tasks:
        for part in _row_slices(known):
            while not tasks.has_room(part.work // 4):
                yield (finished := tasks.next_finished()).key, finished.result()
            bases, others = known[part.row], known[part.columns]
            tasks.submit(part, partial(conditional_sizes, bases, others, level, threads))
        while tasks:
            yield (finished := tasks.next_finished()).key, finished.result()
