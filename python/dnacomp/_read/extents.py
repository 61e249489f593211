"""Finds the archives in a file without reading their blocks."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from .._errors import Error
from .._format.frames import CHECKSUM_SIZE, HEADER, Kind, declared_size, read_frame
from .._io.source import MemorySource, Store
from .._varint import LONGEST, Cursor

_MAX_END_FRAME_BYTES = 2 + 3 * LONGEST + CHECKSUM_SIZE


class Extent(NamedTuple):
    """The byte range of one archive in a file, which may hold several in a row."""

    start: int
    end: int
    has_trailer: bool = False
    """If not, this is the rest of the file, and reading it in order will show what is wrong."""
    content_size: int = 0
    index_position: int = 0
    """From `start`; 0 without an index."""
    index_size: int = 0


def find_extents(store: Store) -> list[Extent]:
    """Every archive in the file, in order.

    An archive with an index says in its trailer where it begins, so those are found from the end
    of the file. The rest are found from the start, by skipping from frame to frame.
    """
    later = []
    end = store.size
    while (extent := _extent_before(store, end)) is not None:
        later.append(extent)
        end = extent.start
    earlier: list[Extent] = []
    start = 0
    while start < end or not (earlier or later):
        earlier.append(_extent_after(store, start, end))
        start = earlier[-1].end
    return earlier + later[::-1]


def _extent_before(store: Store, end: int) -> Extent | None:
    tail = store.read_at(max(0, end - _MAX_END_FRAME_BYTES), min(end, _MAX_END_FRAME_BYTES))
    for stored_size in range(2 + CHECKSUM_SIZE, len(tail) + 1):
        if (
            tail[-stored_size] == Kind.END
            and tail[1 - stored_size] == stored_size - 2 - CHECKSUM_SIZE
        ):
            with suppress(Error):
                size, position, index_size = _parse_end(tail[-stored_size:])
                start = end - stored_size - index_size - position
                if position and start >= 0 and store.read_at(start, len(HEADER)) == HEADER:
                    return Extent(start, end, True, size, position, index_size)
    return None


def _extent_after(store: Store, start: int, limit: int) -> Extent:
    position = start + len(HEADER) if store.read_at(start, len(HEADER)) == HEADER else limit
    with suppress(Error):
        while position < limit and (head := store.read_at(position, 1 + LONGEST)):
            stored_size = declared_size(head)
            if position + stored_size > limit:
                break
            if head[0] == Kind.END:
                size, index_position, index_size = _parse_end(store.read_at(position, stored_size))
                if index_position and start + index_position + index_size != position:
                    break
                return Extent(start, position + stored_size, True, size, index_position, index_size)
            position += stored_size
    return Extent(start, limit)


def _parse_end(frame: memoryview) -> tuple[int, int, int]:
    body = read_frame(MemorySource(frame)).body
    cursor = Cursor(body)
    size = cursor.number()
    if cursor.position == len(body):
        return size, 0, 0
    return size, cursor.number(), cursor.number()
