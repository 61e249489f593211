"""Checks of the arguments that many public functions share. Errors name the argument."""

from __future__ import annotations

import operator
import os

from ._cores import usable_cores
from ._native import seq
from ._typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from typing_extensions import Buffer as Buffer
else:
    Buffer = bytes | bytearray | memoryview

PathLike: TypeAlias = str | os.PathLike[str]

# Each Python worker starts more threads in Rust, and all need stacks and buffers for blocks.
_ADDRESS_SPACE_PER_THREAD = 256 << 20


def byte_view(name: str, data: Buffer) -> memoryview:
    """A flat view of the bytes of any bytes-like object."""
    try:
        view = memoryview(data)
    except TypeError:
        hint = "; encode it first" if isinstance(data, str) else ""
        raise TypeError(f"{name} must be bytes-like, not {type(data).__name__}{hint}") from None
    if view.c_contiguous and view.nbytes:
        try:
            return view.cast("B")
        except (TypeError, ValueError):
            pass
    return memoryview(view.tobytes())


def integer(name: str, value: Any, lowest: int, highest: int | None = None) -> int:
    if isinstance(value, bool) or not hasattr(type(value), "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    number = operator.index(value)
    if number < lowest or (highest is not None and number > highest):
        allowed = f"at least {lowest}" if highest is None else f"from {lowest} to {highest}"
        raise ValueError(f"{name} must be {allowed}, not {number}")
    return number


def optional_size(name: str, value: Any) -> int | None:
    return None if value is None else integer(name, value, 0)


def thread_count(threads: int | None) -> int:
    """`None` and 0 mean every usable core. Under `ulimit -v`, only as many threads as fit."""
    count = min(integer("threads", 0 if threads is None else threads, 0), 1024) or usable_cores()
    if (address_space := seq.fit_address_space()) is None:
        return count
    return max(1, min(count, address_space // _ADDRESS_SPACE_PER_THREAD))
