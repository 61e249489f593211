"""Compression of bytes in memory."""

from __future__ import annotations

from contextlib import closing
from typing import Any

from .._arguments import Buffer, byte_view
from .._io.source import MemorySource
from .._levels import DEFAULT_LEVEL
from .coding import Compressor, Decompressor
from .reference import Reference


def compress(
    data: Buffer,
    level: int = DEFAULT_LEVEL,
    *,
    method: str = "auto",
    threads: int | None = None,
    reference: Reference | None = None,
    **options: Any,
) -> bytes:
    """Returns an archive from which `decompress` restores `data` exactly, whatever it holds.

    `level` runs from 1 (fastest) to 9 (smallest). `method` overrides the level's choice of
    method, and `options` are `block_size` and that method's own. `threads` defaults to every
    core and never changes the archive. `reference` is a related genome, as a path or as bytes,
    which decompression will need too.
    """
    view = byte_view("data", data)
    parts: list[bytes] = []
    with Compressor(level, method, threads, reference, options).writer(parts.append) as writer:
        writer.finish(view)
    return b"".join(parts)


def decompress(
    blob: Buffer,
    *,
    threads: int | None = None,
    reference: Reference | None = None,
    max_output_size: int | None = None,
    memory_limit: int | None = None,
) -> bytes:
    """Returns the content of an archive, or of several archives in a row.

    Raises `CorruptError` for a damaged archive, and `LimitError`, before the work is done, if the
    content exceeds `max_output_size` or a block needs more than `memory_limit` bytes to decode.
    """
    source = MemorySource(byte_view("blob", blob))
    decompressor = Decompressor(threads, reference, max_output_size, memory_limit)
    with closing(decompressor.content(source)) as content:
        return b"".join(content)
