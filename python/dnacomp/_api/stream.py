"""Archives as file objects."""

from __future__ import annotations

import builtins
import errno
import io
import os
from contextlib import ExitStack
from functools import partial
from typing import IO, Any, BinaryIO, Literal, TextIO, cast, overload

from .._arguments import Buffer, PathLike, byte_view
from .._io.source import FileSource
from .._levels import DEFAULT_LEVEL
from .coding import Compressor, Decompressor
from .reference import Reference

_File = PathLike | bytes | IO[bytes]


@overload
def open(
    file: _File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = ...,
    level: int = ...,
    **keywords: Any,
) -> BinaryIO: ...
@overload
def open(
    file: _File, mode: Literal["rt", "wt", "xt", "at"], level: int = ..., **keywords: Any
) -> TextIO: ...
@overload
def open(file: _File, mode: str, level: int = ..., **keywords: Any) -> IO[Any]: ...
def open(
    file: _File,
    mode: str = "rb",
    level: int = DEFAULT_LEVEL,
    *,
    method: str = "auto",
    threads: int | None = None,
    reference: Reference | None = None,
    max_output_size: int | None = None,
    memory_limit: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Any,
) -> IO[Any]:
    """Opens an archive, given as a path or a binary file object, as `gzip.open` would.

    `mode` is `r`, `w`, `x` or `a`, with `b` (the default) or `t`. Text is UTF-8 unless `encoding`
    says otherwise. A written archive is complete once it is closed. The other arguments are
    those of `compress` when writing and of `decompress` when reading.
    """
    if not isinstance(mode, str) or mode[:1] not in tuple("rwxa") or mode[1:] not in ("", "b", "t"):
        raise ValueError(f"mode must be r, w, x or a, followed by b, t or nothing; not {mode!r}")
    is_text = mode.endswith("t")
    if is_text:
        # Bad text arguments must fail before a file is created or emptied.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text modes")

    binary: io.BufferedIOBase
    if mode[0] == "r":
        for name in options:
            raise TypeError(f"unknown option {name!r} for reading")
        decompressor = Decompressor(threads, reference, max_output_size, memory_limit)
        binary = io.BufferedReader(_Reader(*_underlying(file, "rb"), decompressor), 1 << 16)
    else:
        compressor = Compressor(level, method, threads, reference, options)
        binary = _Writer(*_underlying(file, mode[0] + "b"), compressor)
    stream = cast(BinaryIO, binary)
    return io.TextIOWrapper(stream, encoding or "utf-8", errors, newline) if is_text else stream


def _underlying(file: _File, mode: str) -> tuple[IO[bytes], ExitStack]:
    """The open file, and a stack that closes it if it was opened here."""
    stack = ExitStack()
    if isinstance(file, str | bytes | os.PathLike):
        return stack.enter_context(builtins.open(file, mode)), stack
    if isinstance(file, io.TextIOBase) or not hasattr(file, "read" if mode == "rb" else "write"):
        raise TypeError(f"file must be a path or a binary file object, not {type(file).__name__}")
    return file, stack


class _Reader(io.RawIOBase):
    """Seeks as gzip does: forward by decoding, backward by starting again."""

    def __init__(self, file: IO[bytes], cleanup: ExitStack, decompressor: Decompressor) -> None:
        self.name = getattr(file, "name", "")
        self.mode = "rb"
        self._file = file
        self._cleanup = cleanup
        self._decompressor = decompressor
        self._origin = file.tell() if getattr(file, "seekable", bool)() else None
        self._start()

    def _start(self) -> None:
        self._blocks = self._decompressor.content(FileSource(self._file))
        self._block = memoryview(b"")
        self._used = self._position = 0
        self._failure: BaseException | None = None

    def _take(self, most: int | None = None) -> memoryview:
        # A generator that has raised is finished, which must not pass for the end of the file.
        if self._failure is not None:
            raise self._failure
        if self._used == len(self._block):
            try:
                self._block, self._used = memoryview(next(self._blocks, b"")), 0
            except BaseException as failure:
                self._failure = failure
                raise
        taken = self._block[self._used :][:most]
        self._used += len(taken)
        self._position += len(taken)
        return taken

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._origin is not None

    def readinto(self, buffer: Buffer) -> int:
        view = memoryview(buffer).cast("B")
        taken = self._take(len(view))
        view[: len(taken)] = taken
        return len(taken)

    def readall(self) -> bytes:
        return b"".join(iter(self._take, b""))

    def tell(self) -> int:
        return self._position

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


def _write_all(file: IO[bytes], data: bytes) -> None:
    # An unbuffered file may take only part of a write.
    while data and (written := file.write(data)) is not None:
        data = data[written:]
    # From other files, `None` means only that they do not count.
    if data and isinstance(file, io.RawIOBase):
        raise BlockingIOError(errno.EAGAIN, "the file takes no more without blocking")


class _Writer(io.BufferedIOBase):
    def __init__(self, file: IO[bytes], cleanup: ExitStack, compressor: Compressor) -> None:
        self.name = getattr(file, "name", "")
        self.mode = "wb"
        self._file = file
        self._cleanup = cleanup
        # A method would make a cycle, and an archive that is dropped unclosed would stay unwritten.
        self._archive = cleanup.enter_context(compressor.writer(partial(_write_all, file)))
        self._position = 0
        self._failed = False

    def writable(self) -> bool:
        return True

    def write(self, data: Buffer) -> int:
        if self.closed or self._failed:
            raise ValueError("write to a closed archive" if self.closed else "a write has failed")
        view = byte_view("data", data)
        # After a failed write the archive gets no trailer, so that it cannot pass for whole.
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
        if hasattr(self._file, "flush"):
            self._file.flush()

    def close(self) -> None:
        if not self.closed:
            with self._cleanup:
                self._cleanup.callback(super().close)
                if not self._failed:
                    self._archive.finish()
