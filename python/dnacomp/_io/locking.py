"""One writer at a time for a file that is changed in place. Readers take no lock.

Some file systems have no locks, and on others a lock holds only on its own node. So a writer also
has a `Watch`, which notices what another writer did.
"""

from __future__ import annotations

import errno
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .._notes import note
from .descriptors import can_seek, naming

_RETRY_SECONDS = 0.05
# Windows' locks also keep readers out, so the locked byte lies far past any file's end.
_WINDOWS_LOCK_POSITION = 1 << 62
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)
_SAMPLE_BYTES = 64


class Watch:
    """Remembers a file's inode, its size, its last bytes, and the bytes at `position`.

    Times would not do: NFS sets them when it flushes, which may be long after a write.
    """

    def __init__(self, path: Path, position: int) -> None:
        self._path, self._position = path, position
        self.update()

    def update(self) -> None:
        self._state = self._read_state()

    def check(self) -> None:
        if self._read_state() != self._state:
            raise changed_meanwhile(self._path)

    def _read_state(self) -> tuple[object, ...] | None:
        # Opening the file anew makes NFS ask its server.
        with suppress(FileNotFoundError), open(self._path, "rb", buffering=0) as file:
            status = os.fstat(file.fileno())
            samples = []
            # An SMB lock refuses reads through any descriptor but its own. It also holds on every
            # node, so no other writer can come between.
            with suppress(PermissionError):
                for position in self._position, max(0, status.st_size - _SAMPLE_BYTES):
                    file.seek(position)
                    samples.append(file.read(_SAMPLE_BYTES))
            return status.st_ino, status.st_size, samples
        return None


def changed_meanwhile(path: Path) -> OSError:
    cause = "another writer changed it meanwhile, so this change was not made"
    return BlockingIOError(errno.EAGAIN, cause, str(path))


@contextmanager
def locked(path: Path, on_wait: Callable[[], object] | None) -> Iterator[BinaryIO]:
    """The file, open for reading and writing, unbuffered. The lock ends with its process.

    If another writer has the lock, calls `on_wait` once and waits. Without `on_wait`, raises.
    """
    has_waited = False
    while True:
        with open(path, "r+b", buffering=0) as file:
            if not can_seek(file):
                raise OSError(errno.ESPIPE, "a collection must be a regular file", str(path))
            with naming(str(path)):
                is_mine = _try_lock(file, path)
            # The last writer may have put a new file in the opened file's place.
            if is_mine and os.path.samestat(os.fstat(file.fileno()), path.stat()):
                owner = os.getpid()
                try:
                    yield file
                finally:
                    if os.getpid() == owner:
                        _unlock(file)
                return
        if not is_mine:
            if on_wait is None:
                raise BlockingIOError(errno.EAGAIN, "another writer has it open", str(path))
            if not has_waited:
                on_wait()
            has_waited = True
            time.sleep(_RETRY_SECONDS)


def _try_lock(file: BinaryIO, path: Path) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_WINDOWS_LOCK_POSITION)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        note(path, "its file system has no locks, so let only one writer change it at a time")
    return True


def _unlock(file: BinaryIO) -> None:
    """Closing is not enough: a process forked meanwhile, such as a pool's, shares the lock."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_UN)
