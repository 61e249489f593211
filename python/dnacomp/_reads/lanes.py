"""A run of FASTQ in an archive, and which of its interleaved files are wanted."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing
from typing import NamedTuple

from .._read.fastq_records import count_in, count_records, cut_at_records
from .._read.ranges import RangeReader
from .._read.seeking import Reader, SpanReader, pieces_of


class ReadLane(NamedTuple):
    ranges: RangeReader
    start: int
    end: int
    names: list[str]
    """Of all the files whose records take turns in the text."""
    wanted: list[int]
    """Indexes into `names`, in the order of the output."""
    rounds: int | None = None
    """How many records each file has, if the directory says."""
    open_mate: Callable[[], Reader] | None = None
    """For a mate that is out of step with the others: gives its text, in place of `ranges`."""

    @property
    def size(self) -> int:
        return self.end - self.start

    def between(self, start: int, end: int) -> ReadLane:
        """A part of the lane, by positions counted from the lane's start."""
        return self._replace(start=self.start + start, end=self.start + end, rounds=None)

    def pieces(self, *, shares: bool = False) -> Generator[memoryview, None, None]:
        """With `shares`, another pass that keeps up with this one decodes nothing again."""
        if self.open_mate is not None:
            reader, start = self.open_mate(), self.start
        else:
            reader, start = SpanReader(self.ranges, self.start, self.end, shares=shares), 0
        with closing(reader):
            yield from pieces_of(reader, start, start + self.size)

    def record_count(self) -> int:
        """The records of all files."""
        if self.rounds is not None:
            return self.rounds * len(self.names)
        if self.open_mate is None:
            return count_records(self.ranges, self.start, self.end)
        with closing(self.pieces()) as pieces:
            return sum(map(count_in, cut_at_records(pieces)))
