"""Writes an archive in one pass. Its bytes do not depend on how the input arrives."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Self

from .._bases import Bases
from .._levels import Settings
from .._native import Monitor, regions, seq
from .._pipeline import Job, Pipeline, Progress
from .competition import BatchEncoder, Encoded
from .frames import HEADER
from .index import LINE_START, IndexWriter
from .reference import ReferenceId
from .window import Window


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
        self._batch_size = max(1, settings.plan.batch_size // block_size) * block_size
        has_window = reference is not None or settings.plan.window_size > 0
        self._window = Window(reference) if has_window else None
        self._pipeline: Pipeline[list[Encoded]] = Pipeline(threads, progress)
        self._pending = bytearray()
        self._offset = 0
        self._preamble = HEADER + (b"" if reference is None else ReferenceId.of(reference).pack())
        self._place = LINE_START
        self._index = IndexWriter(len(self._preamble))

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
        self._write(self._preamble + self._index.trailer(self._place))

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
        offset, place = self._offset, self._place
        self._offset += len(batch)
        self._place = regions.place_after(batch, place)

        def encode(threads: int, monitor: Monitor) -> list[Encoded]:
            encoder = BatchEncoder(self._settings, self._window, threads, monitor)
            return encoder.encode(batch, offset, place)

        job = Job(encode, len(batch), len(batch), in_order=self._window is not None)
        self._emit(self._pipeline.submit(job, last=last))

    def _emit(self, batches: Iterable[list[Encoded]]) -> None:
        for batch in batches:
            for _, entry in batch:
                self._index.add(entry)
            frames = [self._preamble, *(frame for frame, _ in batch)]
            self._write(seq.gather(iter(frames), sum(map(len, frames))))
            self._preamble = b""
