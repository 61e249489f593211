"""Where the frames and blocks of a file lie: from its index, or else from the frames themselves."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .._errors import damaged
from .._format.blocks import Block, parse_block
from .._format.frames import BLOCK_KINDS, HEADER, Frame, Kind, read_frame
from .._format.index import LINE_START, IndexEntry, Outline, parse_index
from .._format.reference import ReferenceId
from .._io.source import MemorySource, Store, StoreSource
from .._methods.interface import Tables
from .extents import Extent, find_extents
from .reader import read_parts


class FrameLocation(NamedTuple):
    """Where a frame lies in the file."""

    position: int
    stored_size: int

    def has_kind(self, store: Store, kind: Kind) -> bool:
        """By its first byte alone, since the index does not say."""
        return store.read_at(self.position, 1) == kind.to_bytes()

    def read(self, store: Store) -> Frame:
        frame = read_frame(MemorySource(store.read_at(*self)))
        if frame.stored_size != self.stored_size:
            raise damaged("its index does not match its frames")
        return frame


class BlockLocation(NamedTuple):
    """Where a block lies in the file and in the content, and what decoding it needs."""

    frame: FrameLocation
    offset: int
    size: int
    line_state: int
    earlier_auxiliary: range
    """Which of the file's frames without content come before it in its archive."""
    reference: ReferenceId | None

    def read(self, store: Store, tables: Tables | None = None) -> Block:
        frame = self.frame.read(store)
        block = parse_block(frame, tables) if frame.kind in BLOCK_KINDS else None
        if block is None or (block.offset, block.size) != (self.offset, self.size):
            raise damaged("a block is missing or out of place")
        return block


def find_blocks(
    store: Store, auxiliary_frames: list[FrameLocation]
) -> Iterator[tuple[BlockLocation, Outline | None, int]]:
    """Each block, with its outline and the line state after it if the index has those.

    The frames without content are added to `auxiliary_frames`, all before the first block is given.
    """
    return iter(
        [
            block
            for extent in find_extents(store)
            for block in _blocks(store, extent, auxiliary_frames)
        ]
    )


def _blocks(
    store: Store, extent: Extent, auxiliary_frames: list[FrameLocation]
) -> Iterator[tuple[BlockLocation, Outline | None, int]]:
    offset = 0
    reference, first_auxiliary = None, len(auxiliary_frames)
    read_entries = _entries_from_index if extent.index_position else _entries_from_frames
    for position, entry, next_state in read_entries(store, extent):
        location = FrameLocation(position, entry.stored_size)
        if entry.kind is Kind.REFERENCE:
            if (frame := location.read(store)).kind is not Kind.REFERENCE:
                raise damaged("its index does not match its frames")
            reference = ReferenceId.parse(frame)
        elif not entry.size:
            auxiliary_frames.append(location)
        else:
            earlier = range(first_auxiliary, len(auxiliary_frames))
            block = BlockLocation(
                location, offset, entry.size, entry.line_state, earlier, reference
            )
            yield block, entry.outline, next_state
            offset += entry.size


def _entries_from_index(store: Store, extent: Extent) -> Iterator[tuple[int, IndexEntry, int]]:
    frame = FrameLocation(extent.start + extent.index_position, extent.index_size).read(store)
    if frame.kind is not Kind.INDEX:
        raise damaged("its trailer does not lead to its index")
    entries, line_state = parse_index(frame.body, extent.index_position)
    unlisted = extent.index_position - len(HEADER) - sum(entry.stored_size for entry in entries)
    if unlisted < 0 or sum(entry.size for entry in entries) != extent.content_size:
        raise damaged("its index does not match its frames")
    if unlisted:
        entries.insert(0, IndexEntry(Kind.REFERENCE, unlisted))
    next_states = []
    for entry in reversed(entries):
        next_states.append(line_state)
        line_state = entry.line_state if entry.size else line_state
    position = extent.start + len(HEADER)
    for entry in entries:
        yield position, entry, next_states.pop()
        position += entry.stored_size


def _entries_from_frames(store: Store, extent: Extent) -> Iterator[tuple[int, IndexEntry, int]]:
    # From the file's start if there is no trailer, so that the reader names the fault rightly.
    source = StoreSource(store, extent.start if extent.has_trailer else 0, extent.end)
    position = extent.start + len(HEADER)
    for frame, part in read_parts(source):
        if extent.has_trailer and frame.kind not in (Kind.CONTIGS, Kind.INDEX, Kind.END):
            size = part.size if isinstance(part, Block) else 0
            yield position, IndexEntry(frame.kind, source.position - position, size), LINE_START
        position = source.position
    if not extent.has_trailer:
        raise damaged("its trailer does not lead to its index")
