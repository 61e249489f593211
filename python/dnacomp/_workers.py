"""A pool of threads that falls back on the caller's own."""

from __future__ import annotations

from collections.abc import Callable
from concurrent import futures
from typing import TypeVar

Result = TypeVar("Result")


class Workers:
    def __init__(self, count: int) -> None:
        self._count = count
        self._executor: futures.Executor | None = None

    def start(self, work: Callable[[], Result]) -> futures.Future[Result]:
        """Does `work` at once if no thread can be had, as when the main thread has ended."""
        future: futures.Future[Result] = futures.Future()
        # An executor that fails to start a thread has already queued the work, for its others.
        unclaimed = iter([work])

        def run() -> None:
            for claimed in unclaimed:
                try:
                    future.set_result(claimed())
                except BaseException as failure:
                    future.set_exception(failure)

        try:
            if self._executor is None:
                self._executor = futures.ThreadPoolExecutor(self._count, "dnacomp")
            self._executor.submit(run)
        except (RuntimeError, ImportError):
            run()
        return future

    def close(self) -> None:
        """Drops the work that has not begun, and does not wait for the rest."""
        if self._executor is not None:
            self._executor.shutdown(wait=False, cancel_futures=True)
            self._executor = None
