"""Cuts the content of a group into its members."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .._format.directory import data_mismatch


class Cutter:
    def __init__(self, pieces: Iterable[bytes | memoryview]) -> None:
        self._pieces = filter(None, pieces)
        self._rest = memoryview(b"")
        self.position = 0

    def take(self, count: int) -> Iterator[memoryview]:
        """The next `count` bytes, in pieces that are not empty."""
        while count:
            if self.is_at_end():
                raise data_mismatch()
            piece, self._rest = self._rest[:count], self._rest[count:]
            self.position += len(piece)
            count -= len(piece)
            yield piece

    def rest(self) -> Iterator[memoryview]:
        while not self.is_at_end():
            yield from self.take(len(self._rest))

    def skip_to(self, position: int) -> None:
        for _ in self.take(position - self.position):
            pass

    def is_at_end(self) -> bool:
        if not self._rest:
            # Dropped first, so that two blocks are not held at once.
            self._rest = memoryview(b"")
            self._rest = memoryview(next(self._pieces, b""))
        return not self._rest

    def expect_end(self) -> None:
        if not self.is_at_end():
            raise data_mismatch()
