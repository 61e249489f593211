"""The first bytes of a file's content, for little work and without keeping the file open."""

from __future__ import annotations

import zlib
from contextlib import suppress

from .._errors import Error
from .._io.input import open_input
from .._io.source import FileSource, PieceReader
from .._read.decoding import Decoding
from .unpacking import unpacked


def peek_at(path: str, packing: str | None, decoding: Decoding, count: int) -> bytes:
    """A file that cannot be read gives nothing here. Reading it in earnest reports the cause."""
    with suppress(OSError, EOFError, ValueError, Error, zlib.error):
        if packing == "gzip":
            import gzip

            # The usual reader inflates many blocks ahead, and would repeat its notes.
            with gzip.open(path) as file:
                return file.read(count)
        with open_input(path) as source:
            if packing is None:
                return source.peek(count)
            pieces = unpacked(source, packing, decoding._replace(threads=1))
            return FileSource(PieceReader(pieces)).peek(count)
    return b""
