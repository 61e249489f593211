"""What the store asks of a server, and the origin for all of fsspec's file systems but HTTP."""

from __future__ import annotations

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

# The fields in which file systems say which version of a file they have.
_VERSION_FIELDS = ("size", "ETag", "etag", "generation", "LastModified", "last_modified", "mtime")


class PassingError(OSError):
    """A failure after which the same request may succeed."""


class Origin(Protocol):
    size: int
    version: object
    """Both are known once `begin` has returned."""

    def begin(self) -> list[tuple[int, bytes]]:
        """Finds the file. Returns any bytes that came with its size, each after their position."""

    def get(self, start: int, end: int) -> bytes:
        """Bytes from `start`, which may stop short of `end`."""

    def close(self) -> None: ...


def changed(url: str) -> OSError:
    return OSError(errno.ESTALE, "it changed on the server while it was read", url)


def file_system_of(url: str) -> tuple[Any, str]:
    """fsspec's file system for `url`, and the path in it."""
    try:
        from fsspec.core import url_to_fs  # type: ignore[import-untyped, import-not-found, unused-ignore]
    except ImportError:
        raise ValueError(
            "a URL needs fsspec, which is dnacomp's extra 'remote': pip install 'fsspec[http]'"
        ) from None
    try:
        system, path = url_to_fs(url)
    except ImportError as error:
        raise ValueError(f"this kind of URL needs another package: {error}") from None
    return system, path


class FileSystemOrigin:
    def __init__(self, url: str) -> None:
        self._url = url
        self._system, self._path = file_system_of(url)
        self.version: object = None
        self.size = 0

    def begin(self) -> list[tuple[int, bytes]]:
        self._check_version()
        return []

    def get(self, start: int, end: int) -> bytes:
        try:
            with self._as_os_error():
                data: bytes = self._system.cat_file(self._path, start=start, end=end)
        finally:
            # Only a look afterward shows that the bytes are of the version that was opened.
            self._check_version()
        return data[start:end] if len(data) == self.size else data[: end - start]

    def close(self) -> None:
        pass

    def _check_version(self) -> None:
        with self._as_os_error():
            self._system.invalidate_cache(self._path)
            info = self._system.info(self._path)
        if info["type"] == "directory":
            raise IsADirectoryError(errno.EISDIR, "Is a directory", self._url)
        version = [info.get(field) for field in _VERSION_FIELDS]
        if self.version not in (None, version):
            raise changed(self._url)
        self.version, self.size = version, info["size"]

    @contextmanager
    def _as_os_error(self) -> Iterator[None]:
        """Each file system has exceptions of its own, and has already tried again."""
        try:
            yield
        except FileNotFoundError:
            raise FileNotFoundError(errno.ENOENT, "No such file", self._url) from None
        except Exception as error:
            code = errno.EACCES if isinstance(error, PermissionError) else errno.EIO
            raise OSError(code, str(error) or type(error).__name__, self._url) from error
