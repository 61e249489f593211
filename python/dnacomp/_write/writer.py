"""Writes an archive in one pass. Its bytes do not depend on how the input arrives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Self

from .._bases import Bases
from .._format.frames import HEADER, Kind
from .._format.index import LINE_START, IndexWriter
from .._format.reference import ReferenceId
from .._format.splitting import choose_splitter
from .._format.window import Window
from .._io.source import Source
from .._native import Monitor, fastq, regions, seq
from .._pipeline import Job, Pipeline, Progress
from .._settings import Settings
from .competition import BatchEncoder, Encoded, Waiting
from .reads.encoder import ReadsEncoder
from .superblocks import SuperblockWriter, layout_block_size, needs_superblocks

# This much of the first batch is looked at to decide whether it holds sequence. Of later ones an
# eighth, since what is looked at is copied twice.
_PROBE_BYTES = 4 << 20
# Smaller batches would cost zstd its repeats, and larger ones only take memory.
_NON_SEQUENCE_BATCH_BYTES = 32 << 20
# So small an input decodes whole in milliseconds, and would feel the 80 bytes of more frames.
_MAX_SMALL_INPUT_BYTES = 1 << 20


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
        """`continues` has the archives that this one will follow, whose chain it goes on with."""
        self._write = write
        self._settings = settings
        block_size = settings.plan.block_size
        self._planned_size = max(1, settings.plan.batch_size // block_size) * block_size
        self._batch_size: int | None = None
        """The next batch's, once enough of it has been seen."""
        has_window = reference is not None or settings.plan.window_size > 0
        self._window = Window(reference) if has_window else None
        # The bytes of input dealt with by the jobs for batches, and by those for superblocks.
        done = [0, 0]

        def report(which: int, count: int) -> None:
            done[which] = count
            if progress is not None:
                progress(sum(done))

        self._pipeline: Pipeline[Sequence[Encoded | Waiting]] = Pipeline(
            threads, partial(report, 0)
        )
        self._superblocks = None
        self._uses_superblocks: bool | None = False
        """Whether FASTA goes into them; `None` until the first batch has shown it."""
        if (shared := settings.plan.superblocks) is not None:
            self._superblocks = SuperblockWriter(shared, reference, threads, partial(report, 1))
            self._uses_superblocks = None if shared.min_repeated_share else True
        self._reads: ReadsEncoder | None = None
        """Takes all the batches instead, if the first holds reads that are to be assembled."""
        self._start_reads = partial(ReadsEncoder, settings, threads, reference, progress)
        self._pending = _Pending()
        self._offset = 0
        self._preamble = HEADER + (b"" if reference is None else ReferenceId.of(reference).pack())
        self._line_state = LINE_START
        self._index = IndexWriter(len(self._preamble))
        if continues is not None and self._superblocks is not None:
            try:
                self._superblocks.resume(continues)
            except BaseException:
                self.close()
                raise

    def write(self, data: memoryview) -> None:
        """The caller may reuse `data` afterwards."""
        while data:
            # One byte past a full batch shows that the batch is not the last.
            room = self._needed + 1 - self._pending.size
            self._pending.add(data[:room])
            data = data[room:]
            if self._pending.size > self._needed:
                taken = self._pending.take()
                rest = self._submit_full_batches(taken)
                # A copy of a small rest does not keep the whole batch alive.
                self._pending.add(rest if rest is taken else memoryview(bytes(rest)))

    def finish(self, data: memoryview | None = None) -> None:
        """Ends the archive. If `data` is all the input, it is not copied."""
        if data is None or self._pending.size:
            self.write(data or memoryview(b""))
            data = self._pending.take()
        data = self._submit_full_batches(data)
        if self._switches_to_superblocks(data, last=True):
            self._batch_size = None
            data = self._submit_full_batches(data)
        if data:
            self._look_for_reads(data)
            self._submit(data, last=True)
        self._emit((self._reads or self._pipeline).drain())
        if self._superblocks is not None:
            self._write_frames(self._superblocks.flush())
        self._write(self._preamble + self._index.trailer(self._line_state))

    def close(self) -> None:
        (self._reads or self._pipeline).close()
        if self._superblocks is not None:
            self._superblocks.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def _needed(self) -> int:
        """With more input than this, the next batch can be probed or, once probed, submitted."""
        if self._planned_size <= _PROBE_BYTES:
            return self._batch_size or self._planned_size
        return self._batch_size or _PROBE_BYTES // (8 if self._offset else 1)

    def _submit_full_batches(self, data: memoryview) -> memoryview:
        while len(data) > self._needed:
            head = data[: self._needed]
            if self._batch_size is None:
                self._look_for_reads(head)
                self._batch_size = self._batch_size_for(head)
                continue
            if self._switches_to_superblocks(head, last=False):
                self._batch_size = None
                continue
            length = seq.block_length(head)
            self._submit(data[:length], last=False)
            data, self._batch_size = data[length:], None
        return data

    def _look_for_reads(self, head: memoryview) -> None:
        assembly = self._settings.assembly
        if assembly and not self._offset and not self._reads and fastq.holds_records(head):
            self._reads, self._planned_size = self._start_reads(), assembly.block_size
            self._uses_superblocks = False

    def _batch_size_for(self, head: memoryview) -> int:
        if self._reads is not None:
            return self._planned_size
        if (splitter := choose_splitter(head)) is None:
            return _NON_SEQUENCE_BATCH_BYTES
        shared = self._settings.plan.superblocks
        if shared is not None and self._uses_superblocks and splitter.kind is Kind.SEQUENCE:
            return layout_block_size(shared, head, self._offset)
        return self._planned_size

    def _switches_to_superblocks(self, batch: memoryview, *, last: bool) -> bool:
        """Lets the first batch settle whether a level that has another method uses them."""
        if (
            self._uses_superblocks is not None
            or (shared := self._settings.plan.superblocks) is None
        ):
            return False
        # A small input can be coded both ways, which is better than a guess from its repeats.
        is_small = last and len(batch) <= _PROBE_BYTES and not shared.takes_small_input
        share = None if is_small else shared.min_repeated_share
        self._uses_superblocks = _is_fasta(batch) and needs_superblocks(batch, share)
        return self._uses_superblocks

    def _goes_into_superblock(self, batch: memoryview, *, last: bool) -> bool:
        if not self._uses_superblocks or (shared := self._settings.plan.superblocks) is None:
            return False
        is_small_input = last and self._offset == 0 and len(batch) <= _MAX_SMALL_INPUT_BYTES
        return _is_fasta(batch) and (
            shared.takes_small_input or not is_small_input or needs_superblocks(batch)
        )

    def _submit(self, batch: memoryview, *, last: bool) -> None:
        is_split_only = self._goes_into_superblock(batch, last=last)
        offset, line_state = self._offset, self._line_state
        self._offset += len(batch)
        self._line_state = regions.line_state_after(batch, line_state)
        if self._reads is not None:
            self._emit(self._reads.submit(batch, offset, line_state, last=last))
            return

        def encode(threads: int, monitor: Monitor) -> Sequence[Encoded | Waiting]:
            encoder = BatchEncoder(self._settings, self._window, threads, monitor)
            if is_split_only:
                return [encoder.encode_without_bases(batch, offset, line_state)]
            return encoder.encode(batch, offset, line_state)

        if is_split_only:
            job = Job(encode, len(batch), 0)
        else:
            in_order = self._window is not None
            job = Job(encode, len(batch), len(batch), in_order, self._settings.plan.encodes_inline)
        self._emit(self._pipeline.submit(job, last=last))

    def _emit(self, batches: Iterable[Sequence[Encoded | Waiting]]) -> None:
        for batch in batches:
            if self._superblocks is not None:
                self._write_frames(self._superblocks.add(batch))
            else:
                self._write_frames([item for item in batch if isinstance(item, Encoded)])

    def _write_frames(self, encoded: Sequence[Encoded]) -> None:
        if encoded:
            for _, entry in encoded:
                self._index.add(entry)
            frames = [self._preamble, *(frame for frame, _ in encoded)]
            self._write(seq.gather(iter(frames), sum(map(len, frames))))
            self._preamble = b""


def _is_fasta(batch: memoryview) -> bool:
    return (splitter := choose_splitter(batch)) is not None and splitter.kind is Kind.SEQUENCE
