"""The files that no output may replace, even with `force`: inputs, and outputs just written."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterable
from contextlib import suppress

from .._arguments import PathLike
from .._typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathlib import Path


class Inputs:
    """Files by device and inode, so that links, redirections and other spellings all match."""

    def __init__(self, paths: Iterable[PathLike] = ()) -> None:
        self._roles: dict[tuple[int, int], str] = {}
        for path in paths:
            self.add(path)

    def add(self, file: PathLike | os.stat_result | None, role: str = "the input file") -> None:
        """`role` is what an error calls the file. A missing file needs no protection."""
        if isinstance(file, str | os.PathLike):
            with suppress(OSError, ValueError):
                self.add(os.stat(file), role)
        # A terminal, a socket or the null device may well be both input and output.
        # Inode 0 means that the file system has no inodes.
        elif (
            file is not None
            and file.st_ino
            and (stat.S_ISREG(file.st_mode) or stat.S_ISBLK(file.st_mode))
        ):
            self._roles.setdefault((file.st_dev, file.st_ino), role)

    def discard(self, status: os.stat_result) -> None:
        """Forgets a deleted file, whose inode the next new file may get."""
        self._roles.pop((status.st_dev, status.st_ino), None)

    def __contains__(self, status: os.stat_result | None) -> bool:
        return status is not None and (status.st_dev, status.st_ino) in self._roles

    def refuse_as_output(self, status: os.stat_result | None, name: str) -> None:
        if status is not None and status in self:
            role = self._roles[status.st_dev, status.st_ino]
            raise OSError(errno.EINVAL, f"the output is {role}", name)


class Written:
    """The outputs of a batch so far, by inode too, since some file systems ignore case in names."""

    def __init__(self) -> None:
        self._identities: set[tuple[int, int]] = set()

    def add(self, path: Path) -> None:
        status = path.stat()
        if status.st_ino:
            self._identities.add((status.st_dev, status.st_ino))

    def __contains__(self, path: Path) -> bool:
        return path.exists() and ((status := path.stat()).st_dev, status.st_ino) in self._identities

    def refuse_as_output(self, path: Path) -> None:
        if path in self:
            raise ValueError(f"{path} has just been written from another input")
