"""Turns files, folders, tar streams and other collections into new members.

`known_names` lets a wrong name be refused before any work. `InputReader` reads each input once.
"""

from __future__ import annotations

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, BinaryIO, TypeVar

from .._errors import Error
from .._format.directory import MAX_MATES
from .._io.compressed import compression_of, has_compressed_name
from .._io.descriptors import descriptor_of
from .._io.input import InputFile, open_input, stamp
from .._io.prefetch import PrefetchedPipe
from .._io.source import FileSource, PieceReader, Store
from .._io.temporary import TemporaryFile
from .._read.decoding import Decoding
from .._records.preamble import is_tar
from .joined import has_exact_members
from .keeping import Keeper
from .layout import open_layout
from .members import MemberReader
from .new_member import NewMember, Origin
from .peeking import peek_at
from .planning import Input
from .sequential import read_members
from .unpacking import (
    ARCHIVE,
    COLLECTION,
    ZIP_ADVICE,
    is_sidecar,
    is_zip,
    may_be_packed,
    packing_of,
    unpacked,
    unpacked_name,
)

if TYPE_CHECKING:
    from .tar import Entry

Item = TypeVar("Item")

_TAR_HEADER_BYTES = 512
_MAX_EMPTY_TAR_BYTES = 1 << 20
_PIPE_BYTES = 1 << 20
# Compressed files of these sizes are inflated side by side, each on one thread. A smaller one is
# not worth handing over, and a larger one gets all the threads.
_READ_AHEAD_SIZES = range(64 << 10, 8 << 20)
# Content over stored size: a little more than general compressors reach on a genome.
_ASSUMED_RATIO = 5


def known_names(inputs: Iterable[Input]) -> Iterator[str]:
    """The names of all new members, except those inside tars and streams."""
    for planned in inputs:
        if planned.packing == COLLECTION:
            with _naming(planned.label):
                store, layout = open_layout(planned.label)
            store.close()
            yield from layout.names
        elif planned.name is not None and not planned.may_expand:
            yield planned.name


class _Counted:
    """A source that tells `count` how much is read from it."""

    def __init__(self, source: FileSource, count: Callable[[int], object]) -> None:
        self._source = source
        self._count = count

    def read(self, count: int, /) -> bytes:
        self._count(len(data := self._source.read_some(count)))
        if not data and isinstance(self._source, InputFile):
            self._source.check_unchanged()
        return data


