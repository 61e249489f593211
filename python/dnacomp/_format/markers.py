"""Markers: archives of 26 bytes that give the size of a commit or of recovery data.

A collection is read by going from marker to marker; `docs/format/collection.md` has the rules.
"""

from __future__ import annotations

from collections.abc import Iterator

from .._errors import CorruptError, damaged
from .._io.source import MemorySource, Store
from .._typing import NamedTuple
from .frames import HEADER, START_BYTES, Kind, Trailer, pack_frame, read_frame, starts_collection

EMPTY_END = Trailer(0).pack()
_KINDS = (Kind.COMMIT, Kind.LINKED_COMMIT, Kind.RECOVERY)
_BODY_BYTES = 8
_LINKED_SIZE_BITS = 48


class Marker(NamedTuple):
    kind: Kind
    size: int
    """The bytes between this marker and the next."""
    recovery: int = 0
    """In a linked commit: the parity that later writers keep up, in hundredths of a percent."""

    def pack(self) -> bytes:
        body = (self.recovery << _LINKED_SIZE_BITS | self.size).to_bytes(_BODY_BYTES, "little")
        return HEADER + pack_frame(self.kind, [body]) + EMPTY_END


PENDING_MARKER = Marker(Kind.COMMIT, (1 << 64) - 1).pack()
"""Stands before a commit until all of the commit is on disk. Readers stop here."""
CLOSING_MARKER = Marker(Kind.COMMIT, 0).pack()
"""Ends a collection. The next commit's marker takes its place, so a copy cut there shows it."""
MARKER_BYTES = len(PENDING_MARKER)


class Ending(NamedTuple):
    """How a collection ends, and so how the next commit is to be written."""

    kind: Kind = Kind.LINKED_COMMIT
    recovery: int = 0
    position: int = 0
    """Where the next commit's marker goes: in the place of a closing marker, if there is one."""
    is_closed: bool = False
    """Whether a closing marker belongs at `position`."""
    last_recovery: range = range(0)
    """The last recovery data in the file."""
    protected_start: int = 0
    """Where the bytes begin that `last_recovery` protects."""
    is_sealed: bool = False
    """Whether `last_recovery` must stay, even if the next commit is small."""

    @property
    def is_protected(self) -> bool:
        """Whether recovery data follows the last commit."""
        return 0 < self.last_recovery.stop == self.position

    @property
    def last_part_start(self) -> int:
        """Where the commits begin that share their recovery data, or its lack, with the last."""
        return self.protected_start if self.is_protected else self.last_recovery.stop


def read_ending(store: Store) -> Ending:
    ending, is_closing = Ending(), False
    for position, marker in markers(store):
        end = position + MARKER_BYTES + marker.size
        # A collection without members may consist of the same marker alone.
        is_closing = position > 0 and not is_closing and marker.pack() == CLOSING_MARKER
        if marker.kind is Kind.RECOVERY:
            start = ending.last_recovery.stop
            ending = ending._replace(last_recovery=range(position, end), protected_start=start)
        elif not is_closing:
            ending = ending._replace(kind=marker.kind, recovery=marker.recovery)
        is_closed = is_closing or marker.kind is not Kind.COMMIT
        ending = ending._replace(position=position if is_closing else end, is_closed=is_closed)
    return ending


def begins_as_collection(store: Store) -> bool:
    """Judged by the first marker or the first directory, since either may be damaged."""
    start = store.read_at(0, MARKER_BYTES + START_BYTES)
    return starts_collection(start) or start[MARKER_BYTES:] == HEADER + Kind.DIRECTORY.to_bytes()


def may_start_marker(start: bytes | memoryview) -> bool:
    """Whether a marker can begin with these bytes, however few they are."""
    start = bytes(start[:START_BYTES])
    return any((HEADER + kind.to_bytes()).startswith(start) for kind in _KINDS)


def intact_marker(data: bytes | memoryview) -> Marker | None:
    if len(data) < MARKER_BYTES or not may_start_marker(data):
        return None
    kind, body = Kind(data[len(HEADER)]), data[START_BYTES + 1 :][:_BODY_BYTES]
    size = int.from_bytes(body, "little")
    recovery, size = (
        divmod(size, 1 << _LINKED_SIZE_BITS) if kind is Kind.LINKED_COMMIT else (0, size)
    )
    marker = Marker(kind, size, recovery)
    return marker if marker.pack() == data else None


def parse_marker(data: bytes, previous: Marker | None) -> Marker | None:
    """The marker that follows `previous` in a collection, or `None` if the collection has ended."""
    if previous is not None:
        # After a plain commit, an append that was cut off may have left only part of its marker.
        may_end = previous.kind is Kind.COMMIT
        if data == PENDING_MARKER or (may_end and PENDING_MARKER.startswith(data)):
            return None
    if (marker := intact_marker(data)) is not None:
        return marker
    if len(data) < MARKER_BYTES:
        raise truncated()
    # A kind from a later release, or a checksum that fails, has a better message.
    read_frame(MemorySource(memoryview(data)[len(HEADER) :]))
    raise damaged("a marker is missing or out of place")


def markers(store: Store) -> Iterator[tuple[int, Marker]]:
    """Each marker of a collection with its position, up to an unfinished commit or other data."""
    position, marker = 0, None
    while True:
        data = bytes(store.read_at(position, MARKER_BYTES))
        if not may_start_marker(data) or (marker := parse_marker(data, marker)) is None:
            return
        if (end := position + MARKER_BYTES + marker.size) > store.size:
            raise truncated()
        yield position, marker
        position = end


def recovery_before(store: Store, end: int) -> int | None:
    """Where the recovery data that ends at `end` begins, if both its markers are intact."""
    last = store.read_at(max(0, end - MARKER_BYTES), min(end, MARKER_BYTES))
    if (marker := intact_marker(last)) is None or marker.kind is not Kind.RECOVERY:
        return None
    start = end - marker.size - MARKER_BYTES
    return start if start > 0 and store.read_at(start, MARKER_BYTES) == last else None


def truncated() -> CorruptError:
    return CorruptError("truncated archive: it ends before its last member")
