"""Compresses an output as its name asks: BGZF for x.gz, or bzip2, xz or zstd.

The content is cut into chunks, and each becomes a stream of its own on a thread. All four formats
allow such streams in a row.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from .._native import Monitor, bgzf, zstd
from .._pipeline import Job, Pipeline
from .compressed import format_of
from .descriptors import Piece

_ZSTD_LEVEL = 3


class _Format(NamedTuple):
    compress: Callable[[Piece, Monitor], bytes]
    chunk_bytes: int
    is_fast: bool
    """Whether a chunk takes so little time that Ctrl-C can wait for it."""
    trailer: bytes = b""


def _bzip2(data: Piece, monitor: Monitor) -> bytes:
    import bz2

    return bz2.compress(data)


def _xz(data: Piece, monitor: Monitor) -> bytes:
    import lzma

    return lzma.compress(data)


_FORMATS = {
    "gzip": _Format(
        lambda data, _: bgzf.compress(data), 4 * bgzf.BLOCK_CONTENT_BYTES, True, bgzf.END_OF_FILE
    ),
    "bzip2": _Format(_bzip2, 4_000_000, False),
    "xz": _Format(_xz, 16 << 20, False),
    "zstd": _Format(lambda data, monitor: zstd.compress(data, _ZSTD_LEVEL, monitor), 8 << 20, True),
}


class CompressingWriter:
    """`finish` completes the output; `close` alone abandons it."""

    def __init__(
        self, write: Callable[[Piece], object], compression: str, threads: int, *, always: bool
    ) -> None:
        """Unless `always`, content that is in the format already passes unchanged."""
        self._write = write
        self._compression, self._format = compression, _FORMATS[compression]
        self._pipeline: Pipeline[bytes] = Pipeline(threads)
        self._pending = bytearray()
        self._is_compressed: bool | None = False if always else None

    def write(self, data: Piece) -> None:
        rest = memoryview(data)
        while rest:
            if len(self._pending) == self._format.chunk_bytes:
                self._submit(last=False)
            room = self._format.chunk_bytes - len(self._pending)
            self._pending += rest[:room]
            rest = rest[room:]

    def finish(self) -> None:
        self._submit(last=True)
        self._write_each(self._pipeline.drain())
        if not self._is_compressed:
            self._write(self._format.trailer)

    def close(self) -> None:
        self._pipeline.close()

    def _submit(self, *, last: bool) -> None:
        chunk, self._pending = self._pending, bytearray()
        if self._is_compressed is None:
            self._is_compressed = format_of(chunk) == self._compression
        if self._is_compressed:
            self._write(chunk)
            return

        def run(threads: int, monitor: Monitor) -> bytes:
            return self._format.compress(chunk, monitor)

        job = Job(run, len(chunk), 0, may_run_inline=self._format.is_fast)
        self._write_each(self._pipeline.submit(job, last=last))

    def _write_each(self, pieces: Iterable[bytes]) -> None:
        for piece in pieces:
            self._write(piece)
