"""Compression of many files, in this process or on an executor.

With an executor, `caller` checks each file (`steps.check`) and submits a task. A `worker` writes
the archive as a draft, or sends it back, and the caller gives it its name (`steps.adopt`).
"""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from copy import copy
from functools import partial
from pathlib import Path
from typing import Any, Literal, overload

from ..._arguments import PathLike
from ..._errors import FAILURES
from ..._io.protected import Inputs, Written
from ..._levels import DEFAULT_LEVEL
from ..._notes import note
from ..._tasks import checked_executor
from ..coding import Compressor
from ..reference import Reference
from ..transfer import Transfer
from .caller import Outcome, RemoteBatch
from .worker import Compression


@overload
def compress_files(
    srcs: Iterable[PathLike],
    level: int = ...,
    *,
    return_exceptions: Literal[False] = ...,
    **keywords: Any,
) -> list[Path]: ...
@overload
def compress_files(
    srcs: Iterable[PathLike], level: int = ..., *, return_exceptions: bool, **keywords: Any
) -> Sequence[Path | Exception]: ...
def compress_files(
    srcs: Iterable[PathLike],
    level: int = DEFAULT_LEVEL,
    *,
    executor: Executor | None = None,
    method: str = "auto",
    threads: int | None = None,
    reference: Reference | None = None,
    force: bool = False,
    verify: bool = False,
    remove: bool = False,
    raw: bool = False,
    exact: bool = False,
    recovery: float = 0,
    return_exceptions: bool = False,
    **options: Any,
) -> Sequence[Path | Exception]:
    """Does `compress_file` for each of `srcs`, and returns the archives' paths in that order.

    `executor` is any `concurrent.futures` executor or a Dask client. It gets one task for each
    file, of one thread unless `threads` says otherwise, and is left running. The archives are the
    same with or without it, and its workers need not share this machine's files.

    A file that fails does not stop the others. At the end an `ExceptionGroup` is raised, in which
    each error has a note that names its file; with `return_exceptions`, errors take the place of
    their paths instead.
    """
    paths = _paths(srcs)
    transfer = partial(
        Transfer, force=force, remove=remove, inputs=Inputs(paths), written=Written()
    )
    transfers = [transfer(path, None, note=partial(note, path)) for path in paths]
    options["recovery"] = recovery
    compressor = Compressor(level, method, threads, reference, options, exact=exact)
    if executor is None:
        outcomes = _in_turn(transfers, compressor, verify, raw)
    else:
        compression = Compression(level, method, threads, options, verify or remove, raw, exact)
        outcomes = RemoteBatch(checked_executor(executor), compression, compressor, reference).run(
            transfers
        )
    by_number = {}
    with closing(outcomes):
        for number, outcome in outcomes:
            if isinstance(outcome, Exception):
                outcome = _noted(outcome, f"while compressing {transfers[number].source}")
            by_number[number] = outcome
    results = [by_number[number] for number in range(len(transfers))]
    errors = [result for result in results if isinstance(result, Exception)]
    if errors and not return_exceptions:
        raise ExceptionGroup(f"{len(errors)} of {len(results)} files failed", errors)
    return results


def _paths(srcs: Iterable[PathLike]) -> list[Path]:
    if isinstance(srcs, str | bytes | os.PathLike) or not isinstance(srcs, Iterable):
        raise TypeError(f"srcs must be a list of paths, not {type(srcs).__name__}")
    # Listed now, since a lazy glob would also find the archives that this call writes.
    given = list(srcs)
    for number, src in enumerate(given):
        if not isinstance(src, str | os.PathLike):
            raise TypeError(f"srcs[{number}] must be a path, not {type(src).__name__}")
    return [Path(src) for src in given]


def _noted(error: Exception, text: str) -> Exception:
    """A copy without the traceback, whose frames would keep the file's buffers."""
    noted = copy(error)
    noted.add_note(text)
    return noted


def _in_turn(
    transfers: Sequence[Transfer], compressor: Compressor, verify: bool, raw: bool
) -> Generator[Outcome, None, None]:
    for number, transfer in enumerate(transfers):
        try:
            target = transfer.compress(compressor, verify=verify, raw=raw)
        except FAILURES as error:
            yield number, error
        else:
            assert target is not None
            yield number, target
