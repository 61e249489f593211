"""Opens the records of an archive: what `Archive` and `dnacomp get` have in common."""

from __future__ import annotations

from .._format.frames import COLLECTION_START
from .._io.source import FileStore, MemoryStore, Store
from .._read.cache import Cache
from .._read.catalog import File, read_catalog
from .._read.decoding import Decoding
from .._read.ranges import RangeReader
from .._read.records import Records
from .._read.regions import RegionReader


def open_records(source: str | memoryview, decoding: Decoding) -> tuple[Store, Records]:
    """The records of an archive, or of all members of a collection. The caller closes the store."""
    store = FileStore(source) if isinstance(source, str) else MemoryStore(source)
    try:
        if store.read_at(0, len(COLLECTION_START)) == COLLECTION_START:
            from .._collection.layout import read_layout
            from .._collection.members import MemberReader
            from .._collection.records import records_of_all

            layout = read_layout(store, decoding.memory_limit)
            layout.warn_of_other_archives(source if isinstance(source, str) else "the archive")
            return store, records_of_all(MemberReader(store, layout, decoding))
        content = RangeReader(store, decoding, Cache(decoding.memory_limit))
        catalog = read_catalog([content], [File(None, 0, 0, content.bounds[-1])])
        return store, Records(RegionReader([content], catalog))
    except BaseException:
        store.close()
        raise
