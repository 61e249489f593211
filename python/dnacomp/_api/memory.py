"""Compression of bytes in memory."""

from __future__ import annotations

from contextlib import closing
from itertools import chain
from typing import Any

from .._arguments import Buffer, byte_view
from .._errors import Error
from .._io.gzip import GZIP_MAGIC
from .._io.source import MemorySource, MemoryStore
from .._levels import DEFAULT_LEVEL
from .._native import seq
from .._read.locations import find_extents
from .coding import Compressor, Decompressor
from .content import (
    archive_content,
    holds_collection,
    holds_recipes,
    original_content,
    unpacked_content,
)
from .reference import Reference

# The result is allocated ahead only for an archive of at least this size, and only if the size that
# it declares is at most this many times its own: a damaged archive can declare any.
_MIN_PREALLOCATING_BYTES = 256 << 10
_MAX_TRUSTED_RATIO = 16


def compress(
    data: Buffer,
    level: int = DEFAULT_LEVEL,
    *,
    method: str = "auto",
    threads: int | None = None,
    reference: Reference | None = None,
    exact: bool = False,
    **options: Any,
) -> bytes:
    """Returns an archive from which `decompress` restores `data` exactly, whatever it holds.

    `level` runs from 1 (fastest) to 9 (smallest). `method` overrides the level's choice of
    method, and `options` are `block_size` and that method's own. `threads` defaults to every
    core and never changes the archive. `reference` is a related genome, as a path or as bytes,
    which decompression will need too. With `exact`, gzip data is stored as its content and a
    recipe, which is far smaller; `decompress` still restores the gzip data.
    """
    view = byte_view("data", data)
    parts: list[bytes] = []
    compressor = Compressor(level, method, threads, reference, options)
    if exact and view[: len(GZIP_MAGIC)] == GZIP_MAGIC:
        compressor.encoder(None, "the data")([view], parts.append)
    else:
        with compressor.writer(parts.append) as writer:
            writer.finish(view)
    return seq.gather(iter(parts), sum(map(len, parts)))


def decompress(
    blob: Buffer,
    *,
    threads: int | None = None,
    reference: Reference | None = None,
    max_output_size: int | None = None,
    memory_limit: int | None = None,
    plain: bool = False,
) -> bytes:
    """Returns the content of an archive, or of several archives in a row.

    Raises `CorruptError` for a damaged archive, and `LimitError`, before the work is done, if the
    content exceeds `max_output_size` or a block needs more than `memory_limit` bytes to decode.
    An exact archive gives its gzip data, or with `plain` the content of that.
    """
    view = byte_view("blob", blob)
    decompressor = Decompressor(threads, reference, max_output_size, memory_limit)
    source = MemorySource(view)
    is_exact, decoding = holds_recipes(source), decompressor.decoding
    content = (archive_content if plain else original_content)(source, decoding)
    if plain and not is_exact:
        content, _ = unpacked_content(content, decoding)
    with closing(content):
        first = next(content, b"")
        size = 0 if plain or is_exact else _size_to_allocate(view, max_output_size)
        if size > len(first):
            # Each block is freed once it is in place, which halves the memory.
            return seq.gather(chain([first], content), size)
        return b"".join([first, *content])


def _size_to_allocate(view: memoryview, most: int | None) -> int:
    """The content size that the trailers declare, or 0 if it should not be allocated ahead."""
    if holds_collection(MemorySource(view)) or len(view) < _MIN_PREALLOCATING_BYTES:
        return 0
    try:
        size = sum(extent.trailer.content_size for extent in find_extents(MemoryStore(view)))
    except Error:
        return 0
    return size if size <= min(_MAX_TRUSTED_RATIO * len(view), most or size) else 0
