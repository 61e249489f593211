"""Decides which members share a section. Only their order, names and content count."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from .._format.directory import (
    MATE_COUNTS,
    MAX_MATES,
    MAX_MEMBERS,
    MAX_NAMES_BYTES,
    Directory,
    Holds,
    Interleaving,
    encoded_name,
)
from .._native import fastq
from .file_names import parse_file_name
from .kinds import SAMPLE_BYTES, FileKind, kind_of_file
from .layout import Section, groups_of
from .mates import are_in_step, with_lanes
from .new_member import HEAD_BYTES, NewMember
from .samples import Traits, is_other_sample

DEFAULT_GROUP_BYTES = 3 << 30
"""A group ends with the member that fills it. Copies reach back over 2^32 bases at most, so this
leaves room for a last member of 1 GiB."""
# Fewer bytes of one kind of file do not pay for a block of their own.
_MIN_KIND_BYTES = 64 << 10
# Short and long reads are assembled in different ways, so they never share a section as lanes.
_MAX_SHORT_READ_BASES = 350


class Sink(Protocol):
    """Codes sections, one after the other."""

    def begin(self, holds: Holds, earlier: list[Section]) -> None:
        """`earlier` are the sections of the group that the new section continues."""

    def add(self, member: NewMember) -> int:
        """Returns the member's size."""

    def end_block(self, position: int) -> None:
        """Another kind of file begins at this position in the section's content."""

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
        self._names_size = self._size = self._kind_start = 0
        self._shifts: list[int] = []
        self._lanes: list[tuple[int, Interleaving]] = []
        self._sample: tuple[str, bool] | None = None
        """Of the last reads in the open section: their sample, and whether they are long."""
        self._kind = FileKind.SMALL
        self.go_on_with(groups_of(sections)[-1] if sections else [])

    def go_on_with(self, group: list[Section]) -> None:
        """The next section continues `group`, if there is room in it."""
        self._last_group = group
        self._group_size = sum(section.directory.content_size for section in group)

    def add(self, members: Iterable[NewMember]) -> None:
        for together in _with_mates(iter(members)):
            sample = _sample_of(together[0])
            goes_on = sample is not None and sample == self._sample and self._has_room(together)
            if len(together) > 1 or (goes_on and self._lanes):
                self._add_lane(together, goes_on=goes_on and bool(self._lanes))
            else:
                self._add_one(together[0], goes_on=goes_on)
            self._sample = sample

    def end_group(self) -> None:
        directory, self._open, self._last_group = self._open, None, []
        lanes, self._lanes, self._sample = self._lanes, [], None
        if directory is not None:
            directory = with_lanes(directory, lanes) if lanes else directory
            self._sink.end(directory._replace(shifts=self._shifts if any(self._shifts) else None))

    def _add_one(self, member: NewMember, *, goes_on: bool) -> None:
        """If `goes_on`, the member is the next lane or chunk of the open section's last sample."""
        holds = Holds.READS if _holds_reads(member) else Holds.ASSEMBLIES
        if self._open is not None and not goes_on and not self._fits(self._open, member, holds):
            self.end_group()
        directory = self._open or self._begin(holds)
        if directory.holds is Holds.ASSEMBLIES:
            self._keep_kinds_apart(member)
        self._list(directory, member, self._sink.add(member))

    def _add_lane(self, members: list[NewMember], *, goes_on: bool) -> None:
        if not goes_on:
            self.end_group()
        directory = self._open or self._begin(Holds.MATES)
        interleaving, sizes = self._sink.add_mates(members)
        for member, size in zip(members, sizes, strict=True):
            self._list(directory, member, size)
        self._lanes.append((len(members), interleaving))

    def _keep_kinds_apart(self, member: NewMember) -> None:
        """A block is coded in one way, but all kinds stay in one group for a later `add`."""
        kind = kind_of_file(member.head(SAMPLE_BYTES))
        if kind in (self._kind, FileKind.SMALL):
            return
        if kind is FileKind.OTHER and len(member.head(_MIN_KIND_BYTES)) < _MIN_KIND_BYTES:
            return
        if self._size - self._kind_start >= _MIN_KIND_BYTES:
            self._sink.end_block(self._size)
        self._kind, self._kind_start = kind, self._size

    def _has_room(self, members: list[NewMember], *, is_one_sample: bool = True) -> bool:
        """Only a group size that the user chose parts the lanes of a sample."""
        assert self._open is not None
        is_unbounded = is_one_sample and self._policy.group_size == DEFAULT_GROUP_BYTES
        names_size = sum(len(encoded_name(member.name)) + 1 for member in members) - 1
        return (
            (is_unbounded or self._group_size < self._policy.group_size)
            and len(self._open.names) + len(members) <= MAX_MEMBERS
            and self._names_size + names_size <= MAX_NAMES_BYTES
        )

    def _fits(self, directory: Directory, member: NewMember, holds: Holds) -> bool:
        if self._lanes or not self._has_room([member], is_one_sample=False):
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
        self._names_size = self._size = self._kind_start = 0
        self._shifts, self._kind = [], FileKind.SMALL
        times: list[int] | None = [] if keeps_times else None
        self._open = Directory(holds, continues, level, group_size, 0, [], [], times)
        return self._open

    def _list(self, directory: Directory, member: NewMember, size: int) -> None:
        directory.names.append(member.name)
        directory.sizes.append(size)
        if directory.times is not None:
            directory.times.append(member.time)
        self._shifts.append(member.shift)
        self._size += size
        self._group_size += size
        self._names_size += len(encoded_name(member.name)) + 1


def _holds_reads(member: NewMember) -> bool:
    return member.first_byte == b"@" and fastq.holds_records(member.head())


def _sample_of(member: NewMember) -> tuple[str, bool] | None:
    if not _holds_reads(member):
        return None
    longest = max(map(len, member.head(SAMPLE_BYTES).split(b"\n")[1::4]), default=0)
    return parse_file_name(member.name).sample, longest > _MAX_SHORT_READ_BASES


def _with_mates(members: Iterator[NewMember]) -> Iterator[list[NewMember]]:
    """Each member alone, or together with the next members if those are its mates."""
    member = next(members, None)
    while member is not None:
        together, member = [member], None
        while _may_have_mates(together[-1]) and len(together) < MAX_MATES:
            if (member := next(members, None)) is None:
                break
            if not _may_have_mates(member) or not are_in_step(
                [mate.head() for mate in (*together, member)]
            ):
                break
            *earlier, new = (Traits.of(mate.name, mate.head()) for mate in (*together, member))
            # So many files in step are rather a run and its copy, unless each is of its own kind.
            is_repeat = len(together) >= max(MATE_COUNTS) and new.kind in (o.kind for o in earlier)
            if is_repeat or is_other_sample(new, earlier):
                break
            together.append(member)
            member = None
        yield together
        member = member or next(members, None)


def _may_have_mates(member: NewMember) -> bool:
    if not member.is_independent:
        return False
    if member.first_byte == b">":
        return fastq.holds_fasta_reads(member.head())
    return member.first_byte == b"@"
