"""Codes new members into one commit."""

from __future__ import annotations

import zlib
from collections import deque
from collections.abc import Callable, Container, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import TYPE_CHECKING, Any, NamedTuple

from .._arguments import integer, thread_count
from .._bases import Bases
from .._errors import CorruptError
from .._format.directory import Holds
from .._format.originals import Entry
from .._io.source import Store
from .._levels import DEFAULT_LEVEL, LEVELS
from .._pipeline import share_of, threads_within
from .._read.decoding import Decoding
from .arranging import arranged
from .commit import Commit
from .delivered import Files
from .encoding import Encoding, LocalSink
from .grouping import DEFAULT_GROUP_BYTES, Grouper, Policy
from .keeping import Keeper
from .layout import Layout, Section
from .members import Group, MemberReader, Share
from .names import TakenNames
from .new_member import NewMember
from .read_ahead import read_ahead
from .spool import Spool

if TYPE_CHECKING:
    from .remote import RemoteSink

# A member up to this size is read whole before it is coded, so that its failure spoils nothing.
_READ_AHEAD_BYTES = 32 << 20


class Request(NamedTuple):
    """How to write. `None` stands for the collection's own setting, or else the default."""

    level: int | None = None
    threads: int | None = None
    reference: Bases | None = None
    group_size: int | None = None
    keep_times: bool | None = None
    verify: bool = False
    executor: Executor | None = None
    options: Mapping[str, Any] = {}
    on_wait: Callable[[], object] | None = None
    """Called before waiting for another writer. With `None`, another writer is an error."""
    exact: bool | None = None


