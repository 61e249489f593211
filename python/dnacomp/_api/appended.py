"""Keeps an ordinary archive from being appended to a collection, which that would spoil."""

from __future__ import annotations

import os
from contextlib import suppress
from typing import IO

from .._arguments import PathLike
from .._format.frames import COLLECTION_START
from .._io.descriptors import descriptor_of


def refuse_collection(target: PathLike | bytes | IO[bytes]) -> None:
    if isinstance(target, str | bytes | os.PathLike):
        path = name = os.fsdecode(target)
    elif (descriptor := descriptor_of(target)) is not None:
        # The descriptor itself may be open only for writing.
        name = str(getattr(target, "name", "the file")).replace("<stdout>", "stdout")
        path = f"/proc/self/fd/{descriptor}" if os.path.isdir("/proc/self/fd") else name
    else:
        return
    start = b""
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            start = file.read(len(COLLECTION_START))
    if start == COLLECTION_START:
        raise ValueError(
            f"{name} is a collection, which appending would spoil; add puts files into it"
        )
