"""Puts new members in the order that stores them best: mates, lanes and like kinds together.

Each member learns its `shift`, which leads back to the order given. Members that already lie well
keep their order. A file waits unread; what comes from a tar waits in a `Spool`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .kinds import SAMPLE_BYTES, FileKind, kind_of_file
from .new_member import NewMember
from .pairing import ReadsFile, likely_mates
from .spool import Spool

# So much of one kind fills its own blocks, and need not wait in the spool for more.
_ENOUGH_BYTES = 64 << 20


class _Waiting(NamedTuple):
    position: int
    member: NewMember
    kind: FileKind
    reads: ReadsFile | None
    may_follow_reads: bool


def arranged(members: Iterable[NewMember], spool: Spool) -> Iterator[NewMember]:
    """`spool` must stay open until all members have been read."""
    for stored, (listed, member) in enumerate(_Arranger(spool).arrange(members)):
        member.shift += listed - stored
        yield member


class _Arranger:
    def __init__(self, spool: Spool) -> None:
        self._spool = spool
        self._waiting: list[_Waiting] = []
        self._spooled_bytes: dict[FileKind, int] = {}
        self._current: FileKind | None = None
        """The kind that is being stored, and so need not wait."""

    def arrange(self, members: Iterable[NewMember]) -> Iterator[tuple[int, NewMember]]:
        for position, member in enumerate(members):
            if member.peek is None and member.is_independent:
                # A pipe may hold up its writer, and with it the later pipes.
                yield from self._release_all()
                yield position, member
                continue
            head = member.head(SAMPLE_BYTES) if member.peek is None else member.peek(SAMPLE_BYTES)
            kind = kind_of_file(head)
            if not self._waiting and kind not in (FileKind.READS, FileKind.SMALL):
                self._current = self._current or kind
            if kind is self._current or (kind is FileKind.SMALL and not self._waiting):
                yield position, member
            elif member.peek is None and kind is not FileKind.READS and self._fills(kind, member):
                yield from self._release(kind)
                yield position, member
            else:
                if member.peek is None:
                    member.read_from(self._spool.pieces(self._spool.put(member.pieces())))
                reads = ReadsFile.of(member.name, head) if kind is FileKind.READS else None
                may_follow_reads = kind is FileKind.SMALL and not head.startswith(b">")
                self._waiting.append(_Waiting(position, member, kind, reads, may_follow_reads))
        yield from self._release_all()

    def _fills(self, kind: FileKind, member: NewMember) -> bool:
        """Whether, with `member`, enough of its kind has come."""
        room = _ENOUGH_BYTES - self._spooled_bytes.get(kind, 0)
        size = member.read_ahead(room)
        self._spooled_bytes[kind] = 0 if size >= room else _ENOUGH_BYTES - room + size
        return size >= room

    def _release(self, kind: FileKind) -> Iterator[tuple[int, NewMember]]:
        released = [each for each in self._waiting if each.kind is kind]
        self._waiting = [each for each in self._waiting if each.kind is not kind]
        self._current = kind
        return ((each.position, each.member) for each in released)

    def _release_all(self) -> Iterator[tuple[int, NewMember]]:
        waiting, self._waiting, self._spooled_bytes = self._waiting, [], {}
        places = _places(waiting, has_begun=self._current is not None)
        self._current = None
        waiting.sort(key=lambda each: (places[each.position], each.position), reverse=True)
        while waiting:
            yield waiting.pop()[:2]


def _places(waiting: list[_Waiting], *, has_begun: bool) -> dict[int, tuple[int, ...]]:
    """By position: a key that sorts by section, then by kind or sample, and then by lane.

    Each part of a key is the position of the first file that shares it, which keeps a good order.
    """
    places, single_reads = _places_of_reads(waiting)
    firsts: dict[object, int] = {"section": -1} if has_begun else {}
    before: tuple[int, ...] | None = None
    for position, _, kind, reads, may_follow_reads in waiting:
        if reads is not None:
            before = places[position] if position in single_reads else None
            continue
        follows_files = before is not None and before[0] == firsts.get("section")
        if before is None or not (may_follow_reads or (kind is FileKind.SMALL and follows_files)):
            before = firsts.setdefault("section", position), firsts.setdefault(kind, position)
        places[position] = before
    return places


def _places_of_reads(waiting: list[_Waiting]) -> tuple[dict[int, tuple[int, ...]], set[int]]:
    """Also returns the positions of the files whose sample has no mates."""
    positions = [each.position for each in waiting if each.reads is not None]
    files = [each.reads for each in waiting if each.reads is not None]
    lanes = likely_mates(files)
    paired = {files[lane[0]].name.sample for lane in lanes if len(lane) > 1}
    places: dict[int, tuple[int, ...]] = {}
    single_reads = set()
    firsts: dict[str | None, int] = {}
    for lane in lanes:
        name, first = files[lane[0]].name, positions[lane[0]]
        if name.sample in paired:
            place = firsts.setdefault(name.sample, first), int(len(lane) == 1), first
        else:
            # Single reads share a section, whatever their sample.
            place = firsts.setdefault(None, first), firsts.setdefault(name.sample, first), first
            single_reads.add(first)
        places |= {positions[index]: place for index in lane}
    return places, single_reads
