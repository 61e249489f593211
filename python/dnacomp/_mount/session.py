"""Mounts a tree on a folder for the length of a `with` block."""

from __future__ import annotations

import errno
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from .operations import Operations
from .tree import Tree

_INSTEAD = "without a mount, `dnacomp reads` and `dnacomp extract` give the same content"
_IS_LINUX = sys.platform == "linux"
_POLL_SECONDS = 0.05
# Files that are still open keep a detached mount alive, but only until this process ends.
_LAST_READS_SECONDS = 0.5
_CACHED_SECONDS = 24 * 3600
_IDLE_THREADS = 10
_LIBRARY_VARIABLE = "FUSE_LIBRARY_NAME"


def load_fuse() -> Any:
    """The module mfusepy. A `ValueError` says what to install."""
    package = "fuse3" if _IS_LINUX else "macFUSE"
    try:
        with _preferring_fuse_3():
            import mfusepy  # type: ignore[import-untyped, import-not-found, unused-ignore]
    except ImportError:
        missing = "mfusepy, which is dnacomp's extra 'mount': pip install mfusepy"
    except OSError:
        missing = f"FUSE: install the system's package {package}"
    else:
        if _unmounter() is None:
            missing = f"the program fusermount3: install the system's package {package}"
        elif _IS_LINUX and not os.access("/dev/fuse", os.R_OK | os.W_OK):
            missing = "/dev/fuse: install fuse3, or start the container with --device /dev/fuse"
        else:
            return mfusepy
    raise ValueError(f"mount needs {missing}; {_INSTEAD}")


@contextmanager
def mounted(tree: Tree, folder: str) -> Iterator[threading.Event]:
    """Yields an event that is set if someone else unmounts the folder."""
    fuse, operations = load_fuse(), Operations(tree)
    # Without allow_other, the kernel lets only this user in. auto_unmount is for SIGKILL.
    options: dict[str, Any] = {"auto_unmount": True, "subtype": "dnacomp"} if _IS_LINUX else {}
    options |= dict.fromkeys(("attr_timeout", "entry_timeout"), _CACHED_SECONDS)
    options |= {"foreground": True, "ro": True, "kernel_cache": True, "fsname": "dnacomp"}
    if fuse.fuse_version_major >= 3:
        # libfuse 3.14 complains of its own default.
        options["max_idle_threads"] = _IDLE_THREADS
    ended, working_folder = threading.Event(), os.getcwd()

    def serve() -> None:
        try:
            # libfuse has printed the cause.
            with suppress(RuntimeError):
                fuse.FUSE(operations, path, **options)
        finally:
            ended.set()

    def is_mounted() -> bool:
        while not (ended.is_set() or operations.has_started.wait(_POLL_SECONDS)):
            pass
        return not ended.is_set()

    with _empty_folder(folder) as path:
        threading.Thread(target=serve, daemon=True).start()
        try:
            if not is_mounted():
                raise ValueError(f"the system refused the mount; {_INSTEAD}")
            # libfuse has moved the process to the root folder.
            os.chdir(working_folder)
            yield ended
        finally:
            # Ctrl-C may have come while the mount was being made. A second must not stop this.
            if is_mounted():
                subprocess.Popen([*(_unmounter() or ()), path], start_new_session=True).wait()
                ended.wait(_LAST_READS_SECONDS)
            operations.close()


@contextmanager
def _preferring_fuse_3() -> Iterator[None]:
    """mfusepy would first look for FUSE 2, and a search that fails starts a compiler."""
    if _LIBRARY_VARIABLE in os.environ or shutil.which("fusermount3") is None:
        yield
        return
    os.environ[_LIBRARY_VARIABLE] = "fuse3"
    try:
        yield
    finally:
        del os.environ[_LIBRARY_VARIABLE]


def _unmounter() -> list[str] | None:
    if not _IS_LINUX:
        return ["umount", "-f"]
    program = shutil.which("fusermount3") or shutil.which("fusermount")
    return None if program is None else [program, "-u", "-z", "-q"]


@contextmanager
def _empty_folder(folder: str) -> Iterator[str]:
    """Its absolute path. A folder that is made here is removed again."""
    if is_new := not os.path.lexists(folder):
        os.mkdir(folder, 0o700)
    elif os.path.ismount(folder):
        raise OSError(errno.EBUSY, "something is already mounted there", folder)
    elif os.listdir(folder):
        raise OSError(errno.ENOTEMPTY, "not empty, and a mount would hide its files", folder)
    path = os.path.realpath(folder)
    try:
        yield path
    finally:
        if is_new:
            with suppress(OSError):
                os.rmdir(path)
