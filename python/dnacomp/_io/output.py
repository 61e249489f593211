"""Output files that appear whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

# These name a file that is already open, often by a shell's redirection.
_OPEN_FILES = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


class Output:
    """Its errors name it, where the system's would name nothing."""

    def __init__(self, file: BinaryIO, name: str, *, is_file: bool = False) -> None:
        self._file = file
        self._name = name
        self.is_file = is_file
        """Whether it is a new regular file, which can be read back and will last."""

    def write(self, data: bytes | memoryview) -> None:
        with naming(self._name):
            # Under `python -u`, standard output may take only part of a write.
            while (written := self._file.write(data)) != len(data):
                if written is None:
                    raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN))
                data = memoryview(data)[written:]

    def flush(self) -> None:
        with naming(self._name):
            self._file.flush()

    def rewound(self) -> BinaryIO:
        self.flush()
        self._file.seek(0)
        return self._file


@contextmanager
def open_output(
    target: Path | BinaryIO, *, force: bool, like: os.stat_result | None, sync: bool
) -> Iterator[Output]:
    """`atomic_output`, or a stream as it is. `like` is the input's status: no output may be it."""
    name = str(target) if isinstance(target, Path) else "stdout"
    like = like if like is not None and stat.S_ISREG(like.st_mode) else None
    _refuse_input(_status(target) if isinstance(target, Path) else file_status(target), like, name)
    with ExitStack() as stack:
        if isinstance(target, Path):
            target = stack.enter_context(atomic_output(target, force=force, like=like, sync=sync))
            output = Output(target, name, is_file=target.readable())
        else:
            output = Output(target, name)
        yield output
        output.flush()


def atomic_output(
    path: Path, *, force: bool, like: os.stat_result | None = None, sync: bool = False
) -> AbstractContextManager[BinaryIO]:
    """A readable file that becomes `path` if the block ends without an exception.

    It takes the permissions and times of `like`. A device or a pipe is only written, in place.
    """
    existing = _status(path)
    if existing is not None and not stat.S_ISREG(existing.st_mode):
        return _closing(path.open("wb"), str(path))
    if str(path).startswith(_OPEN_FILES):
        return _closing(path.open("ab"), str(path))
    return _new_file(path, force, like, sync)


def check_output(path: Path, *, force: bool, like: os.stat_result) -> bool:
    """Raises what `open_output` would, and returns whether that would make a regular file."""
    existing = _status(path)
    _refuse_input(existing, like, str(path))
    is_special = existing is not None and not stat.S_ISREG(existing.st_mode)
    if is_special or str(path).startswith(_OPEN_FILES):
        return False
    _refuse_existing(path, force)
    return True


def adopt_output(draft: Path, path: Path, *, force: bool, sync: bool) -> None:
    """Moves a finished file to `path`, as `atomic_output` does with its own."""
    with naming(str(path)):
        if sync:
            _sync_file(draft)
        _publish(draft, path, force=force)
    with suppress(OSError):
        draft.unlink()
    if sync:
        _sync_directory(path.parent)


def draft_beside(path: Path) -> Path:
    return path.with_name(f".dnacomp-{os.urandom(8).hex()}.part")


def can_seek(file: BinaryIO) -> bool:
    """On Windows a pipe claims that it can."""
    status = file_status(file)
    return file.seekable() and not (status is not None and stat.S_ISFIFO(status.st_mode))


def file_status(file: BinaryIO) -> os.stat_result | None:
    try:
        return os.fstat(file.fileno())
    except io.UnsupportedOperation:
        return None


@contextmanager
def _new_file(
    path: Path, force: bool, like: os.stat_result | None, sync: bool
) -> Iterator[BinaryIO]:
    _refuse_existing(path, force)
    draft = draft_beside(path)
    try:
        with naming(str(path)):
            # Private until it has the input's permissions.
            descriptor, nameless = _create(draft, 0o666 if like is None else 0o600)
        with _closing(open(descriptor, "w+b"), str(path)) as file:
            yield file
            with naming(str(path)):
                file.flush()
                if sync:
                    _sync(descriptor)
                if nameless:
                    _give_name(descriptor, draft)
        if like is not None:
            _copy_metadata(like, draft)
        with naming(str(path)):
            _publish(draft, path, force=force)
    finally:
        with suppress(OSError):
            draft.unlink()
    if sync:
        _sync_directory(path.parent)


@contextmanager
def _closing(file: BinaryIO, name: str) -> Iterator[BinaryIO]:
    """Closing retries a failed write, and that second failure must not hide the first."""
    try:
        yield file
    except BaseException:
        with suppress(OSError):
            file.close()
        raise
    with naming(name):
        file.close()


@contextmanager
def naming(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None


def _refuse_input(existing: os.stat_result | None, like: os.stat_result | None, name: str) -> None:
    if existing is not None and like is not None and os.path.samestat(existing, like):
        raise OSError(errno.EINVAL, "the output is the input file", name)


def _refuse_existing(path: Path, force: bool) -> None:
    if not force and os.path.lexists(path):
        raise _os_error(errno.EEXIST, path)


def _status(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def _os_error(code: int, path: Path) -> OSError:
    return OSError(code, os.strerror(code), str(path))


def _create(draft: Path, mode: int) -> tuple[int, bool]:
    """A new file, and whether it is still nameless: then not even a kill leaves it behind."""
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


def _copy_metadata(like: os.stat_result, draft: Path) -> None:
    # Some file systems have no owners, modes or times; the content matters more.
    with suppress(OSError, AttributeError):
        os.chown(draft, -1, like.st_gid)
        os.chown(draft, like.st_uid, -1)
    with suppress(OSError):
        draft.chmod(like.st_mode & 0o777)
    with suppress(OSError):
        os.utime(draft, ns=(like.st_atime_ns, like.st_mtime_ns))


def _publish(draft: Path, path: Path, *, force: bool) -> None:
    if not force:
        try:
            # Unlike a rename, a link cannot replace a file that appeared in the meantime.
            # Windows' rename cannot either, and there a read-only draft could not be unlinked.
            (os.rename if sys.platform == "win32" else os.link)(draft, path)
            return
        except OSError:
            if os.path.lexists(path):
                raise _os_error(errno.EEXIST, path) from None
    draft.replace(path)


def _sync(descriptor: int) -> None:
    if sys.platform == "darwin":
        import fcntl

        # There fsync leaves the data in the drive's cache. Not every file system has this.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    os.fsync(descriptor)


def _sync_file(path: Path) -> None:
    # Windows syncs only what is open for writing.
    descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
    try:
        _sync(descriptor)
    finally:
        os.close(descriptor)


def _sync_directory(directory: Path) -> None:
    if os.name == "posix":
        _sync_file(directory)
