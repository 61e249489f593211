"""The content of a file that is plain, compressed or a dnacomp archive."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing

from .._arguments import thread_count
from .._format.frames import COLLECTION_START, MAGIC
from .._io.source import FileSource, PeekableSource, Readable
from .._pipeline import Progress
from .._read.blocks import Content
from .._read.decoding import Decoding


def any_content(file: Readable | FileSource) -> Iterator[Content]:
    """The content in pieces. The first bytes say what the file is; its name does not matter."""
    for _, pieces in any_members(file):
        yield from pieces


def any_members(file: Readable | FileSource) -> Iterator[tuple[str | None, Iterator[Content]]]:
    """As `any_content`, by member. What is not a collection is one member without a name."""
    source = file if isinstance(file, FileSource) else FileSource(file)
    decoding = Decoding(thread_count(None))
    if holds_collection(source):
        from .._collection.sequential import read_members

        yield from read_members(source, decoding)
    elif source.peek(len(MAGIC)) == MAGIC:
        yield None, decoding.content(source)
    else:
        from .._io import compressed

        yield None, compressed.content(source, compressed.compression_of(source), decoding.threads)


def archive_content(
    source: PeekableSource, decoding: Decoding, progress: Progress | None = None
) -> Generator[Content, None, None]:
    """Of ordinary archives in a row, or of a collection's members in order."""
    if not holds_collection(source):
        yield from decoding.content(source, progress)
        return
    from .._collection.sequential import read_members

    with closing(read_members(source, decoding, progress)) as members:
        for _, pieces in members:
            yield from pieces


def holds_collection(source: PeekableSource) -> bool:
    return source.peek(len(COLLECTION_START)) == COLLECTION_START
