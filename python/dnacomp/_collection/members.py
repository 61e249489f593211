"""Decodes any members of a collection in a file. Any thread may call it."""

from __future__ import annotations

import time
from bisect import bisect_right
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from functools import cached_property
from itertools import accumulate, repeat, takewhile
from operator import itemgetter
from typing import BinaryIO, Self

from .._arguments import PathLike
from .._format.directory import Directory, Holds
from .._io.source import Store, StoreSource
from .._read.blocks import Content
from .._read.cache import Cache
from .._read.decoding import Decoding
from .._read.ranges import RangeReader
from .cutter import Cutter
from .layout import Layout, Section, data_of, groups_of, open_layout
from .mates import one_mate, separate
from .names import Selector
from .new_member import NewMember

Share = tuple[int, Content]
"""A member's number and its next piece. An empty piece ends the member."""


class Group:
    def __init__(self, store: Store, sections: list[Section], first: int) -> None:
        self.sections = sections
        self.data = data_of(store, sections)
        sizes = [size for section in sections for size in section.directory.sizes]
        self.numbers = range(first, first + len(sizes))
        """The numbers of the group's members, counted through the collection."""
        self._bounds = [0, *accumulate(sizes)]

    @property
    def mates(self) -> Directory | None:
        directory = self.sections[0].directory
        return directory if directory.holds is Holds.MATES else None

    @property
    def size(self) -> int:
        return self._bounds[-1]

    def span(self, number: int) -> tuple[int, int]:
        """Where a member begins and ends, with the group's members end to end."""
        index = number - self.numbers.start
        return self._bounds[index], self._bounds[index + 1]


class MemberReader:
    _max_gap_bytes = 16 << 20
    """Decoding a gap between members up to this size costs less than starting again after it."""

    def __init__(self, store: Store, layout: Layout, decoding: Decoding) -> None:
        self.store = store
        self.decoding = decoding
        self.names = tuple(layout.names)
        self.sizes = tuple(layout.sizes)
        self.times: list[int | None] = []
        for directory, _, _ in layout.sections:
            self.times += (
                repeat(None, len(directory.names)) if directory.times is None else directory.times
            )
        self.groups: list[Group] = []
        for sections in groups_of(layout.sections):
            first = self.groups[-1].numbers.stop if self.groups else 0
            self.groups.append(Group(store, sections, first))
        self.cache = Cache(decoding.memory_limit)
        # The limit on the output is checked here, for the members that are asked for.
        self._decoding = decoding._replace(max_output_size=None)
        self._ranges: dict[Group, RangeReader] = {}

    @classmethod
    def open(cls, source: PathLike | BinaryIO, decoding: Decoding) -> Self:
        return cls(*open_layout(source, decoding.memory_limit), decoding)

    def close(self) -> None:
        self.store.close()

    @cached_property
    def selector(self) -> Selector:
        return Selector(self.names)

    def ranges_of(self, group: Group) -> RangeReader:
        if group not in self._ranges:
            self._ranges.setdefault(group, RangeReader(group.data, self._decoding, self.cache))
        return self._ranges[group]

    def group_of(self, number: int) -> Group:
        return self.groups[bisect_right(self.groups, number, key=lambda g: g.numbers.start) - 1]

    def pieces(self, number: int, start: int = 0) -> Generator[Content, None, None]:
        """One member, from its byte `start` on."""
        self.check_limit([number])
        group = self.group_of(number)
        first, end = self._span(group, number)
        if start >= end - first:
            return
        if (mates := group.mates) is None:
            yield from self._range(group, first + start, end)
            return
        with closing(self._all_of(group)) as text:
            cutter = Cutter(one_mate(mates, number - group.numbers.start, text))
            cutter.skip_to(start)
            yield from cutter.take(end - first - start)
            cutter.expect_end()

    def shares(self, numbers: Sequence[int], *, in_turn: bool) -> Generator[Share, None, None]:
        """The members in the order given. Unless `in_turn`, mates come at once, from one pass."""
        self.check_limit(numbers)
        for group, run in self._runs(numbers):
            if (mates := group.mates) is not None and not in_turn:
                yield from self._mates(group, mates, run)
            elif mates is None:
                yield from self._in_ranges(group, run)
            else:
                for number in run:
                    with closing(self.pieces(number)) as pieces:
                        yield from ((number, piece) for piece in pieces)
                    yield number, b""

    def as_new_members(self, numbers: Sequence[int]) -> Iterator[NewMember]:
        """To be coded again. A member without a time gets the present one."""
        now = time.time_ns()
        for group, run in self._runs(numbers):
            with closing(self.shares(run, in_turn=True)) as shares:
                for number in run:
                    pieces: Iterator[Content] = takewhile(len, map(itemgetter(1), shares))
                    if is_mate := group.mates is not None:
                        pieces = self.pieces(number)
                    modified = now if (kept := self.times[number]) is None else kept
                    yield NewMember(self.names[number], modified, pieces, is_independent=is_mate)

    def check_limit(self, numbers: Sequence[int]) -> None:
        self.decoding.check_output_size(sum(self.sizes[number] for number in numbers))

    def _runs(self, numbers: Sequence[int]) -> Iterator[tuple[Group, list[int]]]:
        """Cuts `numbers` into runs that rise within one group."""
        start = 0
        while start < len(numbers):
            group, end = self.group_of(numbers[start]), start + 1
            while end < len(numbers) and numbers[end - 1] < numbers[end] < group.numbers.stop:
                end += 1
            yield group, list(numbers[start:end])
            start = end

    def _in_ranges(self, group: Group, run: list[int]) -> Iterator[Share]:
        """Members that lie close together are cut from one range of the content."""
        ranges: list[list[tuple[int, int, int]]] = []
        for number in run:
            start, end = self._span(group, number)
            if not ranges or start - ranges[-1][-1][2] > self._max_gap_bytes:
                ranges.append([])
            ranges[-1].append((number, start, end))
        for members in ranges:
            first, last = members[0][1], members[-1][2]
            with closing(self._range(group, first, last)) as content:
                cutter = Cutter(content)
                for number, start, end in members:
                    cutter.skip_to(start - first)
                    yield from ((number, piece) for piece in cutter.take(end - start))
                    yield number, b""

    def _mates(self, group: Group, mates: Directory, run: list[int]) -> Iterator[Share]:
        with closing(self._all_of(group)) as text:
            for index, piece in separate(mates, text):
                if (number := group.numbers[index]) in run:
                    yield number, piece
        yield from ((number, b"") for number in run)

    def _span(self, group: Group, number: int) -> tuple[int, int]:
        return group.span(number)

    def _range(self, group: Group, start: int, end: int) -> Generator[Content, None, None]:
        is_whole = (start, end) == (0, group.size)
        content = self._all_of(group) if is_whole else self.ranges_of(group).pieces(start, end)
        with closing(content):
            yield from Cutter(content).take(end - start)

    def _all_of(self, group: Group) -> Generator[Content, None, None]:
        return self._decoding.content(StoreSource(group.data, 0, group.data.size))
