"""Opens the records of an archive: what `Archive` and `dnacomp get` have in common."""

from __future__ import annotations

from .._format.markers import MARKER_BYTES, begins_as_collection, intact_marker
from .._io.source import FileStore, MemoryStore, Store
from .._read.cache import Cache
from .._read.catalog import File, read_catalog
from .._read.decoding import Decoding
from .._read.mending import MendableStore
from .._read.ranges import RangeReader
from .._read.records import Records
from .._read.regions import RegionReader


def open_records(source: str | memoryview, decoding: Decoding) -> tuple[Store, Records]:
    """The records of an archive, or of all members of a collection. The caller closes the store."""
    file = FileStore(source) if isinstance(source, str) else MemoryStore(source)
    store = MendableStore(file, label := source if isinstance(source, str) else "the archive")
    try:
        if begins_as_collection(store) and not intact_marker(store.read_at(0, MARKER_BYTES)):
            store.mend()
        if not begins_as_collection(store):
            content = RangeReader(store, decoding, Cache(decoding.memory_limit))
            # Mending a lost start may have shown that the file is a collection after all.
            if not begins_as_collection(store):
                catalog = read_catalog([content], [File(None, 0, 0, content.bounds[-1])])
                return store, Records(RegionReader([content], catalog))
        from .._collection.layout import mended_layout
        from .._collection.members import MemberReader
        from .._collection.records import records_of_all

        layout = mended_layout(store, decoding.memory_limit)
        layout.warn_of_other_archives(label)
        return store, records_of_all(MemberReader(store, layout, decoding))
    except BaseException:
        store.close()
        raise
