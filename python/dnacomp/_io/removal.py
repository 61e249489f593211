"""Deletes an input whose output is safe on the disk."""

from __future__ import annotations

import errno
import os
import stat
from pathlib import Path

from .input import stamp


def remove_input(path: Path, status: os.stat_result) -> bool:
    """Deletes `path`, which had `status` before it was read. False if it is no regular file.

    The file must be closed by now, since Windows cannot delete an open file.
    """
    now = path.lstat()
    if not stat.S_ISREG(now.st_mode):
        return False
    if not os.path.samestat(now, status) or stamp(now) != stamp(status):
        raise OSError(errno.EBUSY, "it changed while it was read, so it was kept")
    path.unlink()
    return True
