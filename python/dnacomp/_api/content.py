"""The content of a file that is plain, compressed or a dnacomp archive."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing

from .._arguments import thread_count
from .._format.frames import COLLECTION_START, EXACT_START, MAGIC
from .._io.source import FileSource, PeekableSource, PieceReader, Readable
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


def original_content(
    source: PeekableSource, decoding: Decoding, progress: Progress | None = None
) -> Generator[Content, None, None]:
    """As `archive_content`, but exact archives and members give their files as delivered."""
    if holds_recipes(source):
        from .exact import restored

        return restored(source, decoding, progress)
    if holds_collection(source):
        from .._collection.joined import has_exact_members, joined_files

        if has_exact_members(source, decoding.memory_limit):
            return joined_files(source, decoding, progress)
    return archive_content(source, decoding, progress)


def unpacked_content(
    content: Generator[Content, None, None], decoding: Decoding
) -> tuple[Generator[Content, None, None], bool]:
    """Takes any compression off a file that was stored with it, and says whether there was any."""
    from .._io import compressed

    source = FileSource(PieceReader(content))
    compression = compressed.compression_of(source)

    def pieces() -> Generator[Content, None, None]:
        size = 0
        with closing(content):
            for piece in compressed.content(source, compression, decoding.threads):
                decoding.check_output_size(size := size + len(piece))
                yield piece

    return pieces(), compression is not None


def holds_recipes(source: PeekableSource) -> bool:
    return source.peek(len(EXACT_START)) == EXACT_START


def holds_collection(source: PeekableSource) -> bool:
    return source.peek(len(COLLECTION_START)) == COLLECTION_START
