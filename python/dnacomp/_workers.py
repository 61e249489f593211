"""A pool of threads. If no thread can be started, work runs on the calling thread.

`concurrent.futures` is not used, since importing it takes as long as decoding a bacterium.
"""

from __future__ import annotations

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

from ._typing import Any, Generic, TypeVar

Result = TypeVar("Result")

# An idle thread ends after this time, so that none keeps the interpreter from exiting.
_IDLE_SECONDS = 0.1


class Task(Generic[Result]):
    def __init__(self, work: Callable[[], Result]) -> None:
        self._unclaimed = [work]
        self._failure: BaseException | None = None
        self.done = threading.Event()

    def run(self) -> None:
        try:
            self._value = self._unclaimed.pop()()
        except BaseException as failure:
            self._failure = failure
        self.done.set()

    def result(self) -> Result:
        """Waits for the work, and raises what the work raised."""
        self.done.wait()
        if self._failure is not None:
            raise self._failure
        return self._value


class Workers:
    def __init__(self, count: int) -> None:
        self._max_threads = count
        self._threads = self._idle = 0
        self._queue: deque[Task[Any]] = deque()
        self._changed = threading.Condition()
        self._is_closed = False

    def start(self, work: Callable[[], Result]) -> Task[Result]:
        """Runs `work` on a worker, or on the calling thread if none can start, as during exit."""
        task = Task(work)
        if not sys.is_finalizing():
            with self._changed:
                if len(self._queue) >= self._idle and self._threads < self._max_threads:
                    self._add_thread()
                if self._threads:
                    self._queue.append(task)
                    self._changed.notify()
                    return task
        task.run()
        return task

    def close(self) -> None:
        """Drops the work that has not begun, and does not wait for the rest."""
        with self._changed:
            self._queue.clear()
            self._is_closed = True
            self._changed.notify_all()

    def _add_thread(self) -> None:
        try:
            threading.Thread(target=self._serve, name="dnacomp").start()
            self._threads += 1
        except RuntimeError:
            pass

    def _serve(self) -> None:
        while (task := self._next_task()) is not None:
            task.run()
            # An idle thread must not keep a result alive.
            del task

    def _next_task(self) -> Task[Any] | None:
        with self._changed:
            self._idle += 1
            self._changed.wait_for(lambda: self._queue or self._is_closed, _IDLE_SECONDS)
            self._idle -= 1
            if self._queue:
                return self._queue.popleft()
            self._threads -= 1
            return None


def read_ahead(items: Iterator[Result], count: int) -> Iterator[Result]:
    """Iterates over `items`, while a thread keeps `count` items ready. No item may be `None`."""
    worker, make_next = Workers(1), partial(next, items, None)
    coming = deque(worker.start(make_next) for _ in range(count))

    def taken() -> Iterator[Result]:
        try:
            while (item := coming.popleft().result()) is not None:
                coming.append(worker.start(make_next))
                yield item
        finally:
            worker.close()

    return taken()
