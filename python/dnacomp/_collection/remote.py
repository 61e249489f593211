"""Codes the groups of a collection as tasks on an executor, giving the same bytes as threads do.

A task names its members' files, if they are files. Otherwise, or if the worker does not see them,
it carries the members in an archive of the fastest level, which the worker codes again. Tasks
return their data and change no file, so a task that is lost with its worker can simply run again.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from functools import partial
from typing import NamedTuple

from .._arguments import thread_count
from .._bases import Bases
from .._format.directory import Directory, Holds, Interleaving
from .._io.input import stamp
from .._io.source import MemorySource, Store
from .._levels import LEVELS
from .._read.decoding import Decoding
from .._tasks import Tasks, checked_executor
from .._write.writer import ArchiveWriter
from .commit import Commit
from .encoding import Encoding, LocalSink
from .inputs import read_origin
from .layout import Section, data_of
from .new_member import NewMember, Origin


class _Task(NamedTuple):
    encoding: Encoding
    holds: Holds
    earlier: bytes
    """The data of the sections that the task's section continues."""
    files: list[Origin]
    archive: bytes
    """The members that follow the files, if there are any."""
    block_ends: tuple[int, ...] = ()
    """The positions in the content at which another kind of file begins."""

    def run(self) -> tuple[bytes, int] | None:
        """The section's data and the size of its content, or `None` if the worker lacks a file."""
        if not all(map(_is_here, self.files)):
            return None
        encoding = self.encoding._replace(threads=thread_count(self.encoding.threads))
        earlier = MemorySource(memoryview(self.earlier)) if self.earlier else None
        data: list[bytes] = []
        size, ends = 0, list(self.block_ends)
        with encoding.writer(data.append, self.holds, earlier) as writer:
            for piece in (memoryview(piece) for piece in self.content(encoding.threads)):
                while ends and ends[0] < size + len(piece):
                    writer.write(piece[: ends[0] - size])
                    writer.end_block()
                    piece, size = piece[ends[0] - size :], ends.pop(0)
                writer.write(piece)
                size += len(piece)
            writer.finish()
        return b"".join(data), size

    def content(self, threads: int) -> Iterator[bytes | memoryview]:
        decoding = Decoding(threads, self.encoding.reference)
        for origin in self.files:
            yield from read_origin(origin, decoding)
        if self.archive:
            yield from decoding.content(MemorySource(memoryview(self.archive)))


class RemoteSink:
    def __init__(
        self, executor: Executor, commit: Commit, encoding: Encoding, store: Store, local: LocalSink
    ) -> None:
        """`local` takes the mates, since a run is one section and may be of any size."""
        if (reference := encoding.reference) is not None:
            # Executors pickle the bases, which a memoryview does not allow.
            reference = Bases(bytes(reference.packed), reference.length)
        self._encoding = encoding._replace(reference=reference, options=dict(encoding.options))
        self._commit = commit
        self._store = store
        self._local = local
        self._cleanup = ExitStack()
        self._tasks = self._cleanup.enter_context(
            Tasks[int, tuple[bytes, int] | None](checked_executor(executor))
        )
        self._waiting: dict[int, tuple[Directory, _Task]] = {}
        self._finished: dict[int, bytes] = {}
        self._section_count = 0
        self._shares_files = True
        self._packer: ArchiveWriter | None = None

    def begin(self, holds: Holds, earlier: list[Section]) -> None:
        if holds is Holds.MATES:
            self.finish()
            self._local.begin(holds, earlier)
        data = data_of(self._store, earlier)
        self._task = _Task(self._encoding, holds, bytes(data.read_at(0, data.size)), [], b"")
        self._packed: list[bytes] = []

    def add(self, member: NewMember) -> int:
        origin = member.origin
        if origin is None or self._packer is not None or not self._shares_files:
            return self._pack(self._task.holds, member.pieces())
        self._task.files.append(origin)
        # Where a group ends depends on the sizes, so a compressed file is read here too.
        if origin.packing is not None:
            return sum(map(len, member.pieces()))
        member.close()
        return origin.stamp[0]

    def end_block(self, position: int) -> None:
        self._task = self._task._replace(block_ends=(*self._task.block_ends, position))

    def add_mates(self, members: list[NewMember]) -> tuple[Interleaving, list[int]]:
        return self._local.add_mates(members)

    def end(self, directory: Directory) -> None:
        if directory.interleaving is not None:
            self._local.end(directory)
            return
        task = self._task._replace(archive=self._take_packed())
        reference = self._encoding.reference
        while not self._tasks.has_room(
            len(task.archive) + (reference.length // 4 if reference else 0)
        ):
            self._collect_one()
        self._submit(self._section_count, directory, task)
        self._section_count += 1

    def finish(self) -> None:
        while self._tasks:
            self._collect_one()

    def close(self) -> None:
        with self._cleanup:
            self._local.close()
            if self._packer is not None:
                self._packer.close()

    def _submit(self, number: int, directory: Directory, task: _Task) -> None:
        self._waiting[number] = directory, task
        self._tasks.submit(number, partial(_Task.run, task))

    def _collect_one(self) -> None:
        finished = self._tasks.next_finished()
        directory, task = self._waiting[finished.key]
        if (result := finished.result()) is None:
            self._shares_files = False
            self._pack(task.holds, task.content(thread_count(None)))
            self._submit(
                finished.key, directory, task._replace(files=[], archive=self._take_packed())
            )
            return
        self._finished[finished.key], size = result
        if size != directory.content_size:
            first, last = directory.names[0], directory.names[-1]
            raise ValueError(f"an input from {first} to {last} changed while it was read")
        # Sections go into the file in order, whichever ends first.
        while self._waiting and (number := min(self._waiting)) in self._finished:
            self._commit.write_data(self._finished.pop(number))
            self._commit.end_section(self._waiting.pop(number)[0])

    def _pack(self, holds: Holds, pieces: Iterable[bytes | memoryview]) -> int:
        if self._packer is None:
            self._packed = []
            fastest = Encoding(min(LEVELS), {}, thread_count(None), None)
            self._packer = fastest.writer(self._packed.append, holds)
        size = 0
        for piece in pieces:
            self._packer.write(memoryview(piece))
            size += len(piece)
        return size

    def _take_packed(self) -> bytes:
        if (packer := self._packer) is None:
            return b""
        with packer:
            self._packer = None
            packer.finish()
        packed, self._packed = self._packed, []
        return b"".join(packed)


def _is_here(origin: Origin) -> bool:
    with suppress(OSError):
        return stamp(os.stat(origin.path)) == origin.stamp and os.access(origin.path, os.R_OK)
    return False
