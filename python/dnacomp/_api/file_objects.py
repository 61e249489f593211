"""The file objects that `dnacomp.open` returns. They behave as `gzip.GzipFile` does."""

from __future__ import annotations

import io
import os
from collections.abc import Generator
from contextlib import ExitStack, closing
from functools import partial
from typing import IO, Any, BinaryIO, cast

from .._arguments import Buffer, byte_view
from .._io.descriptors import can_seek, flush_all, write_all
from .._io.source import FileSource
from .._io.stores import open_store
from .._read.blocks import Content
from .._read.seeking import Reader
from .coding import Compressor, Decompressor
from .content_file import ContentFile, StreamReader, fileno_of


def buffered_content(
    file: IO[bytes], cleanup: ExitStack, decompressor: Decompressor
) -> io.BufferedReader:
    """The content of the archive in `file`. Closing it closes `cleanup`."""
    name, origin = getattr(file, "name", ""), file.tell() if can_seek(file) else None
    label = str(name or FileSource.label)

    def start() -> Generator[Content, None, None]:
        if origin is not None:
            file.seek(origin)
        (source := FileSource(file)).label = label
        return decompressor.content(source)

    def open_ranges() -> Reader | None:
        from .whole import whole_reader

        assert origin is not None
        position = file.tell()
        try:
            file.seek(origin)
            store = cleanup.enter_context(closing(open_store(cast(BinaryIO, file))))
            return whole_reader(store, label, decompressor.decoding)
        finally:
            # Without ranges, the pass in order goes on from where it was.
            file.seek(position)

    reader, is_seekable = StreamReader(start, open_ranges), origin is not None
    raw = ContentFile(reader, name, is_seekable=is_seekable, underlying=file, cleanup=cleanup)
    return raw.buffered()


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
        return fileno_of(self._file)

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
