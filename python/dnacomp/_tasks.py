"""Runs tasks on a caller's executor, which does all the scheduling, with bounded memory here.

An executor may run a task twice, or never, so a task must change nothing that the user can see.
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable
from concurrent import futures
from queue import Empty, SimpleQueue
from typing import Any, Generic, NamedTuple, Self, TypeVar

from . import __version__
from ._errors import FAILURES, Error

Key = TypeVar("Key")
Result = TypeVar("Result")

MOST_BYTES_IN_FLIGHT = 512 << 20
_MAX_TASKS_IN_FLIGHT = 2048
# Waits are short, to notice a lost cluster and because Ctrl-C cannot interrupt a wait on Windows.
_POLL_SECONDS = 0.1


def checked_executor(executor: Any) -> futures.Executor:
    # A Dask client has `submit` too, but its futures are of another kind.
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor()
    dask = sys.modules.get("distributed.cfexecutor")
    if dask is not None and type(executor) is dask.ClientExecutor and not executor._shutdown:
        from ._dask import DaskExecutor

        return DaskExecutor(executor._client, executor._kwargs)
    if not isinstance(executor, futures.Executor):
        kind = type(executor).__name__
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {kind}")
    return executor


def dnacomp_task(version: str, pickled: bytes) -> Any:
    """What workers run. The signature is fixed, so any release can report a version mismatch."""
    if version != __version__:
        raise Error(
            f"a worker has dnacomp {__version__} and the caller has {version}; "
            "install the same version everywhere"
        )
    return pickle.loads(pickled)()


class Finished(NamedTuple, Generic[Key, Result]):
    key: Key
    future: futures.Future[Result]

    def result(self) -> Result:
        """Raises what the task raised, or an `Error` if the fault is the executor's."""
        try:
            return self.future.result()
        except FAILURES:
            raise
        except Exception as error:
            cause = ": ".join(filter(None, (type(error).__name__, str(error))))
            raise Error(f"the executor could not run the task ({cause})") from error


class Tasks(Generic[Key, Result]):
    """The tasks in flight. Leaving the `with` block cancels those that have not begun."""

    def __init__(self, executor: futures.Executor) -> None:
        self._executor = executor
        self._in_flight: dict[futures.Future[Result], tuple[Key, int]] = {}
        self._bytes = 0
        self._done: SimpleQueue[futures.Future[Result]] = SimpleQueue()

    def has_room(self, size: int = 0) -> bool:
        """Whether a task that carries `size` bytes may start. The first may be of any size."""
        fits = self._bytes + size <= MOST_BYTES_IN_FLIGHT
        return not self._in_flight or (fits and len(self._in_flight) < _MAX_TASKS_IN_FLIGHT)

    def submit(self, key: Key, task: Callable[[], Result]) -> None:
        pickled = pickle.dumps(task)
        try:
            future = self._executor.submit(dnacomp_task, __version__, pickled)
        except Exception as error:
            # The executor is broken or shut down. Only this task fails: earlier results are kept.
            future = futures.Future()
            future.set_exception(error)
        self._in_flight[future] = (key, len(pickled))
        self._bytes += len(pickled)
        future.add_done_callback(self._done.put)

    def next_finished(self) -> Finished[Key, Result]:
        while True:
            try:
                future = self._done.get(timeout=_POLL_SECONDS)
                break
            except Empty:
                if hasattr(self._executor, "fail_lost_tasks"):
                    self._executor.fail_lost_tasks()
        key, size = self._in_flight.pop(future)
        self._bytes -= size
        return Finished(key, future)

    def __bool__(self) -> bool:
        return bool(self._in_flight)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        # Newest first, since cancelling an older task would free a worker to start a newer one.
        for future in reversed(self._in_flight):
            future.cancel()
