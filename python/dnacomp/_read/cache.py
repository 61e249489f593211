"""A cache of decoded things that threads and forked processes can share."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable
from typing import Any, Generic, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")

_MAX_CACHED_BYTES = 512 << 20
_CACHES: weakref.WeakSet[Cache[Any, Any]] = weakref.WeakSet()


class Cache(Generic[Key, Value]):
    """Evicts the least recently used. If threads want the same value, only the first makes it."""

    def __init__(
        self, max_entries: int, weigh: Callable[[Value], int], max_bytes: int | None = None
    ) -> None:
        self._max_bytes = min(
            _MAX_CACHED_BYTES, _MAX_CACHED_BYTES if max_bytes is None else max_bytes
        )
        self._max_entries = max_entries
        self._weigh = weigh
        self._values: dict[Key, Value] = {}
        self._weight = 0
        self.reset_locks()
        _CACHES.add(self)

    def reset_locks(self) -> None:
        self._lock = threading.Lock()
        self._key_locks: dict[Key, threading.Lock] = {}

    def find(self, key: Key) -> Value | None:
        with self._lock:
            if (value := self._values.pop(key, None)) is not None:
                self._values[key] = value
            return value

    def get(self, key: Key, make: Callable[[], Value]) -> Value:
        with self._lock:
            key_lock = self._key_locks.setdefault(key, threading.Lock())
        try:
            with key_lock:
                if (value := self.find(key)) is None:
                    self.keep(key, value := make())
                return value
        finally:
            self._key_locks.pop(key, None)

    def keep(self, key: Key, value: Value) -> None:
        with self._lock:
            values = self._values
            if key not in values:
                values[key] = value
                self._weight += self._weigh(value)
            while len(values) > self._max_entries or (
                len(values) > 1 and self._weight > self._max_bytes
            ):
                self._weight -= self._weigh(values.pop(next(iter(values))))


def _reset_locks() -> None:
    for cache in _CACHES:
        cache.reset_locks()


if hasattr(os, "register_at_fork"):
    # A lock held at the fork would never be released: its thread does not exist in the child.
    os.register_at_fork(after_in_child=_reset_locks)
