"""Everything that random access has decoded, within one budget of memory."""

from __future__ import annotations

import os
from _thread import LockType, allocate_lock
from _weakrefset import WeakSet
from collections import defaultdict
from collections.abc import Callable, Hashable
from itertools import count

from .._errors import require_memory
from .._typing import Any, Generic, TypeVar

Value = TypeVar("Value")

_MAX_DISPOSABLE_BYTES = 512 << 20
_CACHES: WeakSet[Cache] = WeakSet()


class Category(Generic[Value]):
    """One kind of cached value, with its own limit on the number of entries."""

    def __init__(
        self, max_entries: int, weigh: Callable[[Value], int], *, is_source: bool = False
    ) -> None:
        """`is_source` marks chains and contigs: all blocks need them, so size never evicts them."""
        self.max_entries, self.weigh, self.is_source = max_entries, weigh, is_source


class Cache:
    """Evicts the least recently used. Threads and forked processes can share a cache."""

    def __init__(self, memory_limit: int | None) -> None:
        self._limit = memory_limit
        self._entries: defaultdict[Category[Any], dict[Hashable, tuple[Any, int, int]]]
        self._entries = defaultdict(dict)
        """By category and key: the value, its size and the time of its last use, oldest first."""
        self._clock = count()
        self._disposable_bytes = self._source_bytes = 0
        self.reset_locks()
        _CACHES.add(self)

    def reset_locks(self) -> None:
        self._lock = allocate_lock()
        self._key_locks: dict[Hashable, LockType] = {}

    def find(self, category: Category[Value], key: Hashable) -> Value | None:
        with self._lock:
            if (entry := self._entries[category].pop(key, None)) is None:
                return None
            self._entries[category][key] = entry[0], entry[1], next(self._clock)
            value: Value = entry[0]
            return value

    def get(self, category: Category[Value], key: Hashable, make: Callable[[], Value]) -> Value:
        """If several threads want the same missing value, only the first makes it."""
        with self._lock:
            key_lock = self._key_locks.setdefault((category, key), allocate_lock())
        try:
            with key_lock:
                if (value := self.find(category, key)) is None:
                    self.keep(category, key, value := make())
                return value
        finally:
            self._key_locks.pop((category, key), None)

    def keep(self, category: Category[Value], key: Hashable, value: Value) -> None:
        """Stores `value`. Storing the same value again updates its recorded size."""
        with self._lock:
            entries, size = self._entries[category], category.weigh(value)
            if key in entries or len(entries) == category.max_entries:
                self._drop(category, key if key in entries else next(iter(entries)))
            self._make_room(0 if category.is_source else size)
            entries[key] = value, size, next(self._clock)
            self._count(category, size)

    def reserve(self, needed_bytes: int, purpose: str = "decoding") -> None:
        """Evicts values to make room for `needed_bytes`. More than the limit is a `LimitError`."""
        if self._limit is not None:
            require_memory(needed_bytes, self._limit, purpose)
            with self._lock:
                self._make_room(needed_bytes)

    def _make_room(self, size: int) -> None:
        room = _MAX_DISPOSABLE_BYTES
        if self._limit is not None:
            room = min(room, self._limit - self._source_bytes)
        while self._disposable_bytes > max(0, room - size):
            oldest = {
                next(iter(entries.values()))[2]: (category, next(iter(entries)))
                for category, entries in self._entries.items()
                if entries and not category.is_source
            }
            self._drop(*oldest[min(oldest)])

    def _drop(self, category: Category[Any], key: Hashable) -> None:
        self._count(category, -self._entries[category].pop(key)[1])

    def _count(self, category: Category[Any], size: int) -> None:
        if category.is_source:
            self._source_bytes += size
        else:
            self._disposable_bytes += size


def _reset_locks() -> None:
    for cache in _CACHES:
        cache.reset_locks()


if hasattr(os, "register_at_fork"):
    # A lock held at the fork would never be released: its thread does not exist in the child.
    os.register_at_fork(after_in_child=_reset_locks)
