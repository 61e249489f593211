"""A queue of byte strings that moves to a temporary file once it is large."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from ..._io.temporary import TemporaryFile

_MAX_BYTES_IN_MEMORY = 64 << 20

Parts = Sequence[bytes | memoryview]


class Spool:
    """First in, first out. Every `put` must come before the first `take`."""

    def __init__(self, memory: int) -> None:
        self._room = min(memory, _MAX_BYTES_IN_MEMORY)
        self._held: deque[Parts] = deque()
        self._stored_sizes: deque[list[int]] = deque()
        self._file: TemporaryFile | None = None
        self._is_rewound = False

    def put(self, parts: Parts) -> None:
        self._room -= sum(map(len, parts))
        if self._room >= 0:
            self._held.append(parts)
            return
        self._file = self._file or TemporaryFile()
        for part in parts:
            self._file.write(part)
        self._stored_sizes.append([len(part) for part in parts])

    def take(self) -> Parts:
        if self._held:
            return self._held.popleft()
        assert self._file is not None
        if not self._is_rewound:
            self._file.rewind()
            self._is_rewound = True
        return [self._file.read(size) for size in self._stored_sizes.popleft()]

    def close(self) -> None:
        self._held.clear()
        if self._file is not None:
            self._file.close()
