"""Runs the two steps of each block of reads on the threads, and keeps the frames in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple, cast

from ..._bases import Bases
from ..._format.blocks import pack_contigs
from ..._format.frames import Kind
from ..._format.index import IndexEntry
from ..._format.window import Window
from ..._methods.interface import Context
from ..._native import Monitor, contigs
from ..._pipeline import Job, Pipeline, Progress
from ..competition import Batch, BatchEncoder, Encoded, code_bases
from ..route import Route
from .rounds import RoundResult, Rounds, Turn, Verdict
from .spool import Parts, Spool
from .steps import Header, Split, finish
from .trial import copying_wins

# A CONTIGS frame holds `Plan.block_size` bases, clamped to this range.
_CONTIGS_PER_FRAME = range(16 << 20, 128 << 20)
# A CONTIGS frame with more bases is coded as the only job, on all threads.
_MAX_CONTIGS_BESIDE_BLOCKS = 8 << 20
# An input up to this size is also coded without contigs, and the smaller result is kept.
_MAX_SMALL_BYTES = 1 << 20
# A smaller input is coded only without contigs.
_MIN_ASSEMBLED_BYTES = 4 << 10
# How many large blocks may be coded at once, since one cannot keep all threads busy.
_MAX_CONCURRENT_BLOCKS = 2


class _Prepared(NamedTuple):
    """A block after its first step: all but its bases is coded."""

    header: Header
    parts: Parts
    verdict: Verdict
    frames: list[Encoded] | None = None
    """The finished frames of a batch that turned out not to be reads."""


_Result = _Prepared | list[Encoded]


class ReadsStage:
    def __init__(
        self, route: Route, reference: Bases | None, threads: int, progress: Progress | None
    ) -> None:
        assert route.assembly is not None
        self._route = route
        self._reference = reference
        self._memory = route.assembly.memory
        self._rounds = Rounds(reference, route.assembly)
        self._turn: Turn | None = None
        self._pipeline: Pipeline[_Result] = Pipeline(threads, progress, route.memory)
        self._jobs: deque[Iterator[Job[_Result]]] = deque()
        """The jobs that have yet to be started: contigs, and the second steps of blocks."""
        self._waiting: list[tuple[Header, list[IndexEntry] | None]] = []
        self._spools: deque[Spool] = deque()

    def submit(self, batch: Batch, *, last: bool) -> Iterator[list[Encoded]]:
        size = len(batch.text)
        if last and not batch.offset and self._may_be_smaller_without_contigs(size):
            both = Job[_Result](partial(self._encode_both_ways, batch), size, size)
            yield from self._take(self._pipeline.submit(both, last=True))
            return
        self._turn = Turn(self._turn)
        prepare = partial(self._prepare, batch, self._turn, last)
        # Each step counts for half of a block's progress.
        job = Job[_Result](prepare, size, size // 2, max_concurrent=_MAX_CONCURRENT_BLOCKS)
        yield from self._take(self._pipeline.submit(job, last=last))
        yield from self._start_jobs()

    def drain(self) -> Iterator[list[Encoded]]:
        # Finishing the blocks' first steps queues the jobs for contigs and second steps.
        yield from self._take(self._pipeline.drain())
        yield from self._start_jobs()
        yield from self._take(self._pipeline.drain())

    def close(self) -> None:
        self._pipeline.close()
        while self._spools:
            self._spools.pop().close()

    def _may_be_smaller_without_contigs(self, size: int) -> bool:
        has_large_model = self._route.level.has_large_mix_model and self._reference is None
        return size <= _MAX_SMALL_BYTES or has_large_model

    def _encode_both_ways(self, batch: Batch, threads: int, monitor: Monitor) -> _Result:
        window = None if self._reference is None else Window(self._reference)
        plain = partial(BatchEncoder(self._route, window, threads, monitor).encode, batch)
        if len(batch.text) < _MIN_ASSEMBLED_BYTES:
            return plain()
        header, parts, verdict, frames = self._prepare(batch, Turn(None), True, threads, monitor)
        if frames is not None and window is None:
            return frames
        if frames is not None or (result := verdict.result) is None:
            return plain()
        last = self._second_step(header, None, parts, result.mapper, result.frontiers[0])
        placed = []
        for job in (*self._jobs_of_contigs(result, 0), last):
            placed += cast(list[Encoded], job.run(threads, monitor))
        if len(batch.text) <= _MAX_SMALL_BYTES:
            rival = plain()
        elif header.are_long:
            # A few long reads, such as transcripts, give poor contigs but suit a large model.
            rival = finish(header, parts, None, 0, self._route, threads, monitor)
        else:
            return placed
        return min(rival, placed, key=lambda frames: sum(len(each.frame) for each in frames))

    def _prepare(
        self, batch: Batch, turn: Turn, last: bool, threads: int, monitor: Monitor
    ) -> _Prepared:
        if (split := Split.of(batch.text, monitor)) is None:
            with turn.taken(monitor):
                verdict = self._rounds.skip(len(batch.text), last, monitor)
            frames = BatchEncoder(self._route, None, threads, monitor).encode(batch)
            return _Prepared(Header(batch.offset, len(batch.text), 0, None), (), verdict, frames)
        with turn.taken(monitor):
            is_on_trial = (
                not batch.offset and self._reference is None and len(batch.text) > _MAX_SMALL_BYTES
            )
            if is_on_trial and copying_wins(split, self._route, threads, monitor):
                self._rounds.forgo_contigs()
            verdict = self._rounds.add(split.reads, len(batch.text), last, threads, monitor)
        may_place = verdict.waits or verdict.mapper is not None
        return _Prepared(
            *split.prepare(batch.offset, may_place, self._route.level, threads, monitor), verdict
        )

    def _start_jobs(self) -> Iterator[list[Encoded]]:
        while self._jobs:
            if (job := next(self._jobs[0], None)) is None:
                self._jobs.popleft()
            else:
                yield from self._take(self._pipeline.submit(job, last=False))

    def _take(self, results: Iterable[_Result]) -> Iterator[list[Encoded]]:
        for result in results:
            if not isinstance(result, _Prepared):
                yield result
                continue
            header, parts, verdict, frames = result
            entries = None
            if frames is not None:
                parts, entries = (
                    [each.frame for each in frames],
                    [each.index_entry for each in frames],
                )
            if not verdict.waits:
                frontier = 0 if verdict.mapper is None else verdict.mapper.length
                job = self._second_step(header, entries, parts, verdict.mapper, frontier)
                self._jobs.append(iter([job]))
                continue
            if not self._waiting:
                self._spools.append(Spool(self._memory // 8))
            self._spools[-1].put(parts)
            self._waiting.append((header, entries))
            if verdict.result is not None:
                self._jobs.append(self._jobs_of_round(verdict.result, self._waiting))
                self._waiting = []

    def _jobs_of_round(
        self, result: RoundResult, blocks: list[tuple[Header, list[IndexEntry] | None]]
    ) -> Iterator[Job[_Result]]:
        yield from self._jobs_of_contigs(result, blocks[0][0].offset)
        frontiers = iter(result.frontiers)
        for header, entries in blocks:
            frontier = next(frontiers) if entries is None else 0
            parts = self._spools[0].take()
            yield self._second_step(header, entries, parts, result.mapper, frontier)
        self._spools.popleft().close()

    def _jobs_of_contigs(self, result: RoundResult, offset: int) -> Iterator[Job[_Result]]:
        plan, (packed, length) = self._route.plan, result.bases

        def encode(bases: Bases, earlier: int, threads: int, monitor: Monitor) -> _Result:
            frame = pack_contigs(
                code_bases(bases, plan, Context(monitor, threads)), offset, earlier
            )
            return [Encoded(frame, IndexEntry(Kind.READS, len(frame)))]

        step = min(max(plan.block_size, _CONTIGS_PER_FRAME.start), _CONTIGS_PER_FRAME.stop) // 4 * 4
        for start in range(0, length, step):
            count = min(step, length - start)
            bases = Bases(memoryview(packed)[start // 4 : (start + count + 3) // 4], count)
            run = partial(encode, bases, result.earlier + start)
            yield Job(run, count, 0, in_order=count > _MAX_CONTIGS_BESIDE_BLOCKS)

    def _second_step(
        self,
        header: Header,
        entries: list[IndexEntry] | None,
        parts: Parts,
        mapper: contigs.Mapper | None,
        frontier: int,
    ) -> Job[_Result]:
        def run(threads: int, monitor: Monitor) -> _Result:
            if entries is not None:
                return list(map(Encoded, map(bytes, parts), entries))
            return finish(header, parts, mapper, frontier, self._route, threads, monitor)

        progress = header.size - header.size // 2
        return Job(run, header.size, progress, max_concurrent=_MAX_CONCURRENT_BLOCKS)
