"""Gathers the bases of several blocks, and codes them as one superblock.

Blocks arrive split, with everything but their bases coded, and their text already dropped. They
wait here, with any other frames between them, until there are enough bases. They are written before
their superblock, so that a file which is cut short keeps the start of its sequence.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from .._bases import Bases, packed_or_empty
from .._errors import WrongReferenceError
from .._format.frames import Kind, pack_frame
from .._format.index import IndexEntry
from .._format.superblocks import Superblock, pack_head
from .._io.source import Source
from .._methods.copy.matches import or_lesser_effort
from .._methods.interface import Context
from .._native import Monitor, superblock
from .._pipeline import Job, Pipeline, Progress
from .competition import Batch, BatchEncoder, Encoded, Waiting
from .route import Route, kind_of
from .stage import block_job, window_for

# Limits the frames that wait for one superblock, since readers must buffer them too.
_MAX_WAITING_BYTES = 32 << 20
# Jobs claim this size to stay off the calling thread: even a few bases may index a large reference.
_MIN_JOB_BYTES = 1 << 20


class SuperblockStage:
    def __init__(
        self,
        route: Route,
        reference: Bases | None,
        threads: int,
        progress: Progress | None,
        continues: Source | None,
    ) -> None:
        """`continues` reads earlier archives, whose last chain the new archive extends."""
        assert route.superblocks is not None
        self._route, self._limits = route, route.superblocks
        self._reference, self._window = reference, window_for(route, reference)
        self._threads = threads
        done = [0, 0]

        def report(lane: int, input_bytes: int) -> None:
            done[lane] = input_bytes
            if progress is not None:
                progress(sum(done))

        # Two pipelines, so that the next blocks are read and split while a superblock is coded.
        self._splitting: Pipeline[Sequence[Encoded | Waiting]]
        self._splitting = Pipeline(threads, partial(report, 0), route.memory)
        self._coding: Pipeline[list[Encoded]] = Pipeline(threads, partial(report, 1))
        self._encoder: superblock.Encoder | None = None
        self._chain_tag, self._chain_length = b"", 0
        self._earlier = [] if continues is None else self._chain_to_resume(continues)
        """The superblocks of earlier archives, until `_resume` has loaded them into the encoder."""
        self._waiting: list[Encoded | Waiting] = []
        self._waiting_bases = self._waiting_bytes = 0

    def submit(self, batch: Batch, *, last: bool) -> Iterator[Sequence[Encoded]]:
        def split(threads: int, monitor: Monitor) -> Sequence[Encoded | Waiting]:
            return [BatchEncoder(self._route, None, threads, monitor).encode_without_bases(batch)]

        if self._earlier:
            earlier, self._earlier = self._earlier, []
            yield from self._run(partial(self._resume, earlier), earlier[-1].end, 0)
        job = Job(split, len(batch.text), 0)
        if kind_of(batch.text) is not Kind.SEQUENCE:
            job = Job(*block_job(self._route, self._window, batch))
        yield from self._gather(self._splitting.submit(job, last=last))

    def drain(self) -> Iterator[Sequence[Encoded]]:
        yield from self._gather(self._splitting.drain())
        yield from self._code_waiting()
        yield from self._coding.drain()

    def close(self) -> None:
        self._splitting.close()
        self._coding.close()
        self._encoder = None

    def _chain_to_resume(self, earlier: Source) -> list[Superblock]:
        from .._read.state import last_chain

        chain, needed = last_chain(earlier, self._limits.max_chain_bases)
        if needed is not None:
            needed.require(self._reference)
        elif chain and self._reference is not None:
            raise WrongReferenceError("wrong reference: the archive was made without one")
        return chain

    def _gather(
        self, results: Iterable[Sequence[Encoded | Waiting]]
    ) -> Iterator[Sequence[Encoded]]:
        for item in (item for items in results for item in items):
            bases = item.bases.length if isinstance(item, Waiting) else 0
            is_full = self._waiting_bases + bases > self._limits.max_bases
            if is_full or self._waiting_bytes > _MAX_WAITING_BYTES:
                yield from self._code_waiting()
            if isinstance(item, Encoded) and not self._waiting:
                yield from (*self._coding.drain(), [item])
            else:
                self._waiting.append(item)
                self._waiting_bases += bases
                self._waiting_bytes += item.size if isinstance(item, Waiting) else len(item.frame)

    def _code_waiting(self) -> Iterator[Sequence[Encoded]]:
        waiting, bases = self._waiting, self._waiting_bases
        self._waiting, self._waiting_bases, self._waiting_bytes = [], 0, 0
        text_size = sum(item.index_entry.size for item in waiting if isinstance(item, Waiting))
        return self._run(partial(self._encode, waiting), bases, text_size) if waiting else iter(())

    def _run(
        self, work: Callable[[int, Monitor], list[Encoded]], bases: int, text_size: int
    ) -> Iterator[Sequence[Encoded]]:
        job = Job(work, max(bases, _MIN_JOB_BYTES), text_size, in_order=True)
        yield from self._coding.submit(job, last=False)
        if self._threads == 1:
            yield from self._coding.drain()

    def _start_chain(self, threads: int, monitor: Monitor) -> superblock.Encoder:
        # The old chain is freed first, so that two are never held.
        self._encoder, self._chain_length = None, 0
        effort, reference = self._route.level.repeat_search, packed_or_empty(self._reference)
        self._encoder = superblock.Encoder(
            effort, self._limits.max_seed_bytes, reference, threads, monitor
        )
        return self._encoder

    def _resume(self, chain: list[Superblock], threads: int, monitor: Monitor) -> list[Encoded]:
        encoder = self._start_chain(threads, monitor)
        for each in chain:
            encoder.resume(each.coded, threads, monitor)
        self._chain_tag, self._chain_length = chain[0].tag, chain[-1].end
        return []

    def _encode(
        self, items: list[Encoded | Waiting], threads: int, monitor: Monitor
    ) -> list[Encoded]:
        parts = [item.bases for item in items if isinstance(item, Waiting)]
        length = sum(part.length for part in parts)
        encoder = self._encoder
        if encoder is None or self._chain_length + length > self._limits.max_chain_bases:
            del encoder
            encoder = self._start_chain(threads, monitor)
        consensus = Bases(*encoder.consensus(parts, threads, monitor))
        length += consensus.length
        parts.insert(0, consensus)
        head, pieces = encoder.encode(parts, True, threads, monitor)
        if self._chain_length == 0 and self._reference is None:
            context = Context(monitor, threads)
            head, pieces = or_lesser_effort(
                (head, pieces), self._route.level.repeat_search, parts, True, context
            )
        packed_head, tag = pack_head(self._chain_length, self._chain_tag, length, head)
        if self._chain_length == 0:
            self._chain_tag = tag
        self._chain_length += length
        frames, start = [], consensus.length
        for item in items:
            if isinstance(item, Waiting):
                share = len(pieces) * item.bases.length // length
                frames.append(item.completed(tag, start, share))
                start += item.bases.length
            else:
                frames.append(item)
        frame = pack_frame(Kind.BASES, (packed_head, tag, pieces))
        return [*frames, Encoded(frame, IndexEntry(Kind.BASES, len(frame)))]
