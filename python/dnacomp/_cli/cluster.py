"""The `--scheduler` flag: a Dask cluster as an executor."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from .._errors import Error
from .._tasks import checked_executor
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
            """After a bad address, Dask's `__del__` waits long and then prints a traceback."""

    try:
        client: Any = Connection(address, timeout=timeout, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        raise Error(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not quiet and not _has_workers(client, address):
            say(f"the cluster at {address} has no workers yet; waiting for one")
        yield checked_executor(client)


def _has_workers(client: Any, address: str) -> bool:
    try:
        return bool(client.nthreads())
    except Exception as error:
        raise Error(f"lost the Dask scheduler at {address}: {error}") from None
