"""Output files that appear whole or not at all."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def atomic_output(
    path: Path, *, force: bool, like: os.stat_result | None = None, sync: bool = False
) -> Iterator[BinaryIO]:
    """A file that becomes `path` if the block ends without an exception.

    `like` is the input's status: the output takes its permissions and times, and may not be it.
    A device or a named pipe is written in place.
    """
    existing = _status(path)
    if existing is not None:
        if stat.S_ISDIR(existing.st_mode):
            raise _os_error(errno.EISDIR, path)
        if not stat.S_ISREG(existing.st_mode):
            with path.open("wb") as file:
                yield file
            return
        if like is not None and os.path.samestat(existing, like):
            raise OSError(errno.EINVAL, "the output is the input file", str(path))
    if not force and os.path.lexists(path):
        raise _os_error(errno.EEXIST, path)

    like = like if like is not None and stat.S_ISREG(like.st_mode) else None
    draft = path.with_name(f".dnacomp-{os.urandom(8).hex()}.part")
    try:
        # Private until it has the input's permissions.
        descriptor, nameless = _create(draft, 0o666 if like is None else 0o600, path)
        with open(descriptor, "w+b") as file:
            yield file
            file.flush()
            if sync:
                os.fsync(descriptor)
            if nameless:
                _give_name(descriptor, draft)
        if like is not None:
            _copy_metadata(like, draft)
        _publish(draft, path, force=force)
        if sync:
            _sync_directory(path.parent)
    finally:
        with suppress(OSError):
            draft.unlink()


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _os_error(code: int, path: Path) -> OSError:
    return OSError(code, os.strerror(code), str(path))


def _create(draft: Path, mode: int, path: Path) -> tuple[int, bool]:
    """A new file, and whether it is still nameless: then not even a kill leaves it behind."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(draft.parent, os.O_TMPFILE | os.O_RDWR, mode), True
    flags = os.O_CREAT | os.O_EXCL | os.O_RDWR | getattr(os, "O_BINARY", 0)
    try:
        return os.open(draft, flags, mode), False
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def _give_name(descriptor: int, draft: Path) -> None:
    descriptors = os.open("/proc/self/fd", os.O_RDONLY)
    try:
        os.link(str(descriptor), draft, src_dir_fd=descriptors, follow_symlinks=True)
    finally:
        os.close(descriptors)


def _copy_metadata(like: os.stat_result, draft: Path) -> None:
    # Some file systems have no owners, modes or times; the content matters more.
    with suppress(OSError, AttributeError):
        os.chown(draft, -1, like.st_gid)
    with suppress(OSError):
        draft.chmod(like.st_mode & 0o777)
    with suppress(OSError):
        os.utime(draft, ns=(like.st_atime_ns, like.st_mtime_ns))


def _publish(draft: Path, path: Path, *, force: bool) -> None:
    if not force:
        try:
            # Unlike a rename, a link cannot replace a file that appeared in the meantime.
            os.link(draft, path)
            return
        except OSError:
            if os.path.lexists(path):
                raise _os_error(errno.EEXIST, path) from None
    draft.replace(path)


def _sync_directory(directory: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(directory, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
