"""Deletes the inputs of a collection, once it has been verified and is on the disk."""

from __future__ import annotations

import errno
import os
from collections.abc import Container
from contextlib import suppress
from functools import partial
from pathlib import Path

from .._format.originals import Entry
from .._io.protected import Inputs
from .._io.removal import remove_input
from .._notes import note
from .names import name_of_path
from .planning import Input, Plan
from .unpacking import COLLECTION

_CHANGED = "it changed while it was read, so it was kept"


class Deletion:
    def __init__(self, plan: Plan, protected: Inputs) -> None:
        """`protected` are files that the collection needs, such as its reference."""
        self._plan = plan
        self._protected = protected

    def run(self, names: Container[str]) -> list[OSError]:
        """Returns why files that should have gone are still there. `names` are stored."""
        steps = [
            (each.label, partial(self._delete_file, each, names)) for each in self._plan.inputs
        ]
        for path, entry in self._plan.entries.items():
            if entry.target is not None and entry.name in names:
                steps.append((str(path), partial(_delete_link, path, entry)))
        failures = []
        for label, step in steps:
            try:
                step()
            except OSError as error:
                error.filename = label
                failures.append(error)
        # Only an exact collection lists its folders. A folder that still holds anything stays.
        folders = [path for path, entry in self._plan.entries.items() if entry.target is None]
        for folder in reversed(folders):
            with suppress(OSError):
                folder.rmdir()
        return failures

    def _delete_file(self, planned: Input, names: Container[str]) -> None:
        path, status = planned.source, planned.status
        if not isinstance(path, Path):
            return
        if status is not None and status in self._protected:
            note(path, "kept, since decoding needs it")
        elif planned.may_expand or planned.packing == COLLECTION or planned.name not in names:
            note(path, "kept, since it is not itself a member")
        elif status is None or path.is_symlink():
            note(path, "kept, since it is not a regular file")
        elif _is_touched(path, status) or not remove_input(path, status):
            raise OSError(errno.EBUSY, _CHANGED)


def _is_touched(path: Path, status: os.stat_result) -> bool:
    """A change that restores the time of modification still moves the time of status.

    So does the deletion of another hard link, so a file that has several cannot be judged by it.
    """
    return status.st_nlink == 1 and path.lstat().st_ctime_ns != status.st_ctime_ns


def _delete_link(path: Path, entry: Entry) -> None:
    if not path.is_symlink() or name_of_path(os.readlink(path)) != entry.target:
        raise OSError(errno.EBUSY, _CHANGED)
    path.unlink()
