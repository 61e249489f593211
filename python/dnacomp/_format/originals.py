"""What a directory says of exact members, links and folders. See `docs/format/collection.md`."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from .._errors import damaged, too_new
from .._io.source import Store
from .._io.stores import JoinedStore
from .._varint import Cursor, varint
from .directory import (
    MAX_MEMBERS,
    MAX_NAMES_BYTES,
    Directory,
    DirectoryParser,
    encoded_name,
    pack_numbers,
    parse_numbers,
)
from .frames import EMPTY_ARCHIVE_BYTES, HEADER, pack_column
from .recipes import MD5_BYTES

_ZSTD_LEVEL = 12
# Python's objects for one member or entry.
_BYTES_PER_ROW = 500


class _Type(IntEnum):
    NOT_EXACT = 0
    FILE = 1
    COMPRESSED_FILE = 2
    LINK = 3
    FOLDER = 4


class Original(NamedTuple):
    """An exact member's file, as it was delivered."""

    mode: int | None
    """The permissions. What came from a pipe or from memory has none."""
    time: int
    md5: bytes
    size: int
    recipes: Store
    """The RECIPE frames. With none, the member's content is the file."""
    is_compressed: bool = False
    """Whether the member's content is still compressed, as its name says."""

    def itself(self) -> Original:
        """Serves as the `original` of a member that is coded again."""
        return self


class Entry(NamedTuple):
    """A symbolic link or a folder, which is no member."""

    name: str
    mode: int | None
    time: int
    target: str | None
    """`None` for a folder."""


def pack_originals(originals: Sequence[Original | None], entries: Sequence[Entry]) -> bytes:
    """`originals` has `None` for each member that is not exact."""
    exact = [original for original in originals if original is not None]
    types = [
        *(
            _Type.NOT_EXACT if file is None else _Type.FILE + file.is_compressed
            for file in originals
        ),
        *(_Type.FOLDER if entry.target is None else _Type.LINK for entry in entries),
    ]
    rows: list[Original | Entry] = [*exact, *entries]
    text = "".join(f"{entry.name}\0{entry.target or ''}\0" for entry in entries)
    if len(entries) > MAX_MEMBERS or len(encoded_name(text)) > MAX_NAMES_BYTES:
        raise ValueError("there are too many links and folders to be added at once")
    tables = (
        types,
        [0 if row.mode is None else row.mode + 1 for row in rows],
        [row.time % (1 << 64) for row in rows],
        [file.recipes.size for file in exact],
        [file.size for file in exact],
    )
    parts = [varint(len(entries)), *(part for table in tables for part in pack_numbers(table))]
    parts += (*(file.md5 for file in exact), pack_column(encoded_name(text), _ZSTD_LEVEL))
    return b"".join(parts)


def parse_originals(
    directory: Directory, store: Store, recipes_start: int, memory_limit: int | None = None
) -> tuple[dict[str, Original], list[Entry]]:
    """The exact members by name, and the entries. The section's recipes lie in `store`."""
    if not directory.exact:
        return {}, []
    cursor, parser = Cursor(memoryview(directory.exact)), DirectoryParser(memory_limit)
    if (entry_count := cursor.number()) > MAX_MEMBERS:
        raise damaged("its directory contradicts itself")
    count = len(directory.names)
    parser.reserve(_BYTES_PER_ROW * (count + entry_count))
    types = parse_numbers(cursor, count + entry_count, "Q")
    if max(types) > max(_Type):
        raise too_new("a new kind of directory")
    exact = [(name, kind) for name, kind in zip(directory.names, types, strict=False) if kind]
    row_count = len(exact) + entry_count
    modes = [
        (mode - 1) & 0o7777 if mode else None for mode in parse_numbers(cursor, row_count, "Q")
    ]
    rows = zip(modes, parse_numbers(cursor, row_count, "q"), strict=True)
    recipe_sizes, sizes = (parse_numbers(cursor, len(exact), "Q") for _ in range(2))

    originals, start = {}, recipes_start + len(HEADER)
    for (name, kind), recipes_size, size in zip(exact, recipe_sizes, sizes, strict=True):
        recipes = JoinedStore([(store, start, start := start + recipes_size)])
        md5, is_compressed = bytes(cursor.take(MD5_BYTES)), kind == _Type.COMPRESSED_FILE
        originals[name] = Original(*next(rows), md5, size, recipes, is_compressed)
    *words, rest = parser.column(cursor, MAX_NAMES_BYTES).split(b"\0", 2 * entry_count)
    if (
        rest
        or len(words) != 2 * entry_count
        or any((kind >= _Type.LINK) != (row >= count) for row, kind in enumerate(types))
        or sum(recipe_sizes) != max(0, directory.recipes_size - EMPTY_ARCHIVE_BYTES)
    ):
        raise damaged("its directory contradicts itself")
    texts = [word.decode(errors="surrogateescape") for word in words]
    return originals, [
        Entry(name, *row, target if kind == _Type.LINK else None)
        for name, target, kind, row in zip(
            texts[::2], texts[1::2], types[count:], rows, strict=True
        )
    ]
