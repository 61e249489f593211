"""Where members wait for their turn, if they cannot be read again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .._io.temporary import TemporaryFile
from .._native import Monitor, zstd

_PART_BYTES = 1 << 20
_MAX_BYTES_IN_MEMORY = 16 << 20
_ZSTD_LEVEL = 1

Parts = list[tuple[int, int]]
"""The position and size in the spool of each part of a member."""


class Spool:
    """A temporary file, lightly compressed. Members can be read back side by side."""

    def __init__(self) -> None:
        self._file: TemporaryFile | None = None
        self._size = 0

    def put(self, pieces: Iterable[bytes | memoryview]) -> Parts:
        parts: Parts = []
        for piece in (memoryview(piece) for piece in pieces):
            for start in range(0, len(piece), _PART_BYTES):
                frame = zstd.compress(piece[start : start + _PART_BYTES], _ZSTD_LEVEL, Monitor())
                self._file = self._file or TemporaryFile(_MAX_BYTES_IN_MEMORY)
                self._file.file.seek(self._size)
                self._file.write(frame)
                parts.append((self._size, len(frame)))
                self._size += len(frame)
        return parts

    def pieces(self, parts: Parts) -> Iterator[memoryview]:
        for position, size in parts:
            assert self._file is not None
            self._file.file.seek(position)
            yield memoryview(zstd.decompress(self._file.read(size), _PART_BYTES))

    def close(self) -> None:
        """Frees the room. The spool can then be filled again."""
        file, self._file, self._size = self._file, None, 0
        if file is not None:
            file.close()
