"""The file objects that `dnacomp.open` returns. They behave as `gzip.GzipFile` does."""

from __future__ import annotations

import io
import os
from contextlib import ExitStack
from functools import partial
from typing import IO, Any

from .._arguments import Buffer, byte_view
from .._io.descriptors import can_seek, flush_all, write_all
from .._io.piece_file import PieceFile
from .._io.source import FileSource
from .coding import Compressor, Decompressor

_BUFFER_BYTES = 64 << 10


def buffered_content(
    file: IO[bytes], cleanup: ExitStack, decompressor: Decompressor
) -> io.BufferedReader:
    """The content of the archive in `file`. Closing it closes `cleanup`."""
    return io.BufferedReader(_RawContent(file, cleanup, decompressor), _BUFFER_BYTES)


class ArchiveReadFile(io.BufferedIOBase):
    """Hides the `BufferedReader`, which numpy would take for a plain file and read by `fileno`."""

    mode = "rb"

    def __init__(self, content: io.BufferedReader) -> None:
        self._content = content
        self.name = content.name

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._content.seekable()

    def fileno(self) -> int:
        return self._content.fileno()

    def read(self, size: int | None = -1, /) -> bytes:
        return self._content.read(size)

    def read1(self, size: int = -1, /) -> bytes:
        return self._content.read1(size)

    def readinto(self, buffer: Any, /) -> int:
        return self._content.readinto(buffer)

    def readline(self, size: int | None = -1, /) -> bytes:
        return self._content.readline(size)

    def __next__(self) -> bytes:
        return next(self._content)

    def peek(self, size: int = 0, /) -> bytes:
        return self._content.peek(size)

    def tell(self) -> int:
        return self._content.tell()

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        return self._content.seek(offset, whence)

    def close(self) -> None:
        super().close()
        self._content.close()


class _RawContent(PieceFile):
    """Seeks as gzip does: forward by decoding, backward by starting again."""

    def __init__(self, file: IO[bytes], cleanup: ExitStack, decompressor: Decompressor) -> None:
        super().__init__()
        self.name = getattr(file, "name", "")
        self._file = file
        self._cleanup = cleanup
        self._decompressor = decompressor
        self._origin = file.tell() if can_seek(file) else None
        self._start()

    def _start(self) -> None:
        source = FileSource(self._file)
        source.label = str(self.name or source.label)
        self._blocks = self._decompressor.content(source)
        self._piece = memoryview(b"")
        self._used = self._position = 0
        self._failure: BaseException | None = None

    def _next_piece(self) -> bytes | memoryview:
        try:
            return next(self._blocks, b"")
        except BaseException as failure:
            self._failure = failure
            raise

    def _take(self, most: int | None = None) -> memoryview:
        # After an error the generator yields nothing more, which would look like the end.
        if self._failure is not None:
            raise self._failure
        return super()._take(most)

    def seekable(self) -> bool:
        return self._origin is not None

    def fileno(self) -> int:
        return _fileno(self._file)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if self._origin is None:
            raise io.UnsupportedOperation("the underlying file cannot seek")
        while whence == os.SEEK_END and self._take():
            pass
        target = offset if whence == os.SEEK_SET else self._position + offset
        if target < 0:
            raise ValueError(f"negative seek position {target}")
        self._position -= self._used
        self._used = 0
        if target < self._position:
            self._blocks.close()
            self._file.seek(self._origin)
            self._start()
        while self._position < target and self._take(target - self._position):
            pass
        return self._position

    def close(self) -> None:
        with self._cleanup:
            self._blocks.close()
            super().close()


def _fileno(file: IO[bytes]) -> int:
    if not hasattr(file, "fileno"):
        raise io.UnsupportedOperation("fileno")
    return file.fileno()


class ArchiveWriteFile(io.BufferedIOBase):
    def __init__(
        self, file: IO[bytes], cleanup: ExitStack, compressor: Compressor, *, is_text: bool
    ) -> None:
        self._is_text = is_text
        self.name = getattr(file, "name", "")
        self.mode = "wb"
        self._file = file
        self._cleanup = cleanup
        # Passing a method of `self` would make a reference cycle, and then an archive that is
        # dropped without `close` would not be finished at once.
        self._archive = cleanup.enter_context(compressor.writer(partial(write_all, file)))
        self._position = 0
        self._failed = False

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        """True under a text file, which otherwise writes no byte-order mark and cannot `tell`.

        `seek` always fails, which makes zipfile and `numpy.savez` write in one pass.
        """
        return self._is_text

    def fileno(self) -> int:
        return _fileno(self._file)

    def write(self, data: Buffer) -> int:
        if self.closed or self._failed:
            raise ValueError("write to a closed archive" if self.closed else "a write has failed")
        view = byte_view("data", data)
        # After a failed write the archive gets no trailer, so readers see it as truncated.
        self._failed = True
        self._archive.write(view)
        self._failed = False
        self._position += len(view)
        return len(view)

    def tell(self) -> int:
        return self._position

    def flush(self) -> None:
        """Flushes finished blocks only: ending a block early would change the archive."""
        super().flush()
        flush_all(self._file)

    def close(self) -> None:
        if not self.closed:
            with self._cleanup:
                self._cleanup.callback(super().close)
                if not self._failed:
                    self._archive.finish()
