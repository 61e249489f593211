"""Reads BGZF: gzip in independent blocks, as samtools writes it (SAM specification, section 4.1).

Runs of blocks are inflated on threads, and come back in order.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Generator

from .._errors import CorruptError
from .._native import Monitor, bgzf
from .._pipeline import Job, Pipeline
from .gzip import GZIP_MAGIC
from .source import FileSource

_READ_JOB_BYTES = 1 << 20
_READ_BYTES = 256 << 10
_HEADER_BYTES = 16
# Enough for the bases and qualities of the longest reads.
_LAST_RECORD_BYTES = 10 << 20
_FASTQ_START = re.compile(rb"@(?![A-Z]{2}\t)")


class Ending:
    """Tells BGZF that was cut between two blocks from BGZF whose writer left out the last block."""

    def __init__(self) -> None:
        self._head = b""
        self._tail: deque[bytes] = deque()
        self._tail_size = 0

    def see(self, piece: bytes) -> bytes:
        if piece:
            self._head = self._head or piece[:512]
            self._tail.append(piece)
            self._tail_size += len(piece)
            needed = _LAST_RECORD_BYTES if _FASTQ_START.match(self._head) else 1
            while self._tail_size - len(self._tail[0]) >= needed:
                self._tail_size -= len(self._tail.popleft())
        return piece

    def flaw(self) -> str | None:
        """Why the content seen so far may be truncated, or `None` if it looks complete."""
        tail = b"".join(self._tail)
        if b"\0" in self._head:
            return "is not text"
        if not tail.endswith((b"\n", b"\r")):
            return "stops inside a line"
        if _FASTQ_START.match(self._head):
            is_whole = _ends_with_read(tail[:-1]) or _ends_with_read(tail.rstrip(b"\r\n"))
        else:
            is_whole = not tail.rstrip().rpartition(b"\n")[2].startswith(b">")
        return None if is_whole else "stops inside a record"


def _ends_with_read(text: bytes) -> bool:
    name, bases, plus, qualities = [b"", b"", b"", *text.rsplit(b"\n", 4)][-4:]
    return name[:1] + plus[:1] == b"@+" and len(bases.strip()) == len(qualities.strip())


def is_at_block(source: FileSource) -> bool:
    header = source.peek(_HEADER_BYTES)
    return header.startswith(GZIP_MAGIC + b"\x08\x04") and header[12:14] == b"BC"


def read_blocks(
    source: FileSource, threads: int, see: Callable[[bytes], bytes]
) -> Generator[bytes, None, bool | None]:
    """Inflates whole blocks for as long as they follow, and leaves the rest in `source`.

    Returns whether the last block was the empty end-of-file block, or `None` if there was none.
    """
    is_closed = None
    with Pipeline[bytes](threads) as pipeline:
        while True:
            data = source.read(_READ_BYTES)
            length, ends_empty = bgzf.whole_blocks(data, _READ_JOB_BYTES)
            source.put_back(data[length:])
            if not length:
                break
            is_closed = ends_empty
            yield from map(see, pipeline.submit(_inflating(data[:length]), last=False))
        yield from map(see, pipeline.drain())
    return is_closed


def _inflating(blocks: memoryview) -> Job[bytes]:
    def run(threads: int, monitor: Monitor) -> bytes:
        try:
            return bgzf.decompress(blocks)
        except ValueError as error:
            raise CorruptError(f"damaged gzip input: {error}") from None

    return Job(run, len(blocks), 0, may_run_inline=True)
