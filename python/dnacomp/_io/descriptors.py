"""Open files of every kind: regular files, pipes, terminals, and objects that only act like one."""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .._arguments import PathLike
from .._typing import Any

Piece = bytes | bytearray | memoryview

_RETRY_SECONDS = 0.01
_MAX_SYMLINK_HOPS = 40


def descriptor_of(file: Any) -> int | None:
    try:
        descriptor = file.fileno()
    except (AttributeError, OSError):
        return None
    return descriptor if isinstance(descriptor, int) else None


def file_status(file: Any) -> os.stat_result | None:
    descriptor = descriptor_of(file)
    return None if descriptor is None else os.fstat(descriptor)


def can_seek(file: Any) -> bool:
    # On Windows a pipe claims to be seekable.
    status = file_status(file)
    is_pipe = status is not None and stat.S_ISFIFO(status.st_mode)
    return not is_pipe and hasattr(file, "seekable") and bool(file.seekable())


def is_descriptor_name(path: PathLike) -> bool:
    """Whether `path` leads to a file that is already open, as /dev/stdout and /dev/fd/3 do."""
    folders = {os.path.realpath(folder) for folder in ("/dev/fd", "/proc/self/fd")}
    for _ in range(_MAX_SYMLINK_HOPS):
        if os.path.realpath(os.path.dirname(path)) in folders:
            return True
        if not os.path.islink(path):
            break
        path = os.path.join(os.path.dirname(path), os.readlink(path))
    return False


def read_some(file: Any, read: Any, count: int) -> Any:
    """`read(count)`, where `read` is a method of `file`. The result is empty only at the end.

    While the writer of a non-blocking pipe pauses, Python's files return `None`, raise
    `BlockingIOError` or return no bytes, depending on their class and the method. No bytes mean
    the end only if the system has just said that a read will not block.
    """
    was_ready = False
    while True:
        try:
            data = read(count)
        except BlockingIOError:
            data = None
        if data or (data is not None and (was_ready or _is_blocking(file))):
            return data
        _wait_until_ready(file, writing=False)
        was_ready = True


def write_all(file: Any, data: Piece) -> None:
    """Writes all of `data` or raises. An unbuffered or non-blocking file may take only part."""
    while data:
        try:
            written = file.write(data)
        except BlockingIOError as error:
            written = getattr(error, "characters_written", 0)
        # A raw file returns `None` when full. Other objects return `None` having taken all.
        if written is None and not isinstance(file, io.RawIOBase):
            return
        if written:
            data = memoryview(data)[written:]
        else:
            _wait_for_room(file)


def flush_all(file: Any) -> None:
    while hasattr(file, "flush"):
        try:
            file.flush()
            return
        except BlockingIOError:
            _wait_for_room(file)


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Gives an `OSError` the file name that the user knows."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), name) from None


def os_error(code: int, name: PathLike) -> OSError:
    return OSError(code, os.strerror(code), str(name))


def _is_blocking(file: Any) -> bool:
    descriptor = descriptor_of(file)
    # On Windows, `get_blocking` works only for pipes, and only from Python 3.12 on.
    if sys.platform == "win32" and sys.version_info < (3, 12):
        return True
    try:
        return descriptor is None or os.get_blocking(descriptor)
    except OSError:
        return True


def _wait_for_room(file: Any) -> None:
    if descriptor_of(file) is None:
        raise BlockingIOError(errno.EAGAIN, "the file takes no more without blocking")
    _wait_until_ready(file, writing=True)


def _wait_until_ready(file: Any, *, writing: bool) -> None:
    descriptor = descriptor_of(file)
    if sys.platform == "win32" or descriptor is None:
        time.sleep(_RETRY_SECONDS)
        return
    import select

    try:
        select.select([] if writing else [descriptor], [descriptor] if writing else [], [])
    except ValueError:
        # select takes only low descriptors, but on macOS poll does not take terminals.
        poll = select.poll()
        poll.register(descriptor, select.POLLOUT if writing else select.POLLIN)
        poll.poll()
