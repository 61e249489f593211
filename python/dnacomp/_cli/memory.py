"""Holds a command to its `--memory`, and says so if that could not be done."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .._native import seq
from .messages import say

# The interpreter and its libraries take about this much, which no setting changes.
_BASE_BYTES = 40_000_000
# With more memory than this, what malloc keeps for reuse does not count, and saves time.
_TIGHT_BYTES = 2 << 30


@contextmanager
def held_to(memory: int | None) -> Iterator[None]:
    if memory is not None and memory <= _TIGHT_BYTES:
        seq.return_freed_buffers()
    yield
    if memory is not None and (peak := _peak_bytes()) > memory * 5 // 4 + _BASE_BYTES:
        say(f"warning: --memory was too little: this work takes at least {peak >> 20}M")


def _peak_bytes() -> int:
    """0 where the system does not tell."""
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # Linux's getrusage would count the memory of the process that started this one.
    with suppress(OSError), open("/proc/self/status") as status:
        return sum(int(line.split()[1]) << 10 for line in status if line.startswith("VmHWM:"))
    return 0