class InputReader:
    def __init__(self, decoding: Decoding, note: Callable[[str], object], keeper: Keeper) -> None:
        """`note` is told what is skipped or kept packed."""
        self._keeper = keeper
        self._decoding = decoding
        self._note = note
        self.size_read = 0
        self._counting = threading.Lock()
        self.progress: Callable[[int], object] | None = None
        self.has_unpacked = False

    @contextmanager
    def members(self, inputs: Sequence[Input]) -> Iterator[Iterator[NewMember]]:
        """Streams stay open for the whole block, since mates are read after all are yielded."""
        with ExitStack() as cleanup:
            yield cleanup.enter_context(closing(self._in_order(inputs, cleanup)))

    def _in_order(
        self, inputs: Sequence[Input], cleanup: ExitStack
    ) -> Generator[NewMember, None, None]:
        pipes: dict[int, PrefetchedPipe] = {}
        stores: deque[Store] = deque()
        cleanup.callback(_close_all, stores)
        has_pipes = sum(map(_is_named_pipe, inputs)) > 1
        for number, planned in enumerate(inputs):
            # Mates are read side by side, so the next few pipes must flow too.
            for near in range(number, min(number + MAX_MATES, len(inputs))):
                if has_pipes and near not in pipes and _is_named_pipe(inputs[near]):
                    pipes[near] = PrefetchedPipe(Path(inputs[near].label))
                    cleanup.callback(pipes[near].close)
            if planned.status is None:
                with _naming(planned.label):
                    if number in pipes:
                        stream = FileSource(PieceReader(pipes[number].pieces()))
                    else:
                        stream = opened = cleanup.enter_context(open_input(planned.source))
                        _widen_pipe(opened.file)
                    yield from self._from_stream(planned, stream)
            elif planned.packing == COLLECTION:
                yield from self._from_collection(planned, stores)
            elif planned.unzips:
                yield from self._from_zip(planned.label, planned.label)
                self._count(planned.status.st_size)
            else:
                yield from self._from_file(planned, planned.status)

    def _from_file(self, planned: Input, status: os.stat_result) -> Iterator[NewMember]:
        assert planned.name is not None
        if self._keeper.is_exact:
            yield self._exact_file(planned, status)
            return
        self.has_unpacked |= planned.packing is not None
        origin = Origin(os.path.abspath(planned.label), stamp(status), planned.packing)
        pieces = read_origin(origin, self._decoding, self._count, planned.label)
        if planned.packing is None:
            pieces = self._noting_compression(planned.label, pieces)
        if planned.may_expand:
            source = FileSource(PieceReader(pieces))
            if _holds_tar(source):
                yield from self._from_tar(source, planned.label)
            else:
                yield NewMember(planned.name, status.st_mtime_ns, source.pieces())
        else:
            ahead = _ahead_bytes(status.st_size, planned.packing)
            member = NewMember(
                planned.name, status.st_mtime_ns, pieces, origin=origin, ahead_bytes=ahead
            )
            member.peek = partial(peek_at, origin.path, origin.packing, self._decoding)
            yield member

    def _exact_file(self, planned: Input, status: os.stat_result) -> NewMember:
        """`planned.packing` is only for a look at the content; the file is read as it is."""
        origin, label = Origin(os.path.abspath(planned.label), stamp(status), None), planned.label
        file = read_origin(origin, self._decoding, self._count, label)
        unwraps = has_compressed_name(Path(_name_of(planned)))
        member = self._keeper.new_member(_name_of(planned), label, file, status, unwraps=unwraps)
        member.ahead_bytes = _ahead_bytes(status.st_size, planned.packing)
        member.peek = partial(peek_at, origin.path, planned.packing, self._decoding)
        return member

    def _noting_compression(
        self, label: str, pieces: Iterator[bytes | memoryview]
    ) -> Iterator[bytes | memoryview]:
        """A file that stays compressed cannot copy from the others, which the user should know."""
        first = next(pieces, b"")
        start = FileSource(PieceReader([first]))
        if (compression := compression_of(start)) is not None:
            self._note(f"kept {label} as {compression}, since its name has no compression suffix")
        yield first
        yield from pieces

    def _from_stream(self, planned: Input, stream: FileSource) -> Iterator[NewMember]:
        source = FileSource(_Counted(stream, self._count))
        packing, now = packing_of(source), time.time_ns()
        if planned.may_expand and not source.peek(1):
            # Most likely, the program that was to write it has failed.
            raise ValueError("it is empty")
        if self._keeper.is_exact:
            label, file = planned.label, _named(planned.label, source.pieces())
            status = stream.status if isinstance(stream, InputFile) else None
            yield self._keeper.new_member(_name_of(planned), label, file, status, unwraps=True)
            return
        if packing == COLLECTION and planned.may_expand:
            if has_exact_members(source, None):
                raise ValueError(
                    "an exact collection can be an input only as a file, not as a pipe"
                )
            for name, content in read_members(source, self._decoding):
                yield NewMember(name or _name_of(planned), now, content, is_independent=False)
            return
        if packing not in (None, COLLECTION):
            self.has_unpacked = True
            source = FileSource(
                PieceReader(unpacked(source, packing, self._decoding, planned.label))
            )
        if planned.may_expand and _holds_tar(source):
            yield from self._from_tar(source, planned.label)
        elif planned.may_expand and planned.unzips and is_zip(source):
            # A zip has its directory at the end.
            with closing(TemporaryFile()) as copy:
                for piece in source.pieces():
                    copy.write(piece)
                yield from self._from_zip(copy.file, planned.label)
        else:
            if planned.may_expand and is_zip(source):
                self._note(f"kept {planned.label} {ZIP_ADVICE}")
            yield NewMember(_name_of(planned), now, _named(planned.label, source.pieces()))

    def _from_tar(self, source: FileSource, label: str) -> Iterator[NewMember]:
        from .tar import entries

        return self._from_entries(entries(source, self._note), label)

    def _from_zip(self, file: str | IO[bytes], label: str) -> Iterator[NewMember]:
        from .zip import entries

        return self._from_entries(entries(file, self._note), label)

    def _from_entries(self, entries: Iterable[Entry], label: str) -> Iterator[NewMember]:
        for name, modified, size, stored in _named(label, entries):
            pieces: Iterator[bytes | memoryview] = stored
            where, ahead, decoding = f"{label}: {name}", 0, self._decoding
            if name.rpartition("/")[2].startswith("._"):
                if is_sidecar(start := FileSource(PieceReader(_named(where, stored)))):
                    self._note(f"skipped {name}, which holds only macOS's attributes of a file")
                    continue
                pieces = start.pieces()
            if may_be_packed(name):
                packed = FileSource(PieceReader(_named(where, pieces)))
                if (packing := packing_of(packed)) in (None, COLLECTION):
                    pieces = packed.pieces()
                else:
                    self.has_unpacked = True
                    if ahead := _ahead_bytes(size, packing):
                        # Holding the entry in memory lets the tar be read on while it is inflated.
                        packed = FileSource(PieceReader(list(packed.pieces())))
                        decoding = decoding._replace(threads=1)
                    name, pieces = unpacked_name(name), unpacked(packed, packing, decoding, where)
            pieces = _named(where, pieces)
            yield NewMember(name, modified, pieces, is_independent=False, ahead_bytes=ahead)

    def _from_collection(self, planned: Input, stores: deque[Store]) -> Iterator[NewMember]:
        """`stores` are the open collections. The last few may hold mates that are still unread."""
        store, layout = open_layout(planned.label)
        if not layout.names:
            store.close()
            return
        stores.append(store)
        if len(stores) > MAX_MATES + 1:
            stores.popleft().close()
        reader = MemberReader(store, layout, self._decoding)
        self._keeper.entries += reader.entries
        # Mates that are listed apart must wait for one another, which may outlast the store.
        is_in_order = not any(layout.shifts)
        for member in reader.as_new_members(reader.order):
            pieces = _named(planned.label, member.pieces())
            is_independent = member.is_independent and is_in_order
            new = NewMember(member.name, member.time, pieces, is_independent=is_independent)
            new.original = self._keeper.copied(member.original)
            yield new
        self._count(store.size)

    def _count(self, size: int) -> None:
        with self._counting:
            self.size_read += size
            if self.progress is not None:
                self.progress(self.size_read)


