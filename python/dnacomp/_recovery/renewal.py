"""An intact file with new recovery data in the place of any that it has."""

from __future__ import annotations

from collections.abc import Iterator

from .._format.frames import Kind, starts_collection
from .._format.markers import (
    CLOSING_MARKER,
    MARKER_BYTES,
    Marker,
    markers,
    recovery_before,
)
from .._io.source import MemoryStore, Store
from .._io.stores import JoinedStore, pieces_of
from .search import finished_size
from .writer import recovery_data


def with_recovery(store: Store, amount: int) -> Iterator[bytes | memoryview]:
    """The new file, in pieces. With an `amount` of 0, it has no recovery data."""
    is_collection = starts_collection(store.read_at(0, MARKER_BYTES))
    data = JoinedStore(_commits(store, amount) if is_collection else _archives(store))
    yield from pieces_of(data)
    if amount:
        yield from recovery_data(data, amount)
    if is_collection:
        yield CLOSING_MARKER


def _archives(store: Store) -> list[tuple[Store, int, int]]:
    return [(store, 0, recovery_before(store, store.size) or store.size)]


def _commits(store: Store, amount: int) -> list[tuple[Store, int, int]]:
    """Each commit behind a marker that tells later writers the amount."""
    parts: list[tuple[Store, int, int]] = []
    end = 0
    for position, old in markers(store):
        end = position + MARKER_BYTES + old.size
        if old.kind is not Kind.RECOVERY and (old.size or not parts):
            marker = MemoryStore(memoryview(Marker(Kind.LINKED_COMMIT, old.size, amount).pack()))
            parts += ((marker, 0, MARKER_BYTES), (store, end - old.size, end))
    if end < finished_size(store):
        raise ValueError("an archive of one file follows the collection; separate the two first")
    return parts
