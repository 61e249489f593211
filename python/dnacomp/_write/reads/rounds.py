"""Decides which blocks are assembled.

A *round* assembles blocks until more would not improve its contigs, and these blocks wait for its
end. Later blocks are placed on what there is. If they stop fitting, as when another sample follows
in the same file, a new round adds what is missing.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..._bases import Bases
from ..._native import Monitor, contigs
from ..route import Assembly

# The most input in one round, which bounds the spool's file. A human genome at 30x fits.
_MAX_ROUND_BYTES = 256 << 30
# Both are shares of a block's residues that can be placed on the contigs, in thousandths.
_DROP_THAT_STARTS_A_ROUND = 150
_MIN_WORTH_PLACING = 10
_POLL_SECONDS = 0.1


class RoundResult(NamedTuple):
    """The contigs that a round has made."""

    bases: Bases
    earlier: int
    """The length of the contigs of earlier rounds."""
    frontiers: list[int]
    """For each block of the round: the position of the first new contig made from its reads."""
    mapper: contigs.Mapper


class Verdict(NamedTuple):
    """Whether a block waits for the end of its round, or is coded at once."""

    waits: bool
    result: RoundResult | None = None
    """Set if the block is the last of its round."""
    mapper: contigs.Mapper | None = None
    """For a block that does not wait: the contigs to place its reads on, if enough reads map."""


class Rounds:
    """Must see the blocks one at a time and in order, which `Turn` ensures."""

    def __init__(self, reference: Bases | None, limits: Assembly) -> None:
        self._reference = reference
        self._memory = limits.memory
        self._max_bases = limits.max_bases
        self._mapper: contigs.Mapper | None = None
        self._assembler: contigs.Assembler | None = None
        self._contigs_length = self._rounds_ended = 0
        self._blocks = self._bytes = 0
        """How much input the current round has seen."""
        self._usually_placed = 0
        """The highest share of any block that could be placed since the last round, per mille."""

    def forgo_contigs(self) -> None:
        """No block will be assembled."""
        self._max_bases = 0

    def add(
        self, reads: contigs.Reads, size: int, last: bool, threads: int, monitor: Monitor
    ) -> Verdict:
        if self._mapper is None:
            self._mapper = contigs.Mapper(reads.are_long)
            if self._reference is not None:
                self._mapper = self._mapper.extended(self._reference, monitor)
            if self._max_bases:
                self._begin_round(self._mapper)
        if self._assembler is None:
            placed = self._mapper.placed_per_mille(reads, monitor)
            has_changed = placed < self._usually_placed - _DROP_THAT_STARTS_A_ROUND
            if not has_changed or not self._has_room(self._mapper):
                self._usually_placed = max(self._usually_placed, placed)
                return Verdict(False, mapper=self._mapper if placed >= _MIN_WORTH_PLACING else None)
            self._begin_round(self._mapper)
        assert self._assembler is not None
        is_growing = self._assembler.add(reads, self._mapper, threads, monitor)
        self._blocks += 1
        self._bytes += size
        # Each round slows every later lookup a little, so a round's minimum length doubles.
        goes_on = is_growing or self._blocks < 1 << self._rounds_ended
        if goes_on and not last and self._bytes < _MAX_ROUND_BYTES:
            return Verdict(True)
        result = self._end_round(monitor)
        self._usually_placed = self._mapper.placed_per_mille(reads, monitor)
        return Verdict(True, result)

    def skip(self, size: int, last: bool, monitor: Monitor) -> Verdict:
        """For a batch that is not reads. During a round the batch waits too, to stay in order."""
        if self._assembler is None:
            return Verdict(False)
        self._bytes += size
        goes_on = not last and self._bytes < _MAX_ROUND_BYTES
        return Verdict(True, None if goes_on else self._end_round(monitor))

    def _end_round(self, monitor: Monitor) -> RoundResult:
        assert self._assembler is not None
        assert self._mapper is not None
        packed, length, frontiers = self._assembler.finish(monitor)
        known, earlier = self._mapper.length, self._contigs_length
        if length > self._max_bases - earlier:
            length = (self._max_bases - earlier) // 4 * 4
            packed, self._max_bases = packed[: length // 4], earlier + length
        bases = Bases(packed, length)
        self._assembler, self._mapper = None, self._mapper.extended(bases, monitor)
        self._contigs_length += length
        self._rounds_ended += 1
        return RoundResult(bases, earlier, [known + each for each in frontiers], self._mapper)

    def _has_room(self, mapper: contigs.Mapper) -> bool:
        return self._contigs_length < self._max_bases and 8 * mapper.memory <= 7 * self._memory

    def _begin_round(self, known: contigs.Mapper) -> None:
        self._assembler = contigs.Assembler(
            known, max(self._memory - known.memory, self._memory // 8)
        )
        self._blocks = self._bytes = 0


class Turn:
    """Lets jobs that run side by side pass one point in the order in which they were started."""

    def __init__(self, before: Turn | None) -> None:
        self._before = None if before is None else before._passed
        self._passed: threading.Event = threading.Event()

    @contextmanager
    def taken(self, monitor: Monitor) -> Iterator[None]:
        """A failed job never ends its turn, but its error cancels the jobs that wait for it."""
        while self._before is not None and not self._before.wait(_POLL_SECONDS):
            monitor.check()
        yield
        self._passed.set()
