"""What is left of a damaged collection: its intact members, or all its intact bytes.

Each group's data goes through the ordinary salvage twice: first to learn which bytes are lost, and
then to give the rest to their members.
"""

from __future__ import annotations

import sys
from bisect import bisect_right
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from itertools import accumulate, groupby

from .._errors import CorruptError
from .._format.frames import HEADER, Trailer, trailer_before
from .._format.markers import begins_as_collection
from .._io.source import MemoryStore, Store
from .._io.stores import JoinedStore
from .._pipeline import Progress
from .._read.blocks import Content
from .._read.decoding import Decoding
from .._read.salvage import Damage, Loss, salvage_content
from .cutter import Cutter
from .layout import Layout, Section
from .members import Group, MemberReader, Share
from .pairs import intact_rounds
from .remains import Remains


def salvage_any(
    store: Store, decoding: Decoding, damage: Damage, progress: Progress | None
) -> Generator[Content, None, None]:
    """The intact bytes of a damaged archive or collection."""
    if begins_as_collection(store):
        salvage = None
        with suppress(CorruptError, ValueError):
            salvage = Salvage(store, decoding)
        if salvage is not None and not salvage.remains.has_unknown_members:
            return salvage.content(damage)
        # Without all the directories, every intact block is still worth having.
        damage.note()
    return salvage_content(store, decoding, damage, progress)


class Salvage(MemberReader):
    """Reads the members that are whole. Positions in a group count only its intact bytes."""

    # Each range is decoded from the start of its group, so members share one range.
    _max_gap_bytes = sys.maxsize

    def __init__(self, store: Store, decoding: Decoding) -> None:
        self.remains = Remains(store, decoding.memory_limit)
        super().__init__(store, Layout(self.remains.sections, store.size), decoding)
        self.lost: list[int] = []
        """The members that `shares` has left out so far, in whole or in part."""
        self.partial_mates: dict[int, int] = {}
        """For each damaged mate of which `shares` has given reads: how many."""
        self.is_damaged = self.remains.is_damaged
        self._found: dict[Group, _GroupLosses] = {}

    def shares(self, numbers: Sequence[int], *, in_turn: bool) -> Generator[Share, None, None]:
        """Those of the members that are whole, and the intact pairs of mates, in their order."""
        self.check_limit(numbers)
        if in_turn:
            wanted = set(numbers)
            listed = [number for number in self.order if number in wanted]
            runs = [[*run] for _, run in groupby(listed, self._is_lost)]
        else:
            runs = [run for _, run in self._runs(sorted(numbers))]
        for run in runs:
            whole = [number for number in run if not self._is_lost(number)]
            self.lost += (lost := [*filter(self._is_lost, run)])
            yield from super().shares(whole, in_turn=in_turn)
            mates = (number for number in lost if self.group_of(number).mates is not None)
            for _, lane in groupby(mates, lambda n: n if in_turn else self.group_of(n).lane_of(n)):
                yield from self._intact_pairs([*lane])

    def _is_lost(self, number: int) -> bool:
        group = self.group_of(number)
        return self._losses(group).reach(*_extent(group, number))

    def _intact_pairs(self, numbers: list[int]) -> Iterator[Share]:
        """What is left of these mates, which are of one lane."""
        lane = (group := self.group_of(numbers[0])).lane_of(numbers[0])
        first, count, reads = group.numbers[lane.indexes.start], len(lane.indexes), 0
        interleaving = lane.directory.interleaving
        height = 2 if interleaving is not None and interleaving.is_fasta else 4
        for stretch in self._losses(group).stretches(lane.start, lane.end) if count > 1 else ():
            for files in intact_rounds(stretch, count, height):
                reads += files[0].count(b"\n") // height
                yield from ((number, files[number - first]) for number in numbers)
        if reads:
            self.partial_mates |= dict.fromkeys(numbers, reads)
            yield from ((number, b"") for number in numbers)

    def content(self, damage: Damage) -> Generator[Content, None, None]:
        """Every intact byte, with the members end to end. Damaged mates stay interleaved."""
        self.check_limit(range(len(self.names)))
        if not any(self._losses(group).losses for group in self.groups):
            damage.is_found |= self.is_damaged
            yield from (piece for _, piece in super().shares(self.order, in_turn=True) if piece)
            return
        offset = 0
        for group in self.groups:
            for loss in (losses := self._losses(group).losses):
                damage.add(Loss(1, offset + loss.start, offset + loss.stop))
            if group.mates is None or losses:
                yield from self._all_of(group)
            else:
                for number in group.numbers:
                    yield from self.pieces(number)
            offset += group.size
        damage.is_found |= self.is_damaged

    def _losses(self, group: Group) -> _GroupLosses:
        if group not in self._found:
            self._found[group] = _GroupLosses(self.store, group.sections, self._decoding)
            self.is_damaged |= self._found[group].is_damaged
        return self._found[group]

    def _span(self, group: Group, number: int) -> tuple[int, int]:
        start, end = map(self._losses(group).intact_before, group.span(number))
        return start, end

    def _text(self, group: Group, start: int, end: int) -> Generator[Content, None, None]:
        return self._range(group, *map(self._losses(group).intact_before, (start, end)))

    def _range(self, group: Group, start: int, end: int) -> Generator[Content, None, None]:
        with closing(self._all_of(group)) as content:
            cutter = Cutter(content)
            cutter.skip_to(start)
            yield from cutter.take(end - start)

    def _all_of(self, group: Group) -> Generator[Content, None, None]:
        return self._losses(group).content()


