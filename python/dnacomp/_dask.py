"""A Dask client as an executor whose futures always end.

Dask's own executor never resolves a future if the scheduler is lost while its result is fetched,
and Dask's blocking calls wait for ever once the client's event loop stops. So results are awaited
on that loop, where no thread of ours can be caught, and each wait also watches the client.
"""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from functools import partial
from typing import Any

from ._errors import Error


class DaskExecutor(Executor):
    def __init__(self, client: Any, submit_options: Mapping[str, Any]) -> None:
        """`submit_options` are those of `Client.get_executor`, such as `workers`."""
        if client.asynchronous:
            raise TypeError(
                "this call blocks, so it cannot run on its Dask client's event loop;"
                " use a synchronous client, or call it from another thread"
            )
        self._client = client
        self._options = {**submit_options, "pure": False}
        self._pending: dict[Future[Any], Any] = {}

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        task = self._client.submit(fn, *args, **self._options, **kwargs)
        future: Future[Any] = Future()
        loop = self._client.loop.asyncio_loop
        delivery = asyncio.run_coroutine_threadsafe(self._deliver(task, future), loop)
        self._pending[future] = task
        future.add_done_callback(partial(self._release, delivery))
        return future

    def fail_lost_tasks(self) -> None:
        """Must be polled while waiting, since a stopped event loop would never fail a future."""
        is_connected = self._client.status == "running"
        for future, task in self._pending.copy().items():
            if not is_connected or task.cancelled():
                with suppress(InvalidStateError):
                    future.set_exception(_dropped("the scheduler is lost or has cancelled it"))

    async def _deliver(self, task: Any, future: Future[Any]) -> None:
        # The future may have been cancelled, or failed by `fail_lost_tasks`.
        with suppress(InvalidStateError):
            try:
                result = await self._client.gather(task, asynchronous=True)
            except (Exception, asyncio.CancelledError) as error:
                # A broken connection raises OSError, which must not look like the task's own error.
                is_tasks_own = task.status == "error" and isinstance(error, Exception)
                cause = getattr(error, "reason", None) or str(error) or type(error).__name__
                future.set_exception(error if is_tasks_own else _dropped(cause))
            else:
                future.set_result(result)

    def _release(self, delivery: Future[None], future: Future[Any]) -> None:
        """Dask forgets a released task's result, and does not start it if it is still waiting."""
        # The event loop may be closed.
        with suppress(RuntimeError):
            self._pending.pop(future).release()
            delivery.cancel()


def _dropped(cause: str) -> Error:
    return Error(f"the cluster dropped the task: {cause}")
