"""A store with some of its bytes replaced."""

from __future__ import annotations

from bisect import bisect_left, bisect_right

from .._io.source import Store

Patches = dict[int, bytes]
"""Bytes by their position. No two overlap."""


def xor(one: bytes, other: bytes) -> bytes:
    return (int.from_bytes(one) ^ int.from_bytes(other)).to_bytes(len(one))


class PatchedStore:
    """Patches past the end of the store make it longer. The store stays open."""

    def __init__(self, store: Store, patches: Patches) -> None:
        self._store = store
        self._patches = patches
        self._starts = sorted(patches)
        self._ends = [start + len(patches[start]) for start in self._starts]
        self.size = max([store.size, *self._ends[-1:]])

    def read_at(self, position: int, count: int) -> memoryview:
        end = min(position + count, self.size)
        data = self._store.read_at(position, count)
        starts = self._starts[bisect_right(self._ends, position) : bisect_left(self._starts, end)]
        if not starts and end <= max(position, self._store.size):
            return data
        patched = bytearray(data).ljust(end - position, b"\0")
        for start in starts:
            first = max(start, position)
            patch = self._patches[start][first - start : end - start]
            patched[first - position : first - position + len(patch)] = patch
        return memoryview(bytes(patched))

    def close(self) -> None:
        pass
