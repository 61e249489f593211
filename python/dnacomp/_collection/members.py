"""Decodes any members of a collection in a file. Any thread may call it."""

from __future__ import annotations

import time
from bisect import bisect_right, insort
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from functools import cached_property
from itertools import accumulate, repeat, takewhile
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, BinaryIO, Self

from .._arguments import PathLike
from .._format.directory import Directory
from .._io.source import Store, StoreSource
from .._read.blocks import Content
from .._read.cache import Cache
from .._read.decoding import Decoding
from .._read.ranges import RangeReader
from .cutter import Cutter
from .layout import Layout, Section, data_of, groups_of, open_layout
from .mates import Checkpoint, Lane, lanes_of, separate, separate_from
from .names import Selector
from .new_member import NewMember

if TYPE_CHECKING:
    from .._format.originals import Entry, Original

Share = tuple[int, Content]
"""A member's number and its next piece. An empty piece ends the member."""

# One for each kind of file, since the members of an isolate are listed together but stored apart.
_MAX_OPEN_RUNS = 6
_CHECKPOINT_BYTES = 2 << 20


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
        return None if directory.interleaving is None else directory

    @cached_property
    def lanes(self) -> list[Lane]:
        return lanes_of(self.sections[0].directory)

    def lane_of(self, number: int) -> Lane:
        index = number - self.numbers.start
        return self.lanes[bisect_right(self.lanes, index, key=lambda lane: lane.indexes.start) - 1]

    @cached_property
    def content_size(self) -> int:
        return sum(section.directory.content_size for section in self.sections)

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
        self.order = layout.order
        """The members' numbers as they are listed. Numbers count them as they are stored."""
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
        self._checkpoints: dict[int, list[Checkpoint]] = {}
        """By a lane's first member: places in as much of its text as has been read."""
        self.has_exact = any(section.directory.exact for section in layout.sections)

    @classmethod
    def open(cls, source: PathLike | BinaryIO, decoding: Decoding) -> Self:
        return cls(*open_layout(source, decoding.memory_limit), decoding)

    def close(self) -> None:
        self.store.close()

    @cached_property
    def selector(self) -> Selector:
        return Selector(self.names, self.order)

    @cached_property
    def listed_names(self) -> tuple[str, ...]:
        return tuple(self.names[number] for number in self.order)

    @cached_property
    def listed_sizes(self) -> tuple[int, ...]:
        return tuple(self.sizes[number] for number in self.order)

    def original(self, number: int) -> Original | None:
        """The file of an exact member."""
        originals = self._exact[0][self.group_of(number)] if self.has_exact else {}
        return originals.get(self.names[number])

    @property
    def entries(self) -> list[Entry]:
        """The links and folders."""
        return [*self._exact[1].values()] if self.has_exact else []

    @cached_property
    def _exact(self) -> tuple[dict[Group, dict[str, Original]], dict[str, Entry]]:
        from .._format.originals import parse_originals

        originals: dict[Group, dict[str, Original]] = {group: {} for group in self.groups}
        entries: dict[str, Entry] = {}
        for group in self.groups:
            for section in group.sections:
                limit = self.decoding.memory_limit
                files, listed = parse_originals(
                    section.directory, self.store, section.data_end, limit
                )
                originals[group] |= files
                entries |= {entry.name: entry for entry in listed}
        return originals, entries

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
        if group.mates is None:
            yield from self._range(group, first + start, end)
        else:
            yield from self._mate(group, number, start)

    def lane_text(self, group: Group, lane: Lane, start: int = 0) -> Generator[Content, None, None]:
        """A lane's mates as they are interleaved, from byte `start` of that text on."""
        return self._text(group, lane.start + start, lane.end)

    def shares(self, numbers: Sequence[int], *, in_turn: bool) -> Generator[Share, None, None]:
        """The members in the order given. Unless `in_turn`, mates come at once, from one pass."""
        self.check_limit(numbers)
        if in_turn:
            yield from self._in_turn(numbers)
            return
        for group, run in self._runs(numbers):
            yield from (self._in_ranges if group.mates is None else self._mates)(group, run)

    def as_new_members(self, numbers: Sequence[int]) -> Iterator[NewMember]:
        """To be coded again. A member without a time gets the present one."""
        now = time.time_ns()
        others = [number for number in numbers if self.group_of(number).mates is None]
        self.check_limit(others)
        with closing(self._in_turn(others)) as shares:
            for number in numbers:
                pieces: Iterator[Content] = takewhile(len, map(itemgetter(1), shares))
                if is_mate := self.group_of(number).mates is not None:
                    pieces = self.pieces(number)
                modified = now if (kept := self.times[number]) is None else kept
                member = NewMember(self.names[number], modified, pieces, is_independent=is_mate)
                if (original := self.original(number)) is not None:
                    member.time, member.original = original.time, original.itself
                yield member
                for _ in () if is_mate else pieces:
                    pass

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

    def _in_ranges(self, group: Group, run: list[int]) -> Generator[Share, None, None]:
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

    def _in_turn(self, numbers: Sequence[int]) -> Generator[Share, None, None]:
        """A few runs are decoded side by side, so going back and forth repeats no work."""
        reading: dict[int, Generator[Share, None, None]] = {}
        try:
            for number, run in zip(numbers, self._woven_runs(numbers), strict=True):
                if (group := self.group_of(number)).mates is not None:
                    with closing(self.pieces(number)) as pieces:
                        yield from ((number, piece) for piece in pieces)
                else:
                    if number == run[0]:
                        reading[id(run)] = self._in_ranges(group, run)
                    yield from takewhile(itemgetter(1), reading[id(run)])
                    if number == run[-1]:
                        reading.pop(id(run)).close()
                yield number, b""
        finally:
            for shares in reading.values():
                shares.close()

    def _woven_runs(self, numbers: Sequence[int]) -> list[list[int]]:
        """For each number, its run: numbers that rise within one group, perhaps among others."""
        runs: list[list[int]] = []
        recent: list[list[int]] = []
        for number in numbers:
            if (group := self.group_of(number)).mates is not None:
                runs.append([number])
                continue
            fitting = (run for run in recent if group.numbers.start <= run[-1] < number)
            runs.append(run := max(fitting, key=itemgetter(-1), default=[]))
            run.append(number)
            recent = [*(other for other in recent if other is not run), run][-_MAX_OPEN_RUNS:]
        return runs

    def _mate(self, group: Group, number: int, start: int) -> Iterator[Content]:
        """Only a pass shows where a mate's bytes lie in the text, so each leaves checkpoints."""
        lane = group.lane_of(number)
        first = group.numbers[lane.indexes.start]
        known = self._checkpoints.setdefault(first, [Checkpoint.at_start(lane.directory)])
        index = number - first
        begin = known[bisect_right(known, start, key=lambda point: point.dealt[index]) - 1]

        def keep(point: Checkpoint) -> None:
            if point.position >= known[-1].position + _CHECKPOINT_BYTES:
                insort(known, point, key=attrgetter("position"))

        with closing(self.lane_text(group, lane, begin.position)) as text:
            shares = separate_from(begin, lane.directory, text, keep)
            cutter = Cutter(piece for owner, piece in shares if owner == index)
            cutter.skip_to(start - begin.dealt[index])
            yield from cutter.take(self.sizes[number] - start)
            cutter.expect_end()

    def _mates(self, group: Group, run: list[int]) -> Iterator[Share]:
        """Lanes that follow one another are cut from one range of the content."""
        wanted, ranges = set(run), list[list[Lane]]()
        for lane in map(group.lane_of, run):
            if not ranges or lane.indexes.start > ranges[-1][-1].indexes.stop:
                ranges.append([lane])
            elif lane is not ranges[-1][-1]:
                ranges[-1].append(lane)
        for lanes in ranges:
            with closing(self._text(group, lanes[0].start, lanes[-1].end)) as text:
                cutter = Cutter(text)
                for indexes, _, mates in lanes:
                    numbers = group.numbers[indexes.start : indexes.stop]
                    for index, piece in separate(mates, cutter.take(mates.content_size)):
                        if numbers[index] in wanted:
                            yield numbers[index], piece
                    yield from ((number, b"") for number in numbers if number in wanted)

    def _text(self, group: Group, start: int, end: int) -> Generator[Content, None, None]:
        return self._range(group, start, end)

    def _span(self, group: Group, number: int) -> tuple[int, int]:
        return group.span(number)

    def _range(self, group: Group, start: int, end: int) -> Generator[Content, None, None]:
        is_whole = (start, end) == (0, group.content_size)
        content = self._all_of(group) if is_whole else self.ranges_of(group).pieces(start, end)
        with closing(content):
            yield from Cutter(content).take(end - start)

    def _all_of(self, group: Group) -> Generator[Content, None, None]:
        return self._decoding.content(StoreSource(group.data, 0, group.data.size))
