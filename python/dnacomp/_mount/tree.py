"""The folders and files that a mount shows."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import PurePosixPath
from typing import NamedTuple, TypeAlias

from .._api.records import open_ranges
from .._collection.members import MemberReader
from .._collection.names import check_name
from .._collection.records import fasta_span
from .._collection.seeking import member_reader
from .._io.compressed import format_of, has_compressed_name, uncompressed_name
from .._io.stores import open_store
from .._io.suffixes import SUFFIX
from .._io.urls import file_name_of, is_url
from .._notes import note
from .._read.cache import Cache
from .._read.decoding import Decoding
from .._read.fai import fasta_index
from .._read.seeking import Reader, SpanReader

INDEX_SUFFIX = ".fai"
# Other files get their index if it is asked for by name, but a listing does not show it.
_FASTA_NAME = re.compile(r"(?i)\.(fa|fas|fasta|fna|ffn|faa|frn|fsa|mfa)$")
_MAGIC_BYTES = 16


class File(NamedTuple):
    size: int
    time: int
    """Of modification, in nanoseconds since 1970."""
    open: Callable[[], Reader]
    make_index: Callable[[], bytes] | None = None
    """Makes the `.fai` file. A `ValueError` says why there is none."""


Folder: TypeAlias = "dict[str, File | Folder]"


class _Bytes(NamedTuple):
    data: bytes

    @property
    def size(self) -> int:
        return len(self.data)

    def read(self, position: int, count: int) -> memoryview:
        return memoryview(self.data)[position : position + count]

    def close(self) -> None:
        pass


class Tree:
    def __init__(self, decoding: Decoding, stack: ExitStack) -> None:
        """`stack` closes the archives. All share one cache, and so one limit on memory."""
        self._root: Folder = {}
        self._decoding, self._stack = decoding, stack
        self._cache = Cache(decoding.memory_limit)
        self._indexes: dict[str, File | None] = {}

    def add(self, archive: str) -> None:
        store = self._stack.enter_context(closing(open_store(archive)))
        opened = open_ranges(store, archive, self._decoding, self._cache)
        modified = time.time_ns() if is_url(archive) else os.stat(archive).st_mtime_ns
        name = file_name_of(archive).removesuffix(SUFFIX)
        check_name(name)
        shown: File | Folder
        if isinstance(opened, MemberReader):
            opened.layout.warn_of_other_archives(archive)
            shown = _members(opened, modified, partial(note, archive, is_warning=True))
        else:
            span = opened, 0, opened.bounds[-1]
            shown = File(span[2], modified, partial(SpanReader, *span), partial(fasta_index, *span))
            name = _plain_name(name, shown)
        if self._root.setdefault(name, shown) is not shown:
            raise ValueError(f"another archive is already shown as {name}")

    def find(self, path: str) -> File | Folder | None:
        found = self._stored(path)
        if found is None and path.endswith(INDEX_SUFFIX):
            if path not in self._indexes:
                self._indexes[path] = self._index_of(path.removesuffix(INDEX_SUFFIX))
            return self._indexes[path]
        return found

    def names_in(self, path: str) -> list[str]:
        folder = self._stored(path)
        assert isinstance(folder, dict)
        names = dict.fromkeys(folder)
        for name, file in folder.items():
            index = f"{path.rstrip('/')}/{name}{INDEX_SUFFIX}"
            is_refused = self._indexes.get(index, file) is None
            if isinstance(file, File) and _FASTA_NAME.search(name) and not is_refused:
                names[name + INDEX_SUFFIX] = None
        return list(names)

    def _stored(self, path: str) -> File | Folder | None:
        found: File | Folder | None = self._root
        for name in filter(None, path.split("/")):
            found = found.get(name) if isinstance(found, dict) else None
        return found

    def _index_of(self, path: str) -> File | None:
        if not isinstance(file := self._stored(path), File) or file.make_index is None:
            return None
        try:
            with self._cache.turn():
                index = file.make_index()
        except ValueError as error:
            if _FASTA_NAME.search(path):
                note(path[1:], f"warning: it has no {INDEX_SUFFIX}: {error}", is_warning=True)
            return None
        return File(len(index), file.time, partial(_Bytes, index))


def _members(members: MemberReader, modified: int, warn: Callable[[str], object]) -> Folder:
    def index(number: int) -> bytes:
        return fasta_index(*fasta_span(members, number))

    root: Folder = {}
    for number in members.order:
        name, kept_time = members.names[number], members.times[number]
        file = File(
            members.sizes[number],
            modified if kept_time is None else kept_time,
            partial(member_reader, members, number),
            partial(index, number),
        )
        original, path = members.original(number), PurePosixPath(name)
        is_unpacked = original is not None and not original.is_compressed
        plain = str(uncompressed_name(path)) if is_unpacked else name
        if not _place(root, name if plain in members.selector else plain, file):
            warn(f"warning: the member {name!r} is not shown, since its name is unsafe or taken")
    return root


def _place(root: Folder, path: str, file: File) -> bool:
    with suppress(ValueError):
        check_name(path)
        *folders, name = path.split("/")
        folder: File | Folder = root
        for part in folders:
            folder = folder.setdefault(part, {}) if isinstance(folder, dict) else folder
        return isinstance(folder, dict) and folder.setdefault(name, file) is file
    return False


def _plain_name(name: str, file: File) -> str:
    """Without a suffix such as .gz, unless the content is still compressed."""
    if not has_compressed_name(path := PurePosixPath(name)):
        return name
    with closing(file.open()) as reader:
        is_compressed = format_of(bytes(reader.read(0, _MAGIC_BYTES))) is not None
    return name if is_compressed else str(uncompressed_name(path))
