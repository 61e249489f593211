"""A cache of decoded things that threads and forked processes can share."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable
from typing import Any, Generic, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")

_MOST_BYTES_KEPT = 512 << 20
_CACHES: weakref.WeakSet[Cache[Any, Any]] = weakref.WeakSet()


class Cache(Generic[Key, Value]):
    """The values used last. Threads that want the same one wait for the first to make it."""

    def __init__(self, most: int, weigh: Callable[[Value], int]) -> None:
        self._most = most
        self._weigh = weigh
        self._values: dict[Key, Value] = {}
        self._weight = 0
        self.reset_locks()
        _CACHES.add(self)

    def reset_locks(self) -> None:
        self._lock = threading.Lock()
        self._making: dict[Key, threading.Lock] = {}

    def find(self, key: Key) -> Value | None:
        with self._lock:
            if (value := self._values.pop(key, None)) is not None:
                self._values[key] = value
            return value

    def get(self, key: Key, make: Callable[[], Value]) -> Value:
        with self._lock:
            making = self._making.setdefault(key, threading.Lock())
        try:
            with making:
                if (value := self.find(key)) is None:
                    self.keep(key, value := make())
                return value
        finally:
            self._making.pop(key, None)

    def keep(self, key: Key, value: Value) -> None:
        with self._lock:
            values = self._values
            if key not in values:
                values[key] = value
                self._weight += self._weigh(value)
            while len(values) > self._most or (len(values) > 1 and self._weight > _MOST_BYTES_KEPT):
                self._weight -= self._weigh(values.pop(next(iter(values))))


def _reset_locks() -> None:
    for cache in _CACHES:
        cache.reset_locks()


if hasattr(os, "register_at_fork"):
    # The threads that held them do not exist in the child.
    os.register_at_fork(after_in_child=_reset_locks)
