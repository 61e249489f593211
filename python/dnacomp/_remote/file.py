"""A file at a URL as a binary file, for the readers that go through their input in order."""

from __future__ import annotations

import io
import os
from functools import cached_property
from typing import BinaryIO, cast

from .._arguments import Buffer
from .store import RemoteStore


class UrlFile(io.RawIOBase):
    """Makes its first request when it is first read."""

    def __init__(self, url: str) -> None:
        self.name = self.dnacomp_url = url
        self._position = 0

    @cached_property
    def store(self) -> RemoteStore:
        return RemoteStore(self.name)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: Buffer) -> int:
        view = memoryview(buffer).cast("B")
        data = self.store.read_at(self._position, len(view))
        view[: len(data)] = data
        self._position += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence != os.SEEK_SET:
            offset += self.store.size if whence == os.SEEK_END else self._position
        self._position = offset
        return offset

    def close(self) -> None:
        if "store" in vars(self):
            self.store.close()
        super().close()


def open_url(url: str) -> BinaryIO:
    return cast(BinaryIO, UrlFile(url))
