"""Bytes to read in order or at any position, from memory or from a file."""

from __future__ import annotations

import os
import sys
from _thread import allocate_lock
from collections.abc import Iterable, Iterator

from .._typing import IO, Protocol, cast
from .descriptors import can_seek, read_some

# The most that is read at once, so that a false length in a damaged archive allocates nothing.
_PIECE_BYTES = 1 << 20
_PADDING_BYTES = 4 << 10


class Readable(Protocol):
    def read(self, count: int, /) -> bytes: ...


class Source(Protocol):
    def read(self, count: int) -> memoryview:
        """The next `count` bytes; fewer only at the end."""


class FileSource:
    """The one reader of open files. It waits out a pause, so a short result means the end."""

    label = "the archive"
    """The file's name in messages."""

    def __init__(self, file: Readable) -> None:
        self._file = file
        # On a pipe, `read` would loop in C and miss a signal that came between two system calls.
        self._read = file.read if can_seek(file) else getattr(file, "read1", file.read)
        self._put_back = b""
        self._has_ended = False
        self.size_read = 0
        """How many bytes have been taken from the file."""

    def read_some(self, count: int = _PIECE_BYTES) -> bytes:
        """At most `count` bytes, as soon as there are any; none only at the end."""
        if self._put_back or not count:
            taken, self._put_back = self._put_back[:count], self._put_back[count:]
            return taken
        # A terminal reports its end once, and would then wait for more.
        data = b"" if self._has_ended else read_some(self._file, self._read, count)
        self._has_ended = not data
        self.size_read += len(data)
        return data

    def read(self, count: int) -> memoryview:
        first = self.read_some(min(count, _PIECE_BYTES))
        if len(first) in (0, count):
            return memoryview(first)
        data = bytearray(first)
        while more := self.read_some(min(count - len(data), _PIECE_BYTES)):
            data += more
        return memoryview(data)

    def peek(self, count: int) -> bytes:
        """What `read` would return, without using it up."""
        while len(self._put_back) < count and not self._has_ended:
            more = read_some(self._file, self._read, count - len(self._put_back))
            self._put_back += more
            self.size_read += len(more)
            self._has_ended = not more
        return self._put_back[:count]

    def skip_zeros(self) -> int:
        """Reads up to the next byte that is not zero, and returns how many zeros there were."""
        count = 0
        while self.peek(1) == b"\0":
            piece = bytes(self.read(_PADDING_BYTES))
            self.put_back(rest := piece.lstrip(b"\0"))
            count += len(piece) - len(rest)
        return count

    def put_back(self, data: bytes | memoryview) -> None:
        """Makes `data` the next bytes to be read."""
        self._put_back = bytes(data) + self._put_back

    def tell(self) -> int | None:
        """A position for `seek`, or `None` if the file cannot seek."""
        if not can_seek(self._file):
            return None
        return cast(IO[bytes], self._file).tell() - len(self._put_back)

    def seek(self, position: int) -> None:
        cast(IO[bytes], self._file).seek(position)
        self._put_back, self._has_ended = b"", False

    def store_from(self, start: int) -> Store:
        """The bytes from `start` on, of a file that can seek. Reading them moves this source."""
        return SourceStore(self, start, cast(IO[bytes], self._file).seek(0, os.SEEK_END))

    def pieces(self) -> Iterator[memoryview]:
        """All the rest, in pieces of any size."""
        return map(memoryview, iter(self.read_some, b""))


class PieceReader:
    """Pieces of any size as something that `FileSource` can read."""

    def __init__(self, pieces: Iterable[bytes | memoryview]) -> None:
        self._pieces = filter(None, pieces)
        self._piece: bytes | memoryview = b""
        self._used = 0

    def read(self, count: int, /) -> bytes:
        if self._used == len(self._piece):
            self._piece, self._used = next(self._pieces, b""), 0
        taken = bytes(self._piece[self._used : self._used + count])
        self._used += len(taken)
        return taken


def text_pieces(file: IO[str]) -> Iterator[str]:
    """As `FileSource.pieces`, for a file that was opened as text."""
    return iter(lambda: read_some(file, file.read, _PIECE_BYTES), "")


class Store(Protocol):
    """Bytes that any thread may read at any position."""

    size: int

    def read_at(self, position: int, count: int) -> memoryview:
        """Fewer than `count` bytes only at the end."""

    def close(self) -> None: ...


class MemoryStore:
    def __init__(self, view: memoryview) -> None:
        self._view = view
        self.size = len(view)

    def read_at(self, position: int, count: int) -> memoryview:
        return self._view[position : position + count]

    def close(self) -> None:
        self._view = memoryview(b"")


class FileStore:
    def __init__(self, file: str | IO[bytes]) -> None:
        """A file that is given open stays open."""
        own = file if isinstance(file, str) else os.dup(file.fileno())
        self._file = open(own, "rb", buffering=0)  # noqa: SIM115
        self._lock = allocate_lock()
        if not self._file.seekable():
            self._file.close()
            raise ValueError("regions need a file that can seek, not a pipe")
        self.measure()

    def fileno(self) -> int:
        return self._file.fileno()

    def measure(self) -> None:
        """Takes the file's size, which reads do not go beyond."""
        position = self._file.tell()
        self.size = self._file.seek(0, os.SEEK_END)
        self._file.seek(position)

    def read_at(self, position: int, count: int) -> memoryview:
        # A position from a damaged file may be too large for the system to take.
        if (count := min(count, self.size - position)) <= 0:
            return memoryview(b"")
        data = self._read_some(position, count)
        while len(data) < count:
            if not (more := self._read_some(position + len(data), count - len(data))):
                break
            data += more
        return memoryview(data)

    def close(self) -> None:
        self._file.close()

    def __del__(self) -> None:
        # Readers that share a store need no owner who closes it.
        if hasattr(self, "_file"):
            self._file.close()

    def _read_some(self, position: int, count: int) -> bytes:
        if sys.platform != "win32":
            # pread does not move the file's position, which forked processes share.
            return os.pread(self._file.fileno(), count, position)
        with self._lock:
            self._file.seek(position)
            return self._file.read(count)


class SourceStore:
    """A source that can seek, from `start` on, as a store. Its `end` need not be known."""

    def __init__(self, source: PeekableSource, start: int, end: int = 1 << 62) -> None:
        self.size = end - start
        self._source = source
        self._start = start
        self._lock = allocate_lock()

    def read_at(self, position: int, count: int) -> memoryview:
        with self._lock:
            self._source.seek(self._start + min(position, self.size))
            return self._source.read(max(0, min(count, self.size - position)))

    def rewind(self) -> None:
        self._source.seek(self._start)

    def close(self) -> None:
        pass


class StoreSource:
    """Reads a part of a store in order."""

    label = FileSource.label

    def __init__(self, store: Store, start: int, end: int) -> None:
        self._store = store
        self._end = end
        self._position = start

    def read(self, count: int) -> memoryview:
        taken = self._store.read_at(self._position, min(count, self._end - self._position))
        self._position += len(taken)
        return taken

    def peek(self, count: int) -> bytes:
        return bytes(self._store.read_at(self._position, min(count, self._end - self._position)))

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> None:
        self._position = position

    def store_from(self, start: int) -> Store:
        return SourceStore(self, start, self._end)


class MemorySource(StoreSource):
    def __init__(self, view: memoryview) -> None:
        super().__init__(MemoryStore(view), 0, len(view))


PeekableSource = FileSource | StoreSource
