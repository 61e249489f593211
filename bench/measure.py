"""Time and peak memory of one process."""

from __future__ import annotations

import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    peak_bytes: int
    """Never below this process's own size, which a child inherits on Linux."""


def run_measured(
    command: Sequence[str | Path],
    *,
    cores: int = 1,
    folder: Path | None = None,
    stdout: Path | None = None,
) -> Usage:
    """Runs `command` to success, pinned to `cores` cores."""
    pinned = sorted(os.sched_getaffinity(0))[:cores]
    with open(stdout or os.devnull, "wb") as out, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=errors,
            preexec_fn=lambda: os.sched_setaffinity(0, pinned),
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            errors.seek(0)
            raise RuntimeError(f"{command[0]} failed: {errors.read()[-500:].decode('latin-1')}")
    return Usage(seconds, usage.ru_maxrss * 1024)
