"""Opens a file for random access: its ranges, its members or its records."""

from __future__ import annotations

from .._format.markers import MARKER_BYTES, begins_as_collection, intact_marker
from .._io.source import FileStore, MemoryStore, Store
from .._io.stores import open_store
from .._io.urls import is_url
from .._read.cache import Cache
from .._read.catalog import File, read_catalog
from .._read.decoding import Decoding
from .._read.mending import MendableStore
from .._read.ranges import RangeReader
from .._read.records import Records
from .._read.regions import RegionReader
from .._typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from .._collection.members import MemberReader


def open_ranges(
    file: Store, label: str, decoding: Decoding, cache: Cache
) -> RangeReader | MemberReader:
    """Of an ordinary archive, or of a collection. Several files may share a cache and its limit."""
    store = MendableStore(file, label)
    if begins_as_collection(store) and not intact_marker(store.read_at(0, MARKER_BYTES)):
        store.mend()
    if not begins_as_collection(store):
        content = RangeReader(store, decoding, cache)
        # Mending a lost start may have shown that the file is a collection after all.
        if not begins_as_collection(store):
            return content
    from .._collection.layout import mended_layout
    from .._collection.members import MemberReader

    members = MemberReader(store, mended_layout(store, decoding.memory_limit), decoding)
    members.cache = cache
    return members


def open_records(source: str | memoryview | BinaryIO, decoding: Decoding) -> tuple[Store, Records]:
    """The records of an archive, or of all members of a collection. The caller closes the store."""
    store: Store
    if isinstance(source, memoryview):
        store = MemoryStore(source)
    else:
        # The path of a pipe is refused, where `open_store` would copy all that comes.
        is_path = isinstance(source, str) and not is_url(source)
        store = FileStore(source) if is_path else open_store(source)
    label = source if isinstance(source, str) else "the archive"
    try:
        opened = open_ranges(store, label, decoding, Cache(decoding.memory_limit))
        if isinstance(opened, RangeReader):
            catalog = read_catalog([opened], [File(None, 0, 0, opened.bounds[-1])])
            return store, Records(RegionReader([opened], catalog))
        from .._collection.records import records_of_all

        opened.layout.warn_of_other_archives(label)
        return store, records_of_all(opened)
    except BaseException:
        store.close()
        raise
