"""Writes BGZF: gzip in blocks that samtools can index (SAM specification, section 4.1)."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Generator, Iterable, Iterator
from functools import partial
from itertools import chain

from .._native import Monitor
from .._pipeline import Job, Pipeline
from .compressed import GZIP_MAGIC

# Even incompressible content of this size fits a block of 64 KiB.
_BLOCK_SIZE = 0xFF00
_JOB_SIZE = 8 * _BLOCK_SIZE
# On DNA, zlib's default takes several times as long to save a few percent.
_LEVEL = 4
_HEAD = GZIP_MAGIC + b"\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"
_OVERHEAD = len(_HEAD) + 2 + 8

Piece = bytes | memoryview


def as_gzip(content: Iterable[Piece], threads: int) -> Generator[Piece, None, None]:
    """`content` as BGZF, or as it is if it is gzip already."""
    content = iter(content)
    first = next(content, b"")
    content = chain([first], content)
    if first[: len(GZIP_MAGIC)] == GZIP_MAGIC:
        yield from content
        return
    with Pipeline[bytes](threads) as pipeline:
        for data in _even_pieces(content):
            yield from pipeline.submit(Job(partial(_blocks, data), len(data), 0), last=False)
        yield from pipeline.drain()
    yield _block(b"")


def _even_pieces(content: Iterable[Piece]) -> Iterator[bytearray]:
    pending = bytearray()
    for whole in content:
        piece = memoryview(whole)
        while piece:
            room = _JOB_SIZE - len(pending)
            pending += piece[:room]
            piece = piece[room:]
            if len(pending) == _JOB_SIZE:
                yield pending
                pending = bytearray()
    yield pending


def _blocks(data: bytearray, threads: int, monitor: Monitor) -> bytes:
    view = memoryview(data)
    return b"".join(_block(view[at : at + _BLOCK_SIZE]) for at in range(0, len(data), _BLOCK_SIZE))


def _block(data: Piece) -> bytes:
    deflated = zlib.compress(data, _LEVEL, wbits=-zlib.MAX_WBITS)
    size = struct.pack("<H", len(deflated) + _OVERHEAD - 1)
    return b"".join((_HEAD, size, deflated, struct.pack("<II", zlib.crc32(data), len(data))))
