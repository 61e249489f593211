"""Runs jobs on threads and hands back their results in order, with bounded memory.

Small jobs run side by side. A large job, or one that depends on the job before it, runs alone and
gets every thread. The calling thread only waits, so it sees Ctrl-C at once and can report progress.
It runs a job itself ("inline") only if the job is too short to delay Ctrl-C or progress.
"""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

from ._native import Monitor, seq
from ._typing import TYPE_CHECKING, Generic, NamedTuple, Self, TypeVar

if TYPE_CHECKING:
    from ._workers import Task, Workers

Result = TypeVar("Result")
Progress = Callable[[int], object]
"""Called with the number of bytes of input done so far."""

# The most content in all jobs that have been submitted and not yet handed back.
_MAX_BYTES_IN_FLIGHT = 96 << 20
_LARGE_JOB_BYTES = 32 << 20
# A lone job up to this size runs on the calling thread, since it is not worth starting another.
_MAX_INLINE_BYTES = 32 << 10
_POLL_SECONDS = 0.1

# The memory that each thread needs for its blocks and tables.
_MEMORY_PER_THREAD = 128 << 20

seq.reuse_freed_buffers()


def share_of(memory: int | None, parts: int, most: int) -> int:
    """One of `parts` equal parts of the memory that a caller allows, but no more than `most`."""
    return most if memory is None else min(most, memory // parts)


def threads_within(memory: int | None, threads: int) -> int:
    """As many of `threads` as fit into the memory that a caller allows."""
    return threads if memory is None else max(1, min(threads, memory // _MEMORY_PER_THREAD))


class Job(NamedTuple, Generic[Result]):
    run: Callable[[int, Monitor], Result]
    """Takes the number of threads that the job may use, and a monitor for its progress in bases."""
    size: int
    """Bytes of content."""
    input_size: int
    """Bytes of input, for progress."""
    in_order: bool = False
    """Whether the job must run alone: after all earlier jobs, and before the next."""
    may_run_inline: bool = False
    """Whether, with one thread, the caller may run the job: it is too short to delay Ctrl-C."""
    max_concurrent: int = 1
    """How many large jobs of this kind may run at once; above 1 if one leaves threads idle."""


class _Running(NamedTuple, Generic[Result]):
    task: Task[Result]
    monitor: Monitor
    size: int
    input_size: int
    is_exclusive: bool


class Pipeline(Generic[Result]):
    def __init__(
        self, threads: int, progress: Progress | None = None, memory: int | None = None
    ) -> None:
        """`memory` is the caller's total budget. The jobs in flight get a sixteenth at most."""
        self._threads = threads
        self._max_bytes = share_of(memory, 16, _MAX_BYTES_IN_FLIGHT)
        self._progress = progress
        self._workers: Workers | None = None
        self._running: deque[_Running[Result]] = deque()
        self._finished_input = 0

    def submit(self, job: Job[Result], *, last: bool) -> Iterator[Result]:
        """Yields earlier results until there is room, then starts `job`. `last`: none follows."""
        is_only_job = last and not self._running
        if (
            (is_only_job and job.size <= _MAX_INLINE_BYTES)
            or (job.may_run_inline and self._threads == 1)
            or sys.is_finalizing()
        ):
            yield from self.drain()
            result = job.run(1, Monitor())
            self._finished_input += job.input_size
            self._report()
            yield result
            return
        is_large = job.size > _LARGE_JOB_BYTES
        is_exclusive = is_only_job or job.in_order or (is_large and job.max_concurrent == 1)
        while self._running and (is_exclusive or self._is_full(job)):
            yield self._next_result()
        if self._workers is None:
            from ._workers import Workers

            self._workers = Workers(self._threads)
        monitor = Monitor()
        # If memory allows fewer jobs than there are threads, each job gets several threads.
        threads_per_job = max(1, round(self._threads * job.size / self._max_bytes))
        threads = self._threads if is_exclusive or is_large else threads_per_job
        try:
            task = self._workers.start(partial(job.run, threads, monitor))
            self._running.append(_Running(task, monitor, job.size, job.input_size, is_exclusive))
        except BaseException:
            # Ctrl-C came before the job was in `_running`, so `close` would not cancel it.
            monitor.cancel()
            raise

    def drain(self) -> Iterator[Result]:
        while self._running:
            yield self._next_result()

    def close(self) -> None:
        """Stops whatever still runs, without waiting for it."""
        while self._running:
            self._running.pop().monitor.cancel()
        if self._workers is not None:
            self._workers.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _is_full(self, new_job: Job[Result]) -> bool:
        max_bytes = max(self._max_bytes, min(new_job.max_concurrent, self._threads) * new_job.size)
        return (
            self._running[-1].is_exclusive
            or len(self._running) >= 2 * self._threads
            or new_job.size + sum(job.size for job in self._running) > max_bytes
        )

    def _next_result(self) -> Result:
        oldest = self._running[0]
        while not oldest.task.done.wait(_POLL_SECONDS):
            self._report()
        self._running.popleft()
        self._finished_input += oldest.input_size
        self._report()
        return oldest.task.result()

    def _report(self) -> None:
        if self._progress is not None:
            partly_done = sum(
                job.input_size * min(job.monitor.done, job.size) // max(job.size, 1)
                for job in self._running
            )
            self._progress(self._finished_input + partly_done)


def interruptibly(work: Callable[[Monitor], Result], bases: int) -> Result:
    """Runs `work` on another thread, unless `bases`, the amount of work, is very small."""
    job = Job(lambda threads, monitor: work(monitor), bases, bases)
    with Pipeline[Result](1) as pipeline:
        (result,) = (*pipeline.submit(job, last=True), *pipeline.drain())
    return result
