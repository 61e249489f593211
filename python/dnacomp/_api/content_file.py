"""The one file class for reading: of an archive's content, of a member, and of `open_reads`."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable, Generator
from contextlib import ExitStack, suppress
from typing import IO

from .._arguments import Buffer
from .._errors import Error
from .._read.blocks import Content
from .._read.seeking import NOTHING, Reader, pieces_of

_BUFFER_BYTES = 64 << 10


class StreamReader:
    """Decodes in one pass, which suits a pipe and gives a damaged file's intact start.

    The first jump turns to the reader that `open_ranges` gives. Where there is none, a jump works
    as in gzip: forward by decoding, and backward by starting again.
    """

    def __init__(
        self,
        start: Callable[[], Generator[Content, None, None]],
        open_ranges: Callable[[], Reader | None] = lambda: None,
    ) -> None:
        self._start = start
        self._untried = [open_ranges]
        self._ranges: Reader | None = None
        self._restart()

    @property
    def size(self) -> int:
        return self.clip(sys.maxsize)

    def clip(self, position: int) -> int:
        """`position`, or the size if that is less."""
        if (ranges := self._reach(position)) is not None:
            return min(position, ranges.size)
        return min(position, self._end)

    def read(self, position: int, count: int) -> memoryview:
        if (ranges := self._reach(position)) is not None:
            return ranges.read(position, count)
        if position == self._end:
            self._advance()
        return self._piece[position - self._end + len(self._piece) :][:count]

    def close(self) -> None:
        self._pieces.close()
        self._piece = NOTHING
        if self._ranges is not None:
            self._ranges.close()

    def _reach(self, position: int) -> Reader | None:
        """Returns the reader of ranges, or else decodes up to `position`."""
        if self._ranges is not None or 0 <= self._end - position <= len(self._piece):
            return self._ranges
        if self._untried:
            with suppress(Error):
                self._ranges = self._untried.pop()()
        if self._ranges is not None:
            self._pieces.close()
            self._piece = NOTHING
            return self._ranges
        if position < self._end:
            self._pieces.close()
            self._restart()
        while self._end < position and self._advance():
            pass
        return None

    def _restart(self) -> None:
        self._pieces, self._piece = self._start(), NOTHING
        self._end = 0
        """Where `_piece` ends in the content."""
        self._failure: BaseException | None = None

    def _advance(self) -> bool:
        # After an error the generator yields nothing more, which would look like the end.
        if self._failure is not None:
            raise self._failure
        self._piece = NOTHING
        try:
            self._piece = memoryview(next(filter(None, self._pieces), NOTHING))
        except BaseException as failure:
            self._failure = failure
            raise
        self._end += len(self._piece)
        return bool(self._piece)


class ContentFile(io.RawIOBase):
    mode = "rb"

    def __init__(
        self,
        reader: Reader,
        name: object,
        *,
        is_seekable: bool = True,
        underlying: IO[bytes] | None = None,
        cleanup: ExitStack | None = None,
    ) -> None:
        """`underlying` answers `fileno`. Closing the file closes `cleanup`."""
        self.name = name
        self._reader = reader
        self._is_seekable = is_seekable
        self._underlying = underlying
        self._cleanup = cleanup or ExitStack()
        self._position = 0

    def buffered(self) -> io.BufferedReader:
        return io.BufferedReader(self, _BUFFER_BYTES)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._is_seekable

    def fileno(self) -> int:
        return fileno_of(self._underlying)

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Buffer) -> int:
        view = memoryview(buffer).cast("B")
        taken = self._reader.read(self._position, len(view))
        view[: len(taken)] = taken
        self._position += len(taken)
        return len(taken)

    def readall(self) -> bytes:
        # A BytesIO hands over its buffer without a copy.
        content = io.BytesIO()
        content.writelines(pieces_of(self._reader, self._position, sys.maxsize))
        self._position += content.tell()
        return content.getvalue()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if not self._is_seekable:
            raise io.UnsupportedOperation("the underlying file cannot seek")
        if whence != os.SEEK_SET:
            offset += self._reader.size if whence == os.SEEK_END else self._position
        if offset < 0:
            raise ValueError(f"negative seek position {offset}")
        # As in gzip, a stream's position stops at its end.
        reader = self._reader
        self._position = reader.clip(offset) if isinstance(reader, StreamReader) else offset
        return self._position

    def close(self) -> None:
        with self._cleanup:
            self._reader.close()
            super().close()


def fileno_of(file: IO[bytes] | None) -> int:
    if file is None or not hasattr(file, "fileno"):
        raise io.UnsupportedOperation("fileno")
    return file.fileno()
