"""All the content of a file, whether it is an ordinary archive or a collection, for seeking."""

from __future__ import annotations

from .._collection.seeking import member_reader
from .._io.source import Store
from .._read.cache import Cache
from .._read.decoding import Decoding
from .._read.ranges import RangeReader
from .._read.seeking import JoinedReader, Reader, SpanReader
from .records import open_ranges


def whole_reader(store: Store, label: str, decoding: Decoding) -> Reader | None:
    """Of what `cat` prints. `None` if only a pass in order can give that."""
    opened = open_ranges(store, label, decoding, Cache(decoding.memory_limit))
    if isinstance(opened, RangeReader):
        decoding.check_output_size(opened.bounds[-1])
        return SpanReader(opened, 0, opened.bounds[-1])
    if opened.layout.has_other_archives:
        return None
    opened.check_limit(order := opened.order)
    return JoinedReader(opened.listed_sizes, lambda place: member_reader(opened, order[place]))
