"""Writes an archive and then its recovery data, in the same pass."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import closing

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
        self._encoder = RecoveryEncoder(recovery)
        both = _passing_through(self._encoder, write)
        super().__init__(both, settings, threads, reference, progress)

    def finish(self, data: memoryview | None = None) -> None:
        super().finish(data)
        for piece in self._encoder.finish():
            self._write_plainly(piece)

    def close(self) -> None:
        self._encoder.close()
        super().close()


def encode_protected(
    encode: Callable[[Iterable[bytes | memoryview], Callable[[bytes], object]], None],
    recovery: int,
    pieces: Iterable[bytes | memoryview],
    write: Callable[[bytes], object],
) -> None:
    """Adds recovery data to all that `encode` writes, which may be several archives."""
    with closing(RecoveryEncoder(recovery)) as encoder:
        encode(pieces, _passing_through(encoder, write))
        for piece in encoder.finish():
            write(piece)


def _passing_through(
    encoder: RecoveryEncoder, write: Callable[[bytes], object]
) -> Callable[[bytes], None]:
    def write_and_encode(data: bytes) -> None:
        write(data)
        encoder.update(data)

    return write_and_encode
