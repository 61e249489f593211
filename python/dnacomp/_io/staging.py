"""Hidden folders in which other processes leave drafts of output files."""

from __future__ import annotations

import os
import shutil
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Self

from .descriptors import naming
from .drafts import draft_beside

_MARKER = "wanted"
_REMOVAL_TIMEOUT_SECONDS = 3


class Staging:
    """Leaving the `with` block removes the folders, so a late writer has nowhere to write."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}
        self._numbers = count()

    def new_draft(self, target: Path) -> Path:
        """An unused, absolute name on the file system of `target`."""
        beside = target.absolute()
        if beside.parent not in self._folders:
            folder = draft_beside(beside)
            with naming(str(target)):
                try:
                    self._folders[beside.parent] = folder
                    folder.mkdir(0o700)
                    (folder / _MARKER).touch()
                except OSError:
                    shutil.rmtree(self._folders.pop(beside.parent), ignore_errors=True)
                    raise
        return self._folders[beside.parent] / str(next(self._numbers))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for folder in self._folders.values():
            with suppress(OSError):
                (folder / _MARKER).unlink()
        # Windows and NFS cannot remove a folder with an open file. Its writer stops soon after
        # the marker has gone, so try again for a while.
        deadline = time.monotonic() + _REMOVAL_TIMEOUT_SECONDS
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)
            while os.path.lexists(folder) and time.monotonic() < deadline:
                time.sleep(0.05)
                shutil.rmtree(folder, ignore_errors=True)


def is_wanted(draft: Path) -> bool:
    """Whether this process can write `draft`, and the caller of the batch still waits for it.

    The folder's name is random, so seeing it also proves that the file system is shared.
    """
    return os.access(draft.with_name(_MARKER), os.W_OK)
