"""Runs jobs on threads and hands back their results in order, with bounded memory.

Small jobs run side by side. A large job, or one that depends on the job before it, runs alone and
gets every thread. The calling thread only waits, so it sees Ctrl-C at once and can report progress.
It runs a job itself ("inline") only if the job is too short to delay either.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from concurrent import futures
from functools import partial
from typing import Generic, NamedTuple, Self, TypeVar

from ._native import Monitor, seq
from ._workers import Workers

Result = TypeVar("Result")
Progress = Callable[[int], object]
"""Called with the number of bytes of input done so far."""

# The content of all the jobs that have been submitted and not yet handed back.
_MAX_BYTES_IN_FLIGHT = 96 << 20
_LARGE_JOB_BYTES = 32 << 20
# If this is all the work there is, it is not worth starting a thread.
_MAX_INLINE_BYTES = 32 << 10
_POLL_SECONDS = 0.1

# What one more thread takes, for its blocks and its tables.
_MEMORY_PER_THREAD = 128 << 20

seq.reuse_freed_buffers()


def threads_within(memory: int | None, threads: int) -> int:
    """As many of `threads` as fit into the memory that a caller allows."""
    return threads if memory is None else max(1, min(threads, memory // _MEMORY_PER_THREAD))


class Job(NamedTuple, Generic[Result]):
    run: Callable[[int, Monitor], Result]
    """Takes the number of threads that it may use, and a monitor to which it reports bases."""
    size: int
    """Bytes of content."""
    input_size: int
    """Bytes of input, for progress."""
    in_order: bool = False
    """Whether the job must run alone: after all earlier jobs, and before the next."""
    may_run_inline: bool = False
    """Whether the job is so short that a lone calling thread may run it and still see Ctrl-C."""
    max_concurrent: int = 1
    """How many such jobs may overlap if large; above 1 if one cannot keep all threads busy."""


class _Running(NamedTuple, Generic[Result]):
    future: futures.Future[Result]
    monitor: Monitor
    size: int
    input_size: int
    is_exclusive: bool


class Pipeline(Generic[Result]):
    def __init__(
        self, threads: int, progress: Progress | None = None, memory: int | None = None
    ) -> None:
        """`memory` is what the caller allows for all of the work, of which jobs get a share."""
        self._threads = threads
        self._max_bytes = min(_MAX_BYTES_IN_FLIGHT, (memory or 1 << 62) // 16)
        self._progress = progress
        self._workers = Workers(threads)
        self._running: deque[_Running[Result]] = deque()
        self._finished_input = 0

    def submit(self, job: Job[Result], *, last: bool) -> Iterator[Result]:
        """Yields earlier results until there is room, then starts `job`. `last`: none follows."""
        is_only_job = last and not self._running
        if (is_only_job and job.size <= _MAX_INLINE_BYTES) or (
            job.may_run_inline and self._threads == 1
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
        monitor = Monitor()
        # With more threads than there is memory for jobs, each job takes several.
        threads_per_job = max(1, round(self._threads * job.size / self._max_bytes))
        threads = self._threads if is_exclusive or is_large else threads_per_job
        try:
            future = self._workers.start(partial(job.run, threads, monitor))
            self._running.append(_Running(future, monitor, job.size, job.input_size, is_exclusive))
        except BaseException:
            # Ctrl-C came before `close` could know of the job.
            monitor.cancel()
            raise

    def drain(self) -> Iterator[Result]:
        while self._running:
            yield self._next_result()

    def close(self) -> None:
        """Stops whatever still runs, without waiting for it."""
        while self._running:
            self._running.pop().monitor.cancel()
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
        while not futures.wait([oldest.future], _POLL_SECONDS).done:
            self._report()
        self._running.popleft()
        self._finished_input += oldest.input_size
        self._report()
        return oldest.future.result()

    def _report(self) -> None:
        if self._progress is not None:
            partly_done = sum(
                job.input_size * min(job.monitor.done, job.size) // max(job.size, 1)
                for job in self._running
            )
            self._progress(self._finished_input + partly_done)
