"""Answers the kernel's requests, each of which comes on one of libfuse's threads."""

from __future__ import annotations

import errno
import os
import stat
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

from .._errors import Error
from .._io.descriptors import os_error
from .._notes import note
from .._read.seeking import Reader, pieces_of
from .tree import File, Folder, Tree

_READ_BYTES = 128 << 10
_SECTOR_BYTES = 512
_MAX_NAME_BYTES = 255


class Operations:
    """mfusepy calls the methods by their names. What has no method here is refused."""

    use_ns = True

    def __init__(self, tree: Tree) -> None:
        self.has_started = threading.Event()
        self._tree = tree
        self._readers: dict[int, Reader] = {}
        self._handles = count(1)
        self._reported: set[tuple[str, str]] = set()
        self._time = time.time_ns()
        self._owner: dict[str, int] = {}
        if sys.platform != "win32":
            self._owner = {"st_uid": os.getuid(), "st_gid": os.getgid()}

    def init(self, path: str) -> None:
        self.has_started.set()

    def getattr(self, path: str, handle: int | None = None) -> dict[str, int]:
        found = self._find(path)
        size, modified = found[:2] if isinstance(found, File) else (0, self._time)
        return {
            "st_mode": stat.S_IFREG | 0o400 if isinstance(found, File) else stat.S_IFDIR | 0o500,
            "st_nlink": 1,
            **self._owner,
            "st_size": size,
            "st_blksize": _READ_BYTES,
            # With fewer blocks, programs would take the file for a sparse one.
            "st_blocks": -(-size // _SECTOR_BYTES),
            **dict.fromkeys(("st_atime", "st_mtime", "st_ctime"), modified),
        }

    def readdir(self, path: str, handle: int) -> list[str]:
        return [".", "..", *self._tree.names_in(path)]

    def statfs(self, path: str) -> dict[str, Any]:
        return {"f_bsize": _READ_BYTES, "f_namemax": _MAX_NAME_BYTES}

    def open(self, path: str, flags: int) -> int:
        if not isinstance(file := self._find(path), File):
            raise os_error(errno.EISDIR, path)
        with self._failing_as_io_error(path):
            self._readers[handle := next(self._handles)] = file.open()
        return handle

    def read(self, path: str, size: int, offset: int, handle: int) -> bytes:
        # The kernel takes a short reply for the end of the file, so it is all or an error.
        with self._failing_as_io_error(path):
            return b"".join(map(bytes, pieces_of(self._readers[handle], offset, offset + size)))

    def release(self, path: str, handle: int) -> None:
        self._readers.pop(handle).close()

    def close(self) -> None:
        """Stops the work for files that were still open when the mount ended."""
        for reader in [*self._readers.values()]:
            reader.close()

    def _find(self, path: str) -> File | Folder:
        with self._failing_as_io_error(path):
            found = self._tree.find(path)
        if found is None:
            raise os_error(errno.ENOENT, path)
        return found

    @contextmanager
    def _failing_as_io_error(self, path: str) -> Iterator[None]:
        """The reading program learns only of an I/O error, so the cause is told here, once."""
        try:
            yield
        except (Error, OSError, ValueError, MemoryError) as error:
            cause = getattr(error, "strerror", None) or str(error) or "not enough memory"
            if (path, cause) not in self._reported:
                self._reported.add((path, cause))
                note(path[1:], cause, is_warning=True)
            raise os_error(errno.EIO, path) from None
