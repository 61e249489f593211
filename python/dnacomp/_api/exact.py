"""The exact archive of one file: its recipes, and then an ordinary archive of its content."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain
from typing import NamedTuple

from .._collection.cutter import Cutter
from .._errors import CorruptError, damaged
from .._exact.rebuilding import Share, rebuilt
from .._exact.spool import Spool
from .._format.frames import EXACT_START, HEADER, read_frame
from .._format.markers import EMPTY_END
from .._format.recipes import ExactHead
from .._io.source import PeekableSource, Store, StoreSource
from .._io.stores import pieces_of
from .._notes import note
from .._pipeline import Progress
from .._read.blocks import Content
from .._read.decoding import Decoding

Write = Callable[[bytes], object]
Encode = Callable[[Iterable[Content], Write], None]
"""Writes an ordinary archive of the pieces."""

_PIECE_BYTES = 1 << 20


def encode_exactly(
    encode: Encode,
    label: str,
    level: int,
    decoding: Decoding,
    file: Iterable[Content],
    write: Write,
) -> None:
    """`encode` works at `level`, and `decoding` reads what it writes.

    The recipes come first, so that a pipe's reader has them when the content comes. Until then
    the content's archive waits in a temporary file. A file that is not taken apart has no recipes.
    """
    from .._exact.reading import SPARE_BYTES, FileReading

    with closing(Spool()) as recipes, closing(Spool()) as archive:
        reading = FileReading(label, recipes, level, decoding)
        with closing(reading.content(file, unwraps=True)) as content:
            # The first piece comes once it is known whether there are recipes.
            first = next(content, b"")
            encode(chain([first], content), archive.add if recipes.size else write)
        if not recipes.size:
            return
        head = ExactHead(recipes.size, reading.content_size, reading.size, reading.md5)
        before, after = HEADER + head.pack(), EMPTY_END
        if len(before) + recipes.size + archive.size <= reading.size + 2 * SPARE_BYTES:
            for piece in chain([before], pieces_of(recipes), [after], pieces_of(archive)):
                write(bytes(piece))
            return
        # The file's start promised more than the rest has kept.
        with closing(decoding.content(StoreSource(archive, 0, archive.size))) as decoded:
            encode(_file_of(head, recipes, Cutter(decoded), decoding), write)
        reason = "its content and a recipe would be no smaller"
        note(label, f"stored as it is, in {reading.size:,} bytes, since {reason}")


def restored(
    source: PeekableSource, decoding: Decoding, progress: Progress | None = None
) -> Generator[Content, None, None]:
    """The files of exact archives in a row, and the content of any ordinary ones among them."""
    size, unlimited = 0, decoding._replace(max_output_size=None)
    while source.peek(1):
        with closing(Spool()) as recipes:
            head = _read_recipes(source, recipes)
            decoding.check_output_size(size + head.file_size)
            # The limit is on the output, which may be smaller than the content.
            limit = decoding.max_output_size
            room = None if limit is None else limit - size - head.file_size + head.content_size
            ordinary = unlimited._replace(max_output_size=room)
            with closing(ordinary.content(_UpToRecipes(source), progress)) as content:
                cutter = Cutter(content)
                yield from _file_of(head, recipes, cutter, decoding)
                size += head.file_size
                for piece in cutter.rest():
                    size += len(piece)
                    yield piece


class _File(NamedTuple):
    md5: bytes
    size: int
    recipes: Store


def _file_of(
    head: ExactHead, recipes: Store, content: Cutter, decoding: Decoding
) -> Iterator[Content]:
    def shares() -> Iterator[Share]:
        yield from ((0, piece) for piece in content.take(head.content_size))
        yield 0, b""

    file = _File(head.md5, head.file_size, recipes)
    with closing(rebuilt(shares(), lambda _: (None, file), decoding)) as pieces:
        yield from (piece for _, piece in pieces if piece)


def _read_recipes(source: PeekableSource, recipes: Spool) -> ExactHead:
    source.read(len(HEADER))
    head = ExactHead.parse(read_frame(source))
    while left := head.recipes_size - recipes.size:
        if not (piece := source.read(min(left, _PIECE_BYTES))):
            raise CorruptError("truncated archive: it ends before its trailer")
        recipes.add(piece)
    if source.read(len(EMPTY_END)) != EMPTY_END:
        raise damaged("its recipes do not end where they should")
    if not source.peek(1):
        raise CorruptError("truncated archive: it ends before its content")
    return head


class _UpToRecipes:
    """A source that ends where the next exact archive begins."""

    def __init__(self, source: PeekableSource) -> None:
        self._source = source

    def read(self, count: int) -> memoryview:
        is_next = count == len(HEADER) and self._source.peek(len(EXACT_START)) == EXACT_START
        return self._source.read(0 if is_next else count)
