"""Writes an archive in one pass. Its bytes do not depend on how the input arrives.

Nothing here may import late: a file that was never closed is finished while Python shuts down.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Self

from .._bases import Bases
from .._format.frames import HEADER
from .._format.index import LINE_START, IndexWriter
from .._format.reference import ReferenceId
from .._io.source import Source
from .._native import regions, seq
from .._pipeline import Progress, threads_within
from .._settings import Settings
from .competition import Batch, Encoded
from .reads.encoder import ReadsStage
from .route import Route, choose_route
from .stage import BlockStage, Stage
from .superblocks import SuperblockStage


class _Pending:
    """Input that does not fill a batch yet. Large immutable pieces are copied only once."""

    _MIN_UNCOPIED_BYTES = 64 << 10

    def __init__(self) -> None:
        self._pieces: list[memoryview | bytearray] = []
        self.size = 0

    def add(self, piece: memoryview) -> None:
        self.size += len(piece)
        if len(piece) >= self._MIN_UNCOPIED_BYTES and isinstance(piece.obj, bytes):
            self._pieces.append(piece)
        elif self._pieces and isinstance(last := self._pieces[-1], bytearray):
            last += piece
        else:
            self._pieces.append(bytearray(piece))

    def take(self) -> memoryview:
        pieces, size = self._pieces, self.size
        self._pieces, self.size = [], 0
        if len(pieces) == 1:
            return memoryview(pieces[0])
        # Popping frees each piece as soon as it is copied.
        pieces.reverse()
        return memoryview(seq.gather((pieces.pop() for _ in range(len(pieces))), size))


class ArchiveWriter:
    """Leaving the `with` block stops the threads. Only `finish` completes the archive."""

    def __init__(
        self,
        write: Callable[[bytes], object],
        settings: Settings,
        threads: int,
        reference: Bases | None = None,
        progress: Progress | None = None,
        continues: Source | None = None,
    ) -> None:
        """`continues` reads earlier archives, whose chain of superblocks the new one extends."""
        self.route: Route | None = None
        """Chosen once the first batch has arrived."""
        self._write = write
        self._settings = settings
        self._threads = threads
        self._reference = reference
        self._progress = progress
        self._continues = continues
        self._stage: Stage | None = None
        self._pending = _Pending()
        self._needed = 0
        """The writer only gathers input until more than this many bytes are pending."""
        self._batch_size: int | None = None
        """The size of the next batch, once its start has been probed."""
        self._offset, self._line_state = 0, LINE_START
        self._preamble = HEADER + (b"" if reference is None else ReferenceId.of(reference).pack())
        self._index = IndexWriter(len(self._preamble))

    def write(self, data: memoryview) -> None:
        """The caller may reuse `data` afterwards."""
        while data:
            # One byte past a full batch shows that the batch is not the last.
            room = self._needed + 1 - self._pending.size
            self._pending.add(data[:room])
            data = data[room:]
            if self._pending.size > self._needed:
                taken = self._pending.take()
                rest = self._submit_full_batches(taken, is_last=False)
                # The remainder is copied, since a view would keep the whole batch in memory.
                self._pending.add(rest if rest is taken else memoryview(bytes(rest)))

    def end_block(self) -> None:
        """Keeps what has come so far out of the blocks of what follows, which may not be empty."""
        data = self._submit_full_batches(self._pending.take(), is_last=True)
        assert self._stage is not None
        assert self.route is not None
        if data:
            self._submit(self._stage, data, last=False)
        self._batch_size, self._needed = None, self.route.probe_size(self._offset)

    def finish(self, data: memoryview | None = None) -> None:
        """Ends the archive. If `data` is all the input, it is not copied."""
        if data is None or self._pending.size:
            self.write(data or memoryview(b""))
            data = self._pending.take()
        data = self._submit_full_batches(data, is_last=True)
        assert self._stage is not None
        if data:
            self._submit(self._stage, data, last=True)
        self._write_frames(self._stage.drain())
        self._write(self._preamble + self._index.trailer(self._line_state))

    def close(self) -> None:
        if self._stage is not None:
            self._stage.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _submit_full_batches(self, data: memoryview, *, is_last: bool) -> memoryview:
        """Returns the end of `data` that has not been submitted."""
        if (route := self.route) is None or (stage := self._stage) is None:
            with_reference = self._reference is not None
            found = choose_route(
                self._settings, data, is_whole=is_last, with_reference=with_reference
            )
            if isinstance(found, int):
                self._needed = found
                return data
            self.route = route = found
            self._stage = stage = self._start(route)
            self._needed = route.probe_size(0)
        while len(data) > self._needed:
            if self._batch_size is None:
                self._needed = self._batch_size = route.batch_size(
                    data[: self._needed], self._offset
                )
            else:
                length = seq.block_length(data[: self._batch_size])
                self._submit(stage, data[:length], last=False)
                data, self._batch_size = data[length:], None
                self._needed = route.probe_size(self._offset)
        return data

    def _start(self, route: Route) -> Stage:
        arguments = (
            route,
            self._reference,
            threads_within(route.memory, self._threads),
            self._progress,
        )
        if route.stage == "reads":
            return ReadsStage(*arguments)
        if route.stage == "superblocks":
            return SuperblockStage(*arguments, self._continues)
        return BlockStage(*arguments)

    def _submit(self, stage: Stage, text: memoryview, *, last: bool) -> None:
        batch = Batch(text, self._offset, self._line_state)
        self._offset += len(text)
        self._line_state = regions.line_state_after(text, self._line_state)
        self._write_frames(stage.submit(batch, last=last))

    def _write_frames(self, groups: Iterable[Sequence[Encoded]]) -> None:
        for encoded in filter(None, groups):
            for _, entry in encoded:
                self._index.add(entry)
            frames = [self._preamble, *(frame for frame, _ in encoded)]
            self._write(seq.gather(iter(frames), sum(map(len, frames))))
            self._preamble = b""
