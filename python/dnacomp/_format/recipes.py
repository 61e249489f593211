"""Recipes, which rebuild a gzip file from its content. See `docs/format/recipes.md`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Self

from .._errors import CorruptError, damaged, too_new
from .._io.source import Store, StoreSource
from .._native import recipe as native
from .._varint import Cursor, varint
from .frames import Frame, Kind, pack_column, pack_frame, parse_column, read_frame

MD5_BYTES = 16
_ZSTD_LEVEL = 9


class Recipe(NamedTuple):
    """Rebuilds the next `file_size` bytes of a file from the next `content_size` of its content."""

    content_size: int
    file_size: int
    coded: bytes | memoryview
    verbatim: bytes | memoryview

    def pack(self) -> bytes:
        numbers = map(varint, (self.content_size, self.file_size, len(self.coded)))
        verbatim = pack_column(bytes(self.verbatim), _ZSTD_LEVEL)
        return pack_frame(Kind.RECIPE, [*numbers, self.coded, verbatim])


class ExactHead(NamedTuple):
    """The EXACT frame, which begins the archive of one file that has recipes."""

    recipes_size: int
    content_size: int
    file_size: int
    md5: bytes

    def pack(self) -> bytes:
        return pack_frame(Kind.EXACT, [*map(varint, self[:3]), self.md5])

    @classmethod
    def parse(cls, frame: Frame) -> Self:
        cursor = Cursor(frame.body)
        return cls(cursor.number(), cursor.number(), cursor.number(), bytes(cursor.take(MD5_BYTES)))


def read_recipes(frames: Store) -> Iterator[Recipe]:
    source = StoreSource(frames, 0, frames.size)
    while source.tell() < frames.size:
        try:
            frame = read_frame(source)
        except CorruptError:
            raise damaged("a recipe fails its checksum") from None
        if frame.kind is not Kind.RECIPE:
            raise damaged("a recipe is missing or out of place")
        cursor = Cursor(frame.body)
        content_size, file_size = cursor.number(), cursor.number()
        if content_size > native.MAX_CONTENT_BYTES or file_size > native.MAX_FILE_BYTES:
            raise damaged("a recipe is larger than the format allows")
        coded = cursor.take(cursor.number())
        if coded and not native.is_matcher(coded[0]):
            raise too_new(f"a recipe with matcher {coded[0]:#x}")
        yield Recipe(content_size, file_size, coded, parse_column(cursor, file_size))
