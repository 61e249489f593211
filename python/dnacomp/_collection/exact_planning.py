"""Looks at the inputs of an exact collection, where each is a file, a link or a folder."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .._format.originals import Entry
from .._io.access import Access
from .._io.compressed import compression_of, has_compressed_name
from .._io.input import open_input
from .names import name_of_path
from .planning import Input, Plan


class ExactPlan(Plan):
    def add(self, source: Path | BinaryIO, name: str | None = None) -> None:
        count = len(self.inputs)
        if isinstance(source, Path) and source.is_dir():
            super().add(source, name)
            return
        # An input with a name is one member, whatever it holds.
        own_name = name_of_path(source.name) if isinstance(source, Path) else None
        super().add(source, name or own_name)
        self.inputs[count] = self.inputs[count]._replace(may_expand=False)
        if (planned := self.inputs[count]).status is not None:
            self.inputs[count] = _file(Path(planned.label), str(planned.name), planned.status)
        if name is None and own_name is not None:
            self._named_by_path.append(count)

    def _in_folder(self, folder: Path, prefix: str) -> Iterator[Input]:
        self.accesses.append(Access.of(folder))
        for path in sorted(folder.iterdir(), key=os.fsencode):
            name, status = prefix + name_of_path(path.name), path.lstat()
            if stat.S_ISDIR(status.st_mode) or stat.S_ISLNK(status.st_mode):
                target = name_of_path(os.readlink(path)) if path.is_symlink() else None
                mode = stat.S_IMODE(status.st_mode) if target is None else None
                self.entries[path] = Entry(name, mode, status.st_mtime_ns, target)
                if target is None:
                    yield from self._in_folder(path, f"{name}/")
            elif not stat.S_ISREG(status.st_mode):
                self._note(f"skipped {path}, which is not a regular file")
            elif status in self._collection:
                self._note(f"skipped {path}, which is the collection itself")
            else:
                self.accesses.append(Access.of(path, status))
                yield _file(path, name, status)


def _file(path: Path, name: str, status: os.stat_result) -> Input:
    """Only gzip can be taken off, and the name says whether it should be."""
    if not has_compressed_name(Path(name)):
        return Input(path, name, status)
    with open_input(path) as source:
        return Input(path, name, status, "gzip" if compression_of(source) == "gzip" else None)
