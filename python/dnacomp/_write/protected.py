"""Writes an archive and then its recovery data, in the same pass."""

from __future__ import annotations

from collections.abc import Callable

from .._bases import Bases
from .._pipeline import Progress
from .._recovery.writer import RecoveryEncoder
from .._settings import Settings
from .writer import ArchiveWriter


class ProtectedWriter(ArchiveWriter):
    def __init__(
        self,
        write: Callable[[bytes], object],
        settings: Settings,
        threads: int,
        reference: Bases | None,
        progress: Progress | None,
        recovery: int,
    ) -> None:
        self._write_plainly = write
        self._encoder = encoder = RecoveryEncoder(recovery)

        def write_and_encode(data: bytes) -> None:
            write(data)
            encoder.update(data)

        super().__init__(write_and_encode, settings, threads, reference, progress)

    def finish(self, data: memoryview | None = None) -> None:
        super().finish(data)
        for piece in self._encoder.finish():
            self._write_plainly(piece)

    def close(self) -> None:
        self._encoder.close()
        super().close()