class Editor:
    def __init__(self, commit: Commit, store: Store, layout: Layout, request: Request) -> None:
        """`store` holds the sections of `layout`, and those that `add_all_but` copies."""
        self.names = layout.names
        self.shifts = layout.shifts
        """Like `names`, in stored order."""
        self.is_spoilt = False
        """Whether part of a member was written before its input failed."""
        self._commit = commit
        self._store = store
        self._sections = layout.sections
        has_exact = any(section.directory.exact for section in layout.sections)
        is_exact = has_exact if request.exact is None else bool(request.exact)
        self._entries = MemberReader(store, layout, Decoding(1)).entries if has_exact else []
        links = [entry.name for entry in self._entries if entry.target is not None]
        self.taken = TakenNames([*self.names, *links])
        self._checksums: dict[int, int] | None = {} if request.verify else None
        self.policy = policy = _policy(request, layout.sections)
        threads = thread_count(request.threads)
        encoding = Encoding(policy.level, request.options, threads, request.reference)
        memory = encoding.settings(Holds.ASSEMBLIES).options["memory"]
        self.decoding = Decoding(threads_within(memory, threads), request.reference, memory=memory)
        self._ahead_bytes = share_of(memory, 8, _READ_AHEAD_BYTES)
        self.keeper = commit.keeper = Keeper(policy.level, self.decoding, is_exact=is_exact)
        local = LocalSink(commit, encoding, store)
        self._sink: LocalSink | RemoteSink = local
        if request.executor is not None:
            from . import remote

            # The executor runs tasks side by side, so each takes one thread unless told otherwise.
            on_workers = encoding._replace(
                threads=1 if request.threads is None else request.threads
            )
            self._sink = remote.RemoteSink(request.executor, commit, on_workers, store, local)
        self._grouper = Grouper(self._sink, policy, layout.sections)

    def add(self, members: Iterable[NewMember]) -> None:
        with (
            closing(Spool()) as spool,
            closing(read_ahead(arranged(members, spool), self.decoding)) as ready,
        ):
            self._add_as_they_come(ready)

    def _add_as_they_come(self, members: Iterable[NewMember]) -> None:
        if self.is_spoilt:
            raise ValueError("an earlier member failed part way, so nothing more can be added")
        self._grouper.add(map(self._admitted, members))
        self.is_spoilt = False

    def entries(self) -> list[Entry]:
        """The links and folders so far. Of two with one name, the later counts."""
        entries = (*self._entries, *self.keeper.written_entries, *self.keeper.entries)
        return [*{entry.name: entry for entry in entries}.values()]

    def verify_from_now(self) -> None:
        self._checksums = self._checksums or {}

    def end_groups(self) -> None:
        """Codes all that has been added. The next member begins a group."""
        self._grouper.end_group()
        self._sink.finish()

    def add_all_but(
        self, removed: set[int], reader: MemberReader, progress: Callable[[int], object] | None
    ) -> None:
        """Adds another collection's members, and tells `progress` what percentage is done.

        Sections are copied as they are, up to the first in each group that loses a member.
        """
        steps = [_without(removed, group) for group in reader.groups]
        total = sum(reader.sizes[number] for _, recoded in steps for number in recoded)
        done, shifts = 0, _shifts_without(removed, reader.order)

        def counted(kept: list[int]) -> Iterator[NewMember]:
            nonlocal done
            for number, member in zip(kept, reader.as_new_members(kept), strict=True):
                member.shift = shifts[number]
                yield member
                done += reader.sizes[number]
                if progress is not None:
                    progress(100 * done // max(1, total))

        for group, (copied, recoded) in zip(reader.groups, steps, strict=True):
            self.end_groups()
            numbers = iter(group.numbers)
            for section in copied:
                own = [shifts[next(numbers)] for _ in section.directory.names]
                directory = section.directory._replace(shifts=own if any(own) else None)
                self._commit.copy_section(self._store, section._replace(directory=directory))
                self.names += directory.names
                self.shifts += own
            self._grouper.go_on_with(copied)
            self._add_as_they_come(counted(recoded))

    def settle(self) -> list[Section]:
        """Codes and verifies the new members, and returns all sections. Readers see no change."""
        if self.is_spoilt:
            raise ValueError("a member failed part way, so the collection is left as it was")
        self.is_spoilt = True
        self.end_groups()
        self.keeper.check_nothing_left()
        if self._checksums:
            self._verify(self._checksums)
        self.is_spoilt = False
        return self._sections + self._commit.sections

    def finish(self) -> None:
        self.settle()
        self._commit.finish()

    def close(self) -> None:
        with closing(self.keeper):
            self._sink.close()

    def _admitted(self, member: NewMember) -> NewMember:
        self.taken.check([member.name])
        if not self.is_spoilt:
            member.read_ahead(self._ahead_bytes)
        self.is_spoilt = True
        self.taken.take(member.name)
        self.names.append(member.name)
        self.shifts.append(member.shift)
        self.keeper.expect(member)
        if self._checksums is None:
            return member
        return member.watched(self._checksums, len(self.names) - 1)

    def _verify(self, expected: dict[int, int]) -> None:
        with closing(self._commit.read_back()) as store:
            layout = Layout(self._sections + self._commit.sections, store.size)
            reader = MemberReader(store, layout, self.decoding)
            found = dict.fromkeys(expected, 0)

            def summed() -> Generator[Share, None, None]:
                for number, piece in reader.shares(list(expected), in_turn=False):
                    found[number] = zlib.crc32(piece, found[number])
                    yield number, piece

            try:
                # Exact members are also rebuilt, and checked against their MD5s.
                deque(Files(reader, plain=False).shares(list(expected), summed()), maxlen=0)
            except CorruptError as error:
                raise CorruptError(f"verification failed: {error}") from None
        for number, checksum in found.items():
            if checksum != expected[number]:
                raise CorruptError(
                    f"verification failed: {reader.names[number]} does not decode to its input"
                )


def _shifts_without(removed: Container[int], order: Sequence[int]) -> dict[int, int]:
    """The new shift of each member that stays, by its old number."""
    listed = [number for number in order if number not in removed]
    stored = {number: place for place, number in enumerate(sorted(listed))}
    return {number: place - stored[number] for place, number in enumerate(listed)}


def _without(removed: set[int], group: Group) -> tuple[list[Section], list[int]]:
    """The group's first sections that stay as they are, and the members kept after those."""
    later = group.numbers
    for count, section in enumerate(group.sections):
        if not removed.isdisjoint(later[: len(section.directory.names)]):
            return group.sections[:count], [number for number in later if number not in removed]
        later = later[len(section.directory.names) :]
    return group.sections, []


def _policy(request: Request, sections: list[Section]) -> Policy:
    own = Policy(DEFAULT_LEVEL, DEFAULT_GROUP_BYTES, False)
    if sections:
        directory = sections[0].directory
        known_level = directory.level if directory.level in LEVELS else DEFAULT_LEVEL
        own = Policy(known_level, directory.group_size, directory.times is not None)
        if request.keep_times not in (None, own.keeps_times):
            raise ValueError("keep_times is chosen when a collection is created, and cannot change")
    level, group_size, keep_times = request.level, request.group_size, request.keep_times
    return Policy(
        own.level if level is None else integer("level", level, min(LEVELS), max(LEVELS)),
        own.group_size if group_size is None else integer("group_size", group_size, 1, 1 << 62),
        own.keeps_times if keep_times is None else bool(keep_times),
    )
