"""Regular files that appear whole or not at all: each is written as a draft and then named."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .access import Access
from .descriptors import naming, os_error


class Draft:
    """A readable, unbuffered file that `publish` turns into `path`. `close` removes it."""

    def __init__(self, path: Path, *, is_private: bool) -> None:
        self._path, self._name = path, draft_beside(path)
        try:
            with naming(str(path)):
                descriptor, self._is_nameless = _create(self._name, 0o600 if is_private else 0o666)
            self.file: BinaryIO = open(descriptor, "w+b", buffering=0)  # noqa: SIM115
        except BaseException:
            with suppress(OSError):
                self._name.unlink()
            raise

    def finish(self, like: Access | None, *, sync: bool) -> None:
        """Closes the file, and gives it the owner, permissions and times of `like`."""
        with naming(str(self._path)):
            if sync:
                sync_descriptor(self.file.fileno())
            if self._is_nameless:
                _give_name(self.file.fileno(), self._name)
            self.file.close()
        if like is not None:
            with suppress(OSError):
                os.utime(self._name, ns=(like.status.st_atime_ns, like.status.st_mtime_ns))
            like.copy_to(self._name)

    def publish(self, *, force: bool, sync: bool) -> None:
        _publish(self._name, self._path, force=force, sync=sync)

    def close(self) -> None:
        for step in (self.file.close, self._name.unlink):
            with suppress(OSError):
                step()


@contextmanager
def new_file(path: Path, *, force: bool, like: Access | None, sync: bool) -> Iterator[BinaryIO]:
    """A draft that becomes `path` if the block ends without an exception.

    The file takes the owner, permissions and times of `like`. With `sync`, it survives a power cut.
    """
    refuse_existing(path, force=force)
    with closing(Draft(path, is_private=like is not None)) as draft:
        yield draft.file
        draft.finish(like, sync=sync)
        draft.publish(force=force, sync=sync)


def adopt_draft(draft: Path, path: Path, *, force: bool, sync: bool) -> None:
    """Moves a draft that another process finished to `path`."""
    if sync:
        with naming(str(path)):
            _sync_file(draft)
    _publish(draft, path, force=force, sync=sync)


def draft_beside(path: Path) -> Path:
    return path.with_name(f".dnacomp-{os.urandom(8).hex()}.part")


def refuse_existing(path: Path, *, force: bool) -> None:
    if not force and os.path.lexists(path):
        raise os_error(errno.EEXIST, path)


@contextmanager
def closing_named(file: BinaryIO, name: str) -> Iterator[BinaryIO]:
    """Closes `file` and reports a failure to do so, unless that would hide an earlier error."""
    try:
        yield file
    except BaseException:
        with suppress(OSError):
            file.close()
        raise
    with naming(name):
        file.close()


def _create(draft: Path, mode: int) -> tuple[int, bool]:
    """A new file's descriptor, and whether the file has no name yet.

    Where the system allows, the file has no name, so that not even `kill -9` leaves it behind.
    """
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(draft.parent, os.O_TMPFILE | os.O_RDWR, mode), True
    flags = os.O_CREAT | os.O_EXCL | os.O_RDWR | getattr(os, "O_BINARY", 0)
    return os.open(draft, flags, mode), False


def _give_name(descriptor: int, draft: Path) -> None:
    descriptors = os.open("/proc/self/fd", os.O_RDONLY)
    try:
        os.link(str(descriptor), draft, src_dir_fd=descriptors, follow_symlinks=True)
    finally:
        os.close(descriptors)


def _publish(draft: Path, path: Path, *, force: bool, sync: bool) -> None:
    with naming(str(path)):
        _move(draft, path, force=force)
    with suppress(OSError):
        draft.unlink()
    if sync:
        _sync_directory(path.parent)


def _move(draft: Path, path: Path, *, force: bool) -> None:
    if not force:
        try:
            # Unlike a rename, a link cannot replace a file that appeared in the meantime.
            # Windows' rename never replaces, and Windows cannot unlink a read-only draft.
            (os.rename if sys.platform == "win32" else os.link)(draft, path)
            return
        except OSError:
            if os.path.lexists(path):
                raise os_error(errno.EEXIST, path) from None
    draft.replace(path)


def sync_descriptor(descriptor: int) -> None:
    if sys.platform == "darwin":
        import fcntl

        # macOS's fsync leaves the data in the drive's cache. Some file systems lack F_FULLFSYNC.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    os.fsync(descriptor)


def _sync_file(path: Path) -> None:
    # Windows syncs only what is open for writing.
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        sync_descriptor(descriptor)
    finally:
        os.close(descriptor)


def _sync_directory(directory: Path) -> None:
    if sys.platform == "win32":
        return
    try:
        _sync_file(directory)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EINVAL):
            raise
        # A write-only folder cannot be opened, and some file systems cannot sync one folder alone.
        os.sync()
