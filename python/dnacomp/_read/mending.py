"""Lets a reader that meets damage go on with mended bytes. An intact file never pays for this.

Readers check every checksum as ever. Only after one has failed is the recovery data looked for,
and the step that failed is then taken again.
"""

from __future__ import annotations

import _thread
from collections.abc import Callable

from .._errors import DAMAGE
from .._format.frames import HEADER, START_BYTES
from .._format.markers import MARKER_BYTES, begins_as_collection, intact_marker
from .._io.source import FileSource, FileStore, MemoryStore, PeekableSource, Store, StoreSource
from .._io.stores import JoinedStore, expect, is_remote
from .._notes import note
from .._typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from .._recovery.mending import Mending

Item = TypeVar("Item")


class MendableStore:
    """Shows a file as it is, and after `mend` as it was written."""

    def __init__(self, store: Store, label: object) -> None:
        self.mending: Mending | None = None
        self.size = store.size
        self.file = self._shown = store
        self._label = label
        self._lock = _thread.allocate_lock()
        self.is_remote = is_remote(store)

    def read_at(self, position: int, count: int) -> memoryview:
        return self._shown.read_at(position, count)

    def expect(self, reads: list[tuple[int, int]]) -> None:
        expect(self.file, reads)

    def mend(self) -> bool:
        """Whether any byte has been mended. Only the first call does the work, and warns."""
        from .._recovery.mending import mend

        with self._lock:
            if self.mending is None:
                self.mending = mending = mend(self.file)
                self._shown, self.size = mending.store, mending.store.size
                if mending.mended_bytes:
                    note(self._label, _warning(mending, self.file.size), is_warning=True)
            return self.mending.mended_bytes > 0

    def measure(self) -> None:
        """Takes the size of a file that a writer may have changed."""
        if isinstance(self.file, FileStore) and self.mending is None:
            self.file.measure()
            self.size = self.file.size

    def close(self) -> None:
        self.file.close()


def _warning(mending: Mending, size: int) -> str:
    state = "truncated in its recovery data" if size < mending.store.size else "damaged"
    done = f"warning: it is {state}; {mending.summary} in memory"
    return done + (", but not all" if mending.lost else ". `dnacomp repair` mends the file")


def try_mending(store: Store) -> bool:
    """After damage: whether `store`, or a store that it is made of, now shows other bytes."""
    if isinstance(store, JoinedStore):
        return any(map(try_mending, store.stores))
    return isinstance(store, MendableStore) and store.mend()


def start_as_written(source: FileSource) -> bytes:
    """The first bytes of any input, which say what it is. Those of a .dnac file are mended."""
    from .._io.suffixes import SUFFIX

    start = source.peek(MARKER_BYTES + START_BYTES)
    is_archive = start.startswith(HEADER) and not begins_as_collection(
        MemoryStore(memoryview(start))
    )
    is_sound = is_archive or intact_marker(start[:MARKER_BYTES])
    if is_sound or not source.label.endswith(SUFFIX) or (origin := source.tell()) is None:
        return start
    from .._recovery.mending import mend

    start = bytes(mend(source.store_from(origin)).store.read_at(0, len(start)))
    source.seek(origin)
    return start


def retried(step: Callable[[], Item], store: Store) -> Item:
    try:
        return step()
    except DAMAGE:
        if not try_mending(store):
            raise
    return step()


def read_again(source: PeekableSource, origin: int) -> StoreSource | None:
    """After damage: the source from `origin` on, if a second reading may fare better."""
    store = MendableStore(source.store_from(origin), source.label)
    is_mended = store.mend()
    assert store.mending is not None
    # An `add` may have replaced the recovery data while it was being read.
    first = intact_marker(store.read_at(0, MARKER_BYTES))
    may_have_changed = first is not None and first.recovery and not store.mending.lost
    return StoreSource(store, 0, store.size) if is_mended or may_have_changed else None
