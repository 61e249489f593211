"""Makes a collection, appends to it and removes from it. Each is done whole or not at all."""

from __future__ import annotations

import errno
import os
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from .._arguments import integer, thread_count
from .._bases import Bases
from .._errors import CorruptError, WrongReferenceError
from .._io.drafts import new_file
from .._io.locking import locked
from .._io.output import check_output
from .._io.protected import Inputs
from .._io.source import FileStore, MemoryStore, Store
from .._levels import DEFAULT_LEVEL, LEVELS
from .._read.decoding import Decoding
from .._read.reader import Limits
from .commit import Commit
from .encoding import Encoding, LocalSink
from .grouping import DEFAULT_GROUP_BYTES, Grouper, Policy
from .layout import Layout, Section, read_layout, reference_of
from .members import Group, MemberReader
from .names import Selector, TakenNames
from .new_member import NewMember

if TYPE_CHECKING:
    from .remote import RemoteSink

# A member up to this size is read whole before it is coded, so that its failure spoils nothing.
_READ_AHEAD_BYTES = 32 << 20


class Request(NamedTuple):
    """How to write. What is `None` is as the collection was created, or else the default."""

    level: int | None = None
    threads: int | None = None
    reference: Bases | None = None
    group_size: int | None = None
    keep_times: bool | None = None
    verify: bool = False
    executor: Executor | None = None
    options: Mapping[str, Any] = {}
    on_wait: Callable[[], object] | None = None
    """Without it, another writer is an error, and not waited for."""


class Editor:
    """Adds members to one commit."""

    def __init__(
        self,
        commit: Commit,
        store: Store,
        layout: Layout,
        request: Request,
        itself: Inputs,
    ) -> None:
        """`store` holds the sections of `layout`, and those that are given to `copy`."""
        self.names = layout.names
        self.itself = itself
        """The collection's own file, which cannot be one of its members."""
        self.decoding = Decoding(thread_count(request.threads), request.reference, Limits())
        self.is_spoilt = False
        """Whether part of a member was written before its input failed."""
        self._commit = commit
        self._store = store
        self._sections = layout.sections
        self.taken = TakenNames(self.names)
        self._checksums: dict[int, int] | None = {} if request.verify else None
        policy = _policy(request, layout.sections)
        encoding = Encoding(policy.level, request.options, self.decoding.threads, request.reference)
        encoding.check()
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

    def check_names(self, names: Iterable[str]) -> None:
        self.taken.check(names)

    def select(self, words: Sequence[str]) -> list[int]:
        return Selector(self.names).all(words)

    def add(self, members: Iterable[NewMember]) -> None:
        if self.is_spoilt:
            raise ValueError("an earlier member failed part way, so nothing more can be added")
        self._grouper.add(map(self._admitted, members))
        self.is_spoilt = False

    def end_groups(self) -> None:
        """Codes all that has been added. The next member begins a group."""
        self._grouper.end_group()
        self._sink.finish()

    def copy(self, group: list[Section]) -> None:
        """Adds a group, or its first sections, as they are. The next members may continue it."""
        self.end_groups()
        for section in group:
            self._commit.copy_section(self._store, section)
            self.names += section.directory.names
        self._grouper.go_on_with(group)

    def finish(self) -> None:
        if self.is_spoilt:
            raise ValueError("a member failed part way, so the collection is left as it was")
        self.end_groups()
        if self._checksums is not None:
            self._verify(self._checksums)
        self._commit.finish()

    def close(self) -> None:
        self._sink.close()

    def _admitted(self, member: NewMember) -> NewMember:
        self.taken.check([member.name])
        if not self.is_spoilt:
            member.read_ahead(_READ_AHEAD_BYTES)
        self.is_spoilt = True
        self.taken.take(member.name)
        self.names.append(member.name)
        if self._checksums is None:
            return member
        return member.watched(self._checksums, len(self.names) - 1)

    def _verify(self, expected: dict[int, int]) -> None:
        with closing(self._commit.read_back()) as store:
            layout = Layout(self._sections + self._commit.sections, store.size)
            reader = MemberReader(store, layout, self.decoding)
            found = dict.fromkeys(expected, 0)
            try:
                for number, piece in reader.shares(list(expected), in_turn=False):
                    found[number] = zlib.crc32(piece, found[number])
            except CorruptError as error:
                raise CorruptError(f"verification failed: {error}") from None
        for number, checksum in found.items():
            if checksum != expected[number]:
                raise CorruptError(
                    f"verification failed: {reader.names[number]} does not decode to its input"
                )


