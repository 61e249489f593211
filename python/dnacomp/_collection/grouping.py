"""Decides which members share a section. Only their order, names and content count."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from .._format.directory import (
    MATE_COUNTS,
    MAX_MEMBERS,
    MAX_NAMES_BYTES,
    Directory,
    Holds,
    Interleaving,
    encoded_name,
)
from .._native import fastq
from .layout import Section, groups_of
from .mates import are_in_step
from .new_member import HEAD_BYTES, NewMember
from .samples import is_other_sample

DEFAULT_GROUP_BYTES = 3 << 30
"""A group ends with the member that fills it. Copies reach back over 2^32 bases at most, so this
leaves room for a last member of 1 GiB."""


class Sink(Protocol):
    """Codes sections, one after the other."""

    def begin(self, holds: Holds, earlier: list[Section]) -> None:
        """`earlier` are the sections of the group that the new section continues."""

    def add(self, member: NewMember) -> int:
        """Returns the member's size."""

    def add_mates(self, members: list[NewMember]) -> tuple[Interleaving, list[int]]: ...

    def end(self, directory: Directory) -> None: ...


class Policy(NamedTuple):
    level: int
    group_size: int
    keeps_times: bool


class Grouper:
    def __init__(self, sink: Sink, policy: Policy, sections: list[Section]) -> None:
        """`sections` are those that the collection has so far."""
        self._sink = sink
        self._policy = policy
        self._open: Directory | None = None
        self._names_size = 0
        self.go_on_with(groups_of(sections)[-1] if sections else [])

    def go_on_with(self, group: list[Section]) -> None:
        """The next section continues `group`, if there is room in it."""
        self._last_group = group
        self._group_size = sum(section.directory.content_size for section in group)

    def add(self, members: Iterable[NewMember]) -> None:
        for together in _with_mates(iter(members)):
            if len(together) > 1:
                self._add_mates(together)
            else:
                self._add_one(together[0])

    def end_group(self) -> None:
        directory, self._open, self._last_group = self._open, None, []
        if directory is not None:
            self._sink.end(directory)

    def _add_one(self, member: NewMember) -> None:
        holds = Holds.READS if _holds_reads(member) else Holds.ASSEMBLIES
        if self._open is not None and not self._fits(self._open, member, holds):
            self.end_group()
        directory = self._open or self._begin(holds)
        self._list(directory, member, self._sink.add(member))

    def _add_mates(self, members: list[NewMember]) -> None:
        self.end_group()
        directory = self._begin(Holds.MATES)
        interleaving, sizes = self._sink.add_mates(members)
        for member, size in zip(members, sizes, strict=True):
            self._list(directory, member, size)
        self._open = directory._replace(interleaving=interleaving)
        self.end_group()

    def _fits(self, directory: Directory, member: NewMember, holds: Holds) -> bool:
        if (
            self._group_size >= self._policy.group_size
            or len(directory.names) == MAX_MEMBERS
            or self._names_size + len(encoded_name(member.name)) > MAX_NAMES_BYTES
        ):
            return False
        if holds is directory.holds:
            return True
        # Even a few reads among genomes could make the writer take a whole batch for FASTQ.
        # A small file of another kind among reads does no harm.
        is_sequence = holds is Holds.READS or member.first_byte == b">"
        return not is_sequence and len(member.head()) < HEAD_BYTES

    def _begin(self, holds: Holds) -> Directory:
        level, group_size, keeps_times = self._policy
        continues = (
            bool(self._last_group)
            and holds is self._last_group[0].directory.holds is Holds.ASSEMBLIES
            and self._group_size < group_size
        )
        self._sink.begin(holds, self._last_group if continues else [])
        if not continues:
            self._group_size = 0
        self._names_size = 0
        times: list[int] | None = [] if keeps_times else None
        self._open = Directory(holds, continues, level, group_size, 0, [], [], times)
        return self._open

    def _list(self, directory: Directory, member: NewMember, size: int) -> None:
        directory.names.append(member.name)
        directory.sizes.append(size)
        if directory.times is not None:
            directory.times.append(member.time)
        self._group_size += size
        self._names_size += len(encoded_name(member.name)) + 1


def _holds_reads(member: NewMember) -> bool:
    return member.first_byte == b"@" and fastq.holds_records(member.head())


def _with_mates(members: Iterator[NewMember]) -> Iterator[list[NewMember]]:
    """Each member alone, or together with the next members if those are its mates."""
    member = next(members, None)
    while member is not None:
        together, member = [member], None
        while _may_have_mates(together[-1]) and len(together) < max(MATE_COUNTS):
            if (member := next(members, None)) is None:
                break
            if not _may_have_mates(member) or not are_in_step(
                [mate.head() for mate in (*together, member)]
            ):
                break
            if is_other_sample(member, together):
                break
            together.append(member)
            member = None
        yield together
        member = member or next(members, None)


def _may_have_mates(member: NewMember) -> bool:
    return member.is_independent and member.first_byte == b"@"