def read_origin(
    origin: Origin,
    decoding: Decoding,
    progress: Callable[[int], object] | None = None,
    label: str | None = None,
) -> Iterator[bytes | memoryview]:
    if origin.stamp[0] < _READ_AHEAD_SIZES.stop and origin.packing != ARCHIVE:
        decoding = decoding._replace(threads=1)
    with _naming(label := label or origin.path), open_input(origin.path) as source:
        source.stamp, source.label, position = origin.stamp, label, 0
        for piece in unpacked(source, origin.packing, decoding):
            if progress is not None:
                progress((reached := source.file.tell()) - position)
                position = reached
            yield piece
        source.check_unchanged()


def _close_all(stores: Iterable[Store]) -> None:
    for store in stores:
        store.close()


def _holds_tar(source: FileSource) -> bool:
    if any(head := source.peek(_TAR_HEADER_BYTES)) or len(head) < _TAR_HEADER_BYTES:
        return is_tar(head)
    # A tar without files is only its end marker and padding.
    whole = source.peek(_MAX_EMPTY_TAR_BYTES + 1)
    return len(whole) % _TAR_HEADER_BYTES == 0 and whole == bytes(len(whole))


def _widen_pipe(file: BinaryIO) -> None:
    """Linux hands over 64 KiB at a time unless asked for more. Other kinds of file refuse that."""
    if sys.platform == "linux" and (descriptor := descriptor_of(file)) is not None:
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _ahead_bytes(stored_size: int, packing: str | None) -> int:
    # A dnacomp archive may take long to decode, which only the calling thread could interrupt.
    is_worth_it = packing not in (None, ARCHIVE) and stored_size in _READ_AHEAD_SIZES
    return _ASSUMED_RATIO * stored_size if is_worth_it else 0


def _is_named_pipe(planned: Input) -> bool:
    return planned.status is None and isinstance(planned.source, Path)


def _name_of(planned: Input) -> str:
    if planned.name is None:
        raise ValueError("it is not a tar, so it needs a name")
    return planned.name


def _named(label: str, items: Iterable[Item]) -> Iterator[Item]:
    with _naming(label):
        yield from items


@contextmanager
def _naming(label: str) -> Iterator[None]:
    """Puts the input's label before an error's message, unless the label is there already."""
    try:
        yield
    except (Error, ValueError) as error:
        if str(error).startswith(f"{label.partition(': ')[0]}: "):
            raise
        kind = ValueError if isinstance(error, ValueError) else type(error)
        raise kind(f"{label}: {error}") from None
    except OSError as error:
        error.filename = error.filename or label
        raise