@contextmanager
def creating(path: Path, request: Request, inputs: Inputs, *, force: bool) -> Iterator[Editor]:
    """The file appears when the block ends without an exception. It may not be one of `inputs`."""
    if not check_output(path, inputs, force=force):
        raise OSError(errno.ESPIPE, "a collection must be a regular file", str(path))
    with ExitStack() as stack:
        # What another writer is adding to the old file would be lost unnoticed.
        with suppress(FileNotFoundError, PermissionError):
            if os.name == "posix":
                stack.enter_context(locked(path, request.on_wait))
        file = stack.enter_context(new_file(path, force=force, like=None, sync=False))
        nothing = MemoryStore(memoryview(b""))
        yield stack.enter_context(_editing_new(file, path, nothing, request))


@contextmanager
def appending(path: Path, request: Request) -> Iterator[Editor]:
    """The members become visible when the block ends without an exception."""
    with _opened(path, request) as (file, store, layout):
        commit = Commit(file, str(path), layout.size)
        try:
            with closing(Editor(commit, store, layout, request, Inputs([path]))) as editor:
                yield editor
                editor.finish()
        except BaseException:
            commit.roll_back()
            raise


def remove_members(
    path: Path,
    words: Sequence[str],
    request: Request,
    progress: Callable[[int], object] | None = None,
) -> list[str]:
    """Returns the names. A group is coded again from the first section that loses a member.

    `progress` is told what percentage of that is done.
    """
    # A link must go on leading to the collection.
    path = Path(os.path.realpath(path)) if path.is_symlink() else path
    with ExitStack() as old_file:
        file, store, layout = old_file.enter_context(_opened(path, request))
        if not (removed := set(Selector(layout.names).all(words))):
            return []
        decoding = Decoding(thread_count(request.threads), request.reference, Limits())
        reader = MemberReader(store, layout, decoding)
        policy = _policy(request, layout.sections)
        request = request._replace(
            level=policy.level, group_size=policy.group_size, keep_times=policy.keeps_times
        )
        like = os.fstat(file.fileno())
        with new_file(path, force=True, like=like, sync=True) as draft:
            with _editing_new(draft, path, store, request) as editor:
                _add_all_but(removed, reader, editor, progress)
            if os.name != "posix":
                # Windows cannot replace a file that is open.
                old_file.close()
        # The new file took the old one's owner and permissions, but backups must see a change.
        with suppress(OSError):
            os.utime(path)
    return [reader.names[number] for number in sorted(removed)]


def _add_all_but(
    removed: set[int],
    reader: MemberReader,
    editor: Editor,
    progress: Callable[[int], object] | None,
) -> None:
    steps = [_without(removed, group) for group in reader.groups]
    total = sum(reader.sizes[number] for _, recoded in steps for number in recoded)
    done = 0

    def counted(kept: list[int]) -> Iterator[NewMember]:
        nonlocal done
        for number, member in zip(kept, reader.as_new_members(kept), strict=True):
            yield member
            done += reader.sizes[number]
            if progress is not None:
                progress(100 * done // max(1, total))

    for copied, recoded in steps:
        editor.copy(copied)
        editor.add(counted(recoded))


def _without(removed: set[int], group: Group) -> tuple[list[Section], list[int]]:
    """The group's first sections that stay as they are, and the members kept after those."""
    later = group.numbers
    for count, section in enumerate(group.sections):
        if not removed.isdisjoint(later[: len(section.directory.names)]):
            return group.sections[:count], [number for number in later if number not in removed]
        later = later[len(section.directory.names) :]
    return group.sections, []


@contextmanager
def _editing_new(file: BinaryIO, path: Path, old: Store, request: Request) -> Iterator[Editor]:
    itself = Inputs([path])
    # Where a draft has a name, it may lie in a folder that is being added.
    itself.add(os.fstat(file.fileno()))
    editor = Editor(Commit(file, str(path), 0), old, Layout([], 0), request, itself)
    with closing(editor):
        yield editor
        editor.finish()


@contextmanager
def _opened(path: Path, request: Request) -> Iterator[tuple[BinaryIO, Store, Layout]]:
    with locked(path, request.on_wait) as file, closing(FileStore(file)) as store:
        layout = read_layout(store)
        reference = request.reference
        # One reference must decode all the members.
        if (needed := reference_of(store, layout)) is not None:
            needed.require(reference)
        elif layout.sections and reference is not None:
            raise WrongReferenceError("the collection was made without a reference")
        yield file, store, layout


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
