"""Finds recovery data in a file of which any part may be damaged."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from .._errors import Error
from .._format.frames import HEADER, declared_size, read_frame
from .._format.markers import MARKER_BYTES, PENDING_MARKER, markers
from .._io.source import Store, StoreSource
from .._varint import LONGEST
from .frames import frame_at_tag
from .geometry import TAG, Geometry

_WINDOW_BYTES = 256 << 10


class Protected(NamedTuple):
    """A part of a file, and the recovery data that follows it."""

    geometry: Geometry
    start: int

    @property
    def data_end(self) -> int:
        return self.start + self.geometry.size

    @property
    def end(self) -> int:
        """The end of the recovery data, which may lie past the end of a file that was cut."""
        return self.data_end + self.geometry.recovery_bytes


def finished_size(store: Store) -> int:
    """The size of a file without the pending marker of an unfinished `add`, and all after it."""
    position = 0
    with suppress(Error):
        for start, marker in markers(store):
            position = start + MARKER_BYTES + marker.size
        if position and PENDING_MARKER.startswith(store.read_at(position, MARKER_BYTES)):
            return position
    return store.size


def find_protected(store: Store, end: int) -> list[Protected]:
    """The protected parts before `end`, in order."""
    found = []
    # From the end, since recovery data follows what it protects. The search then skips that part.
    while (part := _last_before(store, end)) is not None:
        found.append(part)
        end = part.start
    parts: list[Protected] = []
    position = 0
    for part in reversed(found):
        if part.start >= (parts[-1].end if parts else 0):
            position, is_inside = _skip_frames(store, position, part.start)
            if not is_inside:
                parts.append(part)
                position = part.end
    return parts


def _last_before(store: Store, end: int) -> Protected | None:
    while end >= len(TAG):
        start = max(0, end - _WINDOW_BYTES)
        window = bytes(store.read_at(start, end - start))
        at = len(window)
        while (at := window.rfind(TAG, 0, at)) >= 0:
            if (found := frame_at_tag(store, start + at)) is not None:
                return Protected(*found)
        end = start + len(TAG) - 1
    return None


def _skip_frames(store: Store, position: int, target: int) -> tuple[int, bool]:
    """Goes to `target`, or past it if an intact frame holds it, and says which.

    An archive that was stored as content must stay as it was given, even if it was damaged.
    """
    with suppress(Error):
        while position < target:
            head = store.read_at(position, 1 + LONGEST)
            end = position + (len(HEADER) if head[: len(HEADER)] == HEADER else declared_size(head))
            if end > target:
                read_frame(StoreSource(store, position, store.size))
            position = end
    return max(position, target), position > target
