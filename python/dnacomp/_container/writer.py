"""Writes an archive in one pass. Its bytes do not depend on how the input arrives."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Self

from .._bases import Bases
from .._levels import Settings
from .._native import Monitor, seq
from .._pipeline import Job, Pipeline, Progress
from .._varint import varint
from .competition import BatchEncoder
from .frames import HEADER, Kind, pack_frame
from .reference import ReferenceId
from .window import Window

# Small blocks go to the threads in batches of about this size.
_SMALLEST_BATCH = 4 << 20


class ArchiveWriter:
    """Leaving the `with` block stops the threads. Only `finish` completes the archive."""

    def __init__(
        self,
        write: Callable[[bytes], object],
        settings: Settings,
        threads: int,
        reference: Bases | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._write = write
        self._settings = settings
        block_size = settings.plan.block_size
        self._batch_size = max(1, _SMALLEST_BATCH // block_size) * block_size
        has_window = reference is not None or settings.plan.window_size > 0
        self._window = Window(reference) if has_window else None
        self._pipeline: Pipeline[list[bytes]] = Pipeline(threads, progress)
        self._pending = bytearray()
        self._offset = 0
        self._preamble = HEADER + (b"" if reference is None else ReferenceId.of(reference).pack())

    def write(self, data: memoryview) -> None:
        """Copies `data`, so the caller may reuse it."""
        while data:
            # One byte past a full batch shows that the batch is not the last.
            room = self._batch_size + 1 - len(self._pending)
            self._pending += data[:room]
            data = data[room:]
            if len(self._pending) > self._batch_size:
                self._pending = bytearray(self._submit_full_batches(memoryview(self._pending)))

    def finish(self, data: memoryview | None = None) -> None:
        """Ends the archive. If `data` is all the input, it is not copied."""
        if data is None or self._pending:
            self.write(data or memoryview(b""))
            data, self._pending = memoryview(self._pending), bytearray()
        if data := self._submit_full_batches(data):
            self._submit(data, last=True)
        self._emit(self._pipeline.drain())
        self._emit([[pack_frame(Kind.END, [varint(self._offset)])]])

    def close(self) -> None:
        self._pipeline.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _submit_full_batches(self, data: memoryview) -> memoryview:
        while len(data) > self._batch_size:
            length = seq.block_length(data[: self._batch_size])
            self._submit(data[:length], last=False)
            data = data[length:]
        return data

    def _submit(self, batch: memoryview, *, last: bool) -> None:
        offset = self._offset
        self._offset += len(batch)

        def encode(threads: int, monitor: Monitor) -> list[bytes]:
            encoder = BatchEncoder(self._settings, self._window, threads, monitor)
            return encoder.encode(batch, offset)

        job = Job(encode, len(batch), len(batch), in_order=self._window is not None)
        self._emit(self._pipeline.submit(job, last=last))

    def _emit(self, batches: Iterable[list[bytes]]) -> None:
        for frames in batches:
            self._write(b"".join((self._preamble, *frames)))
            self._preamble = b""
