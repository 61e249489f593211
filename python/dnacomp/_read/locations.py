"""Where the frames of a file lie: from its index, or else by skipping from head to head."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from .._errors import Error, damaged
from .._format.frames import (
    BLOCK_KINDS,
    CHECKSUM_SIZE,
    HEADER,
    Frame,
    Kind,
    Trailer,
    declared_size,
    parse_trailer,
    read_frame,
    trailer_before,
)
from .._format.index import LINE_START, IndexEntry, Outline, parse_index
from .._format.superblocks import Superblock, head_size, parse_superblock
from .._io.source import MemorySource, Store, StoreSource
from .._typing import NamedTuple
from .._varint import LONGEST, Cursor
from .contigs import Contigs
from .state import State, interpret, read_steps

# Enough for a frame's kind and length, and for the first numbers of a block or superblock.
_HEAD_BYTES = 5 * LONGEST


class StoredFrame:
    """A frame that stays in its file. Each property reads only the bytes that it needs."""

    def __init__(self, store: Store, position: int, stored_size: int) -> None:
        self._store = store
        self._position = position
        self.stored_size = stored_size

    def read(self) -> Frame:
        frame = read_frame(MemorySource(self._store.read_at(self._position, self.stored_size)))
        if frame.stored_size != self.stored_size:
            raise _mismatch()
        return frame

    @cached_property
    def kind(self) -> int:
        """The frame's first byte, which no checksum has confirmed yet."""
        return int.from_bytes(self._head[:1])

    @cached_property
    def superblock(self) -> Superblock:
        """For a BASES frame: its superblock without the pieces."""
        start = self._body.start
        return parse_superblock(self._store.read_at(start, self._pieces.start - start))

    def read_pieces(self, start: int = 0, count: int | None = None) -> memoryview:
        wanted = self._pieces[start:][:count]
        return self._store.read_at(wanted.start, len(wanted))

    @cached_property
    def _head(self) -> memoryview:
        return self._store.read_at(self._position, min(self.stored_size, _HEAD_BYTES))

    @property
    def _body(self) -> range:
        if declared_size(self._head) != self.stored_size:
            raise _mismatch()
        end = self._position + self.stored_size - CHECKSUM_SIZE
        return range(end - Cursor(self._head[1:]).number(), end)

    @cached_property
    def _pieces(self) -> range:
        body = self._body
        if (size := head_size(self._head[body.start - self._position :])) > len(body):
            raise _mismatch()
        return body[size:]


class BlockLocation(NamedTuple):
    """Where a block lies in the file and in its archive's content, and what it needs."""

    frame: StoredFrame
    offset: int
    size: int
    archive: State
    """The state at the start of the block's archive, with its reference."""
    earlier_shared: range
    """Indexes into the shared frames of `find_frames`: those before the block in its archive."""
    line_state: int
    next_line_state: int
    outline: Outline | None
    """From the index. If `None`, the two line states above are not reliable."""


class Extent(NamedTuple):
    """One archive in a file, which may hold several in a row."""

    start: int
    trailer: Trailer
    entries: list[IndexEntry] | None
    """The archive's frames, if it has no index to list them."""


def find_extents(store: Store) -> list[Extent]:
    """Every archive in the file, in order.

    An archive with an index says in its trailer where it begins, so those are found from the end
    of the file. The rest are found from the start.
    """
    later: list[Extent] = []
    end = store.size
    while (found := trailer_before(store, end)) is not None and found[0].index_position:
        trailer, position = found
        start = position - trailer.index_size - trailer.index_position
        if start < 0 or store.read_at(start, len(HEADER)) != HEADER:
            break
        later.append(Extent(end := start, trailer, None))
    earlier: list[Extent] = []
    position = 0
    while position < end or not (earlier or later):
        extent, position = _skip_through(store, position, end)
        earlier.append(extent)
    return earlier + later[::-1]


def find_frames(store: Store) -> tuple[list[BlockLocation], list[StoredFrame]]:
    """The blocks of a file, and the frames without content that the blocks share."""
    blocks: list[BlockLocation] = []
    shared: list[StoredFrame] = []
    for extent in find_extents(store):
        archive, first_shared = State(Contigs()), len(shared)
        position, offset = extent.start + len(HEADER), 0
        for entry, next_state in _entries(store, extent):
            frame = StoredFrame(store, position, entry.stored_size)
            position += entry.stored_size
            if entry.size:
                earlier, states = range(first_shared, len(shared)), (entry.line_state, next_state)
                blocks.append(
                    BlockLocation(
                        frame, offset, entry.size, archive, earlier, *states, entry.outline
                    )
                )
                offset += entry.size
            elif entry.kind is not Kind.REFERENCE:
                shared.append(frame)
            elif (archive := interpret(frame.read(), archive).state).reference is None:
                raise _mismatch()
    return blocks, shared


def _entries(store: Store, extent: Extent) -> Iterator[tuple[IndexEntry, int]]:
    """The archive's frames before its index, each with the line state that follows it."""
    if extent.entries is not None:
        return ((entry, LINE_START) for entry in extent.entries)
    content_size, index_position, index_size = extent.trailer
    frame = StoredFrame(store, extent.start + index_position, index_size).read()
    if frame.kind is not Kind.INDEX:
        raise damaged("its trailer does not lead to its index")
    entries, line_state = parse_index(frame.body, index_position)
    unlisted = index_position - len(HEADER) - sum(entry.stored_size for entry in entries)
    if unlisted < 0 or sum(entry.size for entry in entries) != content_size:
        raise _mismatch()
    if unlisted:
        entries.insert(0, IndexEntry(Kind.REFERENCE, unlisted))
    next_states = []
    for entry in reversed(entries):
        next_states.append(line_state)
        line_state = entry.line_state if entry.size else line_state
    return zip(entries, reversed(next_states), strict=True)


def _skip_through(store: Store, start: int, limit: int) -> tuple[Extent, int]:
    """The archive that begins at `start`, and its end. Of each block, only the head is read."""
    position = start + len(HEADER) if store.read_at(start, len(HEADER)) == HEADER else limit
    entries: list[IndexEntry] = []
    offset = 0
    with suppress(Error, ValueError):
        while position < limit and (head := store.read_at(position, _HEAD_BYTES)):
            kind, stored_size, size = Kind(head[0]), declared_size(head), 0
            if position + stored_size > limit:
                break
            if kind is Kind.END:
                trailer = parse_trailer(StoredFrame(store, position, stored_size).read().body)
                index_end = start + trailer.index_position + trailer.index_size
                if trailer.content_size != offset or (
                    trailer.index_position and index_end != position
                ):
                    break
                extent = Extent(start, trailer, None if trailer.index_position else entries)
                return extent, position + stored_size
            if kind in BLOCK_KINDS:
                cursor = Cursor(head[1:])
                _, declared_offset, size = cursor.number(), cursor.number(), cursor.number()
                if declared_offset != offset or not size:
                    break
            entries.append(IndexEntry(kind, stored_size, size))
            position, offset = position + stored_size, offset + size
    # The file is damaged. Reading it in order raises an error that names the real cause.
    for _ in read_steps(StoreSource(store, 0, store.size)):
        pass
    raise damaged("its trailer does not lead to its index")


def _mismatch() -> Error:
    return damaged("its index does not match its frames")