def _extent(group: Group, number: int) -> tuple[int, int]:
    """The part of the content that a member needs. A mate needs all of its lane."""
    if group.mates is None:
        return group.span(number)
    return (lane := group.lane_of(number)).start, lane.end


class _GroupLosses:
    def __init__(self, store: Store, sections: list[Section], decoding: Decoding) -> None:
        """Decodes the group once, to find the losses."""
        self._decoding = decoding
        self._data = JoinedStore([part for one in sections for part in _mended(store, one)])
        bounds = [0, *accumulate(section.directory.content_size for section in sections)]
        self.size = bounds[-1]
        damage = Damage()
        intact = sum(map(len, salvage_content(self._data, decoding, damage)))
        self.is_damaged = damage.is_found or any(_has_bad_ends(store, one) for one in sections)
        self.losses = [
            range(bounds[archive - 1] + start, bounds[archive - 1] + end)
            if end is not None
            else range(bounds[archive - 1] + start, bounds[archive])
            for archive, start, end in damage.losses()
            if archive < len(bounds)
        ]
        """The lost ranges of the group's content, in order."""
        if intact + sum(map(_length, self.losses)) != self.size:
            # The intact bytes cannot be placed, so none may be given to a member.
            self.is_damaged, self.losses = True, [range(self.size)]
        self._lost_before = [0, *accumulate(map(_length, self.losses))]

    def reach(self, start: int, end: int) -> bool:
        """Whether the losses reach the member that lies there."""
        return self.intact_before(end) - self.intact_before(start) < end - start

    def content(self) -> Generator[Content, None, None]:
        """The bytes that are not lost, as they are stored."""
        if self._lost_before[-1] < self.size:
            yield from salvage_content(self._data, self._decoding, Damage())

    def stretches(self, start: int, end: int) -> Iterator[Iterator[memoryview]]:
        """The intact bytes of a range, from one loss to the next. Each is read before the next."""
        with closing(self.content()) as content:
            cutter = Cutter(content)
            cutter.skip_to(self.intact_before(start))
            for stop in (*(loss.start for loss in self.losses if start < loss.start < end), end):
                yield cutter.take(self.intact_before(stop) - cutter.position)

    def intact_before(self, position: int) -> int:
        count = bisect_right(self.losses, position, key=lambda loss: loss.start)
        overhang = max(0, self.losses[count - 1].stop - position) if count else 0
        return position - self._lost_before[count] + overhang


def _length(loss: range) -> int:
    """`len` stops at 2^63, which a false size in a directory can pass."""
    return max(0, loss.stop - loss.start)


def _mended(store: Store, section: Section) -> Iterator[tuple[Store, int, int]]:
    """The data with a good header and trailer, so that it counts as exactly one archive."""
    yield MemoryStore(memoryview(HEADER)), 0, len(HEADER)
    start = max(0, section.data_start + len(HEADER))
    yield store, start, max(start, min(section.data_end, store.size))
    if _lacks_trailer(store, section):
        trailer = Trailer(section.directory.content_size).pack()
        yield MemoryStore(memoryview(trailer)), 0, len(trailer)


def _lacks_trailer(store: Store, section: Section) -> bool:
    return section.data_end > store.size or trailer_before(store, section.data_end) is None


def _has_bad_ends(store: Store, section: Section) -> bool:
    start = store.read_at(max(0, section.data_start), len(HEADER))
    return start != HEADER or _lacks_trailer(store, section)
