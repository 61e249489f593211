"""The `--scheduler` flag: a Dask cluster as an executor."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from .._errors import Error
from .messages import UsageError, say

_CONNECT_SECONDS = 10


def add_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="do the work on the Dask cluster whose scheduler is at tcp://HOST:PORT",
    )


@contextmanager
def connect(address: str, *, quiet: bool) -> Iterator[Executor]:
    # Given no address, Dask would start a cluster of its own.
    if not address.strip():
        raise UsageError("--scheduler needs an address, such as tcp://HOST:8786")
    import logging
    import warnings

    try:
        import dask.config
        from distributed import Client
    except ImportError:
        raise Error(
            "--scheduler needs Dask, dnacomp's extra 'dask': pip install 'dask[distributed]'"
        ) from None

    # Dask logs tracebacks for faults that are reported here in a line.
    logging.disable()
    warnings.filterwarnings("ignore", "Sending large graph")
    users_settings = dask.config.collect()
    timeout = dask.config.get("distributed.comm.timeouts.connect", _CONNECT_SECONDS, users_settings)

    class Connection(Client):
        def __del__(self) -> None:
            """After a bad address, Dask's own waits a long time and then prints a traceback."""

    try:
        client: Any = Connection(address, timeout=timeout, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        raise Error(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not quiet and not client.nthreads():
            say(f"the cluster at {address} has no workers yet; waiting for one")
        yield _ClusterExecutor(client)


class _ClusterExecutor(Executor):
    """Dask's own executor waits for ever if the scheduler is lost while it fetches a result."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()

        def deliver(task: Any) -> None:
            # The future may have been cancelled.
            with suppress(InvalidStateError):
                try:
                    future.set_result(task.result())
                except CancelledError as error:
                    reason = getattr(error, "reason", "the scheduler may be lost")
                    future.set_exception(Error(f"the cluster dropped the task: {reason}"))
                except Exception as error:
                    future.set_exception(error)

        # Closing the client cancels whatever is left.
        self._client.submit(fn, *args, pure=False, **kwargs).add_done_callback(deliver)
        return future
