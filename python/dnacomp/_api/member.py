"""One member of a collection, as a file or as records."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator
from typing import Any

from .._collection.members import MemberReader
from .._io.piece_file import PieceFile
from .._read.records import Records
from .archive import Archive


class Member(Archive):
    """The records of one member of a collection."""

    def __init__(self, records: Records, reopen: Callable[[], Archive]) -> None:
        self._reopen = reopen
        self._adopt(records)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reopen, ()


class MemberFile(PieceFile):
    """Decodes as it is read. A seek starts decoding at the new position."""

    def __init__(self, reader: MemberReader, number: int) -> None:
        super().__init__()
        self.name = reader.names[number]
        self._reader = reader
        self._number = number
        self._pieces: Generator[bytes | memoryview, None, None] | None = None

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins = (0, self._position, self._reader.sizes[self._number])
        if (target := origins[whence] + offset) < 0:
            raise ValueError(f"negative seek position {target}")
        self._used += target - self._position
        self._position = target
        if not 0 <= self._used <= len(self._piece):
            self._stop()
        return target

    def close(self) -> None:
        self._stop()
        super().close()

    def _next_piece(self) -> bytes | memoryview:
        if self._pieces is None:
            self._pieces = self._reader.pieces(self._number, self._position)
        try:
            return next(self._pieces, b"")
        except BaseException:
            # A generator that has raised is finished, which must not pass for the end.
            self._stop()
            raise

    def _stop(self) -> None:
        if self._pieces is not None:
            self._pieces.close()
        self._pieces, self._piece, self._used = None, memoryview(b""), 0
