"""Opens an input, given as a path or as an open file."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager

from .._arguments import PathLike
from .._notes import note
from .._typing import TYPE_CHECKING, BinaryIO
from .descriptors import can_seek, file_status, is_descriptor_name
from .source import FileSource

if TYPE_CHECKING:
    from pathlib import Path

    from .access import Access

Stamp = tuple[int, int]


def stamp(status: os.stat_result) -> Stamp:
    """Size and modification time, which, unlike the inode, are the same on every machine."""
    return status.st_size, status.st_mtime_ns


class InputFile(FileSource):
    def __init__(self, file: BinaryIO, path: PathLike | None) -> None:
        super().__init__(file)
        self.file = file
        """For callers that seek. `peek` moves the file's position too."""
        self.status = file_status(file)
        """The file's status before reading began."""
        self.stamp = None
        """What `check_unchanged` expects. Only a regular file has a stamp."""
        if self.status is not None and stat.S_ISREG(self.status.st_mode):
            self.stamp = stamp(self.status)
        name = str(getattr(file, "name", "the input") if path is None else path)
        self.label = name.replace("<stdin>", "stdin")
        self._path = path

    @property
    def access(self) -> Access | None:
        from .access import Access

        return None if self.stamp is None else Access.of(self.file.fileno(), self.status)

    def check_unchanged(self) -> None:
        """At the end of reading: raises if the file has shrunk, and warns of other changes."""
        before, self.stamp = self.stamp, None
        if before is None or (now := stamp(os.fstat(self.file.fileno()))) == before:
            return
        reached = os.lseek(self.file.fileno(), 0, os.SEEK_CUR)
        if not before[0] <= reached <= now[0]:
            raise ValueError("it changed while it was read: it was truncated")
        change = "grew" if now[0] > before[0] else "changed"
        message = f"it {change} while it was read; {reached:,} bytes were read"
        note(self.label, f"warning: {message}", is_warning=True)

    @property
    def own_name(self) -> Path | None:
        """The path, unless it is a pipe's or /dev/stdin, whose names say nothing of the data."""
        if self._path is None or not can_seek(self.file) or is_descriptor_name(self._path):
            return None
        from pathlib import Path

        return Path(self._path)


@contextmanager
def open_input(source: PathLike | BinaryIO) -> Iterator[InputFile]:
    """A file that is given open stays open."""
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            yield InputFile(file, source)
    else:
        yield InputFile(source, None)
