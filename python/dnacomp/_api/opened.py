"""Opens a file for random access, whether it is an ordinary archive or a collection."""

from __future__ import annotations

from .._collection.layout import is_collection, read_layout
from .._collection.members import MemberReader
from .._collection.seeking import member_reader
from .._io.source import Store
from .._read.cache import Cache
from .._read.decoding import Decoding
from .._read.ranges import RangeReader
from .._read.seeking import JoinedReader, Reader, SpanReader


def open_ranges(store: Store, decoding: Decoding, cache: Cache) -> RangeReader | MemberReader:
    """Several files may share the cache, and so its limit."""
    if not is_collection(store):
        return RangeReader(store, decoding, cache)
    members = MemberReader(store, read_layout(store, decoding.memory_limit), decoding)
    members.cache = cache
    return members


def whole_reader(store: Store, decoding: Decoding) -> Reader | None:
    """Of what `cat` prints. `None` if only a pass in order can give that."""
    opened = open_ranges(store, decoding, Cache(decoding.memory_limit))
    if isinstance(opened, RangeReader):
        decoding.check_output_size(opened.bounds[-1])
        return SpanReader(opened, 0, opened.bounds[-1])
    if opened.layout.has_other_archives:
        return None
    opened.check_limit(order := opened.order)
    return JoinedReader(opened.listed_sizes, lambda place: member_reader(opened, order[place]))
