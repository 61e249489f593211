"""Ranges over HTTP, on fsspec's session.

fsspec's own reads hide a reply's status and headers. Those say whether the server has honoured the
range and whether the file has changed, and they give the size without a request of its own.
"""

from __future__ import annotations

import asyncio
import errno
import re
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, closing, suppress
from typing import Any, TypeVar

from .._io.source import FileStore
from .._io.temporary import TemporaryFile
from .._notes import note
from .origin import PassingError, changed, file_system_of

Result = TypeVar("Result")

# An archive's index is at its end, and its first blocks and superblock begin near its start.
_HEAD_BYTES, _TAIL_BYTES = 32 << 10, 8 << 10
_SILENT_SECONDS = 60
_CONTENT_RANGE = re.compile(r"bytes (\d+)-\d+/(\d+)")
_WHOLE, _PARTIAL, _PAST_THE_END = 200, 206, 416
_PASSING = {408, 429, 500, 502, 503, 504}
_ERROR_CODES = {401: errno.EACCES, 403: errno.EACCES, 404: errno.ENOENT, 410: errno.ENOENT}


class HttpOrigin:
    def __init__(self, url: str) -> None:
        self._url = url
        self._system, _ = file_system_of(url)
        self.version: object = None
        self._copy: FileStore | None = None
        """The whole file, if the server ignores ranges."""
        self._downloading = asyncio.Lock()
        self.size = 0

    def begin(self) -> list[tuple[int, bytes]]:
        return self._wait_for(self._both_ends)

    def get(self, start: int, end: int) -> bytes:
        if self._copy is None:
            data = self._wait_for(lambda: self._range(start, end))
        return data if self._copy is None else bytes(self._copy.read_at(start, end - start))

    def close(self) -> None:
        if self._copy is not None:
            self._copy.close()

    def _wait_for(self, work: Callable[[], Awaitable[Result]]) -> Result:
        async def run() -> Result:
            return await work()

        future = asyncio.run_coroutine_threadsafe(run(), self._system.loop)
        try:
            return future.result()
        finally:
            future.cancel()

    async def _both_ends(self) -> list[tuple[int, bytes]]:
        tail = asyncio.ensure_future(self._tail())
        try:
            return [(0, await self._range(0, _HEAD_BYTES)), *await tail]
        finally:
            tail.cancel()

    async def _tail(self) -> list[tuple[int, bytes]]:
        """Nothing if the request fails, since not every server takes a range from the end."""
        with suppress(OSError):
            async with self._request(f"-{_TAIL_BYTES}") as reply:
                if reply.status == _PARTIAL:
                    return [(self._start_of(reply), await reply.read())]
        return []

    async def _range(self, start: int, end: int) -> bytes:
        async with self._request(f"{start}-{end - 1}") as reply:
            if reply.status == _WHOLE:
                await self._download(reply)
                return b""
            if reply.status == _PAST_THE_END:
                # That is the reply for an empty file, and for one that has shrunk.
                self._check_version(reply, 0)
                return b""
            if self._start_of(reply) != start:
                raise OSError(errno.EIO, "the server sent other bytes than were asked", self._url)
            data: bytes = await reply.read()
            return data[: end - start]

    async def _download(self, reply: Any) -> None:
        async with self._downloading:
            if self._copy is not None:
                return
            with closing(TemporaryFile()) as copy:
                async for piece in reply.content.iter_any():
                    copy.write(piece)
                self._check_version(reply, copy.file.tell())
                self._copy = FileStore(copy.file)
            if self.size > _HEAD_BYTES:
                note(self._url, "the server ignores ranges, so the whole file was downloaded")

    @asynccontextmanager
    async def _request(self, span: str) -> AsyncIterator[Any]:
        import aiohttp  # type: ignore[import-not-found, unused-ignore]

        limit = aiohttp.ClientTimeout(sock_connect=_SILENT_SECONDS, sock_read=_SILENT_SECONDS)
        options = {"timeout": limit, **self._system.kwargs}
        own_headers = {"Range": f"bytes={span}", "Accept-Encoding": "identity"}
        options["headers"] = {**options.get("headers", {}), **own_headers}
        session = await self._system.set_session()
        try:
            async with session.get(self._system.encode_url(self._url), **options) as reply:
                if (status := reply.status) not in (_WHOLE, _PARTIAL, _PAST_THE_END):
                    kind = PassingError if status in _PASSING else OSError
                    cause = f"the server answers {status} {reply.reason}"
                    raise kind(_ERROR_CODES.get(status, errno.EIO), cause, self._url)
                yield reply
        except aiohttp.ClientPayloadError:
            raise PassingError(errno.EIO, "the server's reply was cut short", self._url) from None
        except (aiohttp.ClientError, TimeoutError) as error:
            is_lasting = isinstance(error, aiohttp.InvalidURL | aiohttp.ClientSSLError)
            cause = f"the request failed: {str(error) or 'the server is silent'}"
            raise (OSError if is_lasting else PassingError)(errno.EIO, cause, self._url) from None

    def _start_of(self, reply: Any) -> int:
        if not (found := _CONTENT_RANGE.fullmatch(reply.headers.get("Content-Range", ""))):
            raise OSError(errno.EIO, "the server does not say which bytes it sent", self._url)
        self._check_version(reply, int(found[2]))
        return int(found[1])

    def _check_version(self, reply: Any, size: int) -> None:
        version = size, reply.headers.get("ETag") or reply.headers.get("Last-Modified")
        if self.version not in (None, version):
            raise changed(self._url)
        self.version, self.size = version, size
