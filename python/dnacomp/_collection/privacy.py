"""Keeps a collection as private as the most private of its inputs."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from .._io.access import Access
from .._notes import note


def restrict(file: BinaryIO, sources: Iterable[Access], path: Path, *, is_new: bool) -> int | None:
    """Closes `file` to whoever may not read all of `sources`. Returns any mode it had before."""
    if sys.platform == "win32":
        return None
    own = Access.of(file.fileno())
    mode = before = stat.S_IMODE(own.status.st_mode)
    for source in sources:
        mode &= own.narrowed_mode(source)
    if mode == before:
        return None
    try:
        os.fchmod(file.fileno(), mode)
    except OSError as error:
        cause = f"it is more open than an input, and its mode cannot change: {error.strerror}"
        note(path, f"warning: {cause}", is_warning=True)
        return None
    if not is_new:
        note(path, f"an input is more private, so mode {before:o} becomes {mode:o}")
    return before


def reopen(file: BinaryIO, mode: int | None) -> None:
    """Undoes `restrict`, given what it returned."""
    if sys.platform != "win32" and mode is not None:
        with suppress(OSError):
            os.fchmod(file.fileno(), mode)
