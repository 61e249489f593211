"""A file at a URL as a `Store`. Any thread may read it, and so may a forked process."""

from __future__ import annotations

import errno
import os
import threading
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple, TypeVar

from .._workers import Task, Workers
from .origin import FileSystemOrigin, Origin, PassingError, changed

Result = TypeVar("Result")

_CONNECTIONS = 16
# Fewer bytes than these cost as much time as a request of their own.
_MIN_REQUEST_BYTES, _MAX_MERGED_GAP_BYTES = 16 << 10, 4 << 10
_MAX_REQUEST_BYTES = 2 << 20
_MAX_BYTES_AHEAD = 16 << 20
_MAX_KEPT_BYTES, _MAX_KEPT_REPLIES = 2 * _MAX_BYTES_AHEAD, 512
_PAUSES_SECONDS = (0.05, 0.2, 0.8, 3)


class _Reply(NamedTuple):
    start: int
    end: int
    task: Task[bytes]


class RemoteStore:
    is_remote = True

    def __init__(self, url: str) -> None:
        self._url = url
        self._replies: list[_Reply]
        """The least recently used first."""
        self._connect()
        self.size = self._origin.size

    def read_at(self, position: int, count: int) -> memoryview:
        if (end := min(position + count, self.size)) <= position:
            return memoryview(b"")
        self._follow_fork()
        with self._lock:
            if self._missing(position, end):
                self._request([(position, max(end, position + _MIN_REQUEST_BYTES))])
            replies = [self._reply_at(position)]
            while replies[-1].end < end:
                replies.append(self._reply_at(replies[-1].end))
            self._read_ahead(position, end)
            self._evict()
        pieces = []
        for reply in replies:
            pieces.append(self._bytes_of(reply)[position - reply.start : end - reply.start])
            position = reply.end
        return pieces[0] if len(pieces) == 1 else memoryview(b"".join(pieces))

    def expect(self, reads: Iterable[tuple[int, int]]) -> None:
        """Requests side by side what `read_at` will soon be given: positions and counts."""
        self._follow_fork()
        spans, room = [], _MAX_BYTES_AHEAD
        for position, count in reads:
            if (room := room - max(count, _MAX_BYTES_AHEAD * 2 // _MAX_KEPT_REPLIES)) < 0:
                break
            spans.append((position, position + count))
        with self._lock:
            self._request(sorted(spans))

    def close(self) -> None:
        self._workers.close()
        self._origin.close()
        self._replies = []

    def _connect(self) -> None:
        self._origin: Origin
        if self._url.lower().startswith(("http://", "https://")):
            from .http import HttpOrigin

            self._origin = HttpOrigin(self._url)
        else:
            self._origin = FileSystemOrigin(self._url)
        self._lock, self._workers = threading.Lock(), Workers(_CONNECTIONS)
        self._process = os.getpid()
        self._in_order = range(0)
        """The bytes of the latest reads, as far as each began where the one before ended."""
        self._replies = []
        for start, data in _with_retries(self._origin.begin):
            (task := Task(partial(bytes, data))).run()
            self._replies.append(_Reply(start, start + len(data), task))

    def _follow_fork(self) -> None:
        """A forked process has neither the threads nor the connections of its parent."""
        if self._process != os.getpid():
            version = self._origin.version
            self._connect()
            if self._origin.version != version:
                self._origin.version, self._replies = version, []
                raise changed(self._url)

    def _read_ahead(self, position: int, end: int) -> None:
        start = self._in_order.start if position == self._in_order.stop else position
        self._in_order = range(start, end)
        # Up to as much is asked for as has been read in order, in few and large requests.
        ahead = min((position - start) // 2, _MAX_BYTES_AHEAD // 2)
        if ahead >= _MIN_REQUEST_BYTES and self._missing(end, end + ahead):
            self._request([(end, end + 2 * ahead)])

    def _missing(self, start: int, end: int) -> list[tuple[int, int]]:
        gaps, end = [], min(end, self.size)
        held = (reply[:2] for reply in self._replies if reply.start < end and reply.end > start)
        for first, last in [*sorted(held), (end, end)]:
            if start < first:
                gaps.append((start, first))
            start = max(start, last)
        return gaps

    def _request(self, spans: list[tuple[int, int]]) -> None:
        merged: list[tuple[int, int]] = []
        for start, end in (gap for span in spans for gap in self._missing(*span)):
            if merged and start <= merged[-1][1] + _MAX_MERGED_GAP_BYTES:
                first, last = merged.pop()
                start, end = first, max(end, last)
            merged.append((start, end))
        for first, last in merged:
            for start in range(first, last, _MAX_REQUEST_BYTES):
                end = min(start + _MAX_REQUEST_BYTES, last)
                task = self._workers.start(partial(self._fetch, start, end))
                self._replies.append(_Reply(start, end, task))

    def _reply_at(self, position: int) -> _Reply:
        found = next(one for one in reversed(self._replies) if one.start <= position < one.end)
        self._replies.remove(found)
        self._replies.append(found)
        return found

    def _evict(self) -> None:
        size = sum(reply.end - reply.start for reply in self._replies)
        while size > _MAX_KEPT_BYTES or len(self._replies) > _MAX_KEPT_REPLIES:
            start, end, _ = self._replies.pop(0)
            size -= end - start

    def _bytes_of(self, reply: _Reply) -> memoryview:
        try:
            return memoryview(reply.task.result())
        except OSError:
            # A later read asks again.
            with self._lock:
                self._replies = [other for other in self._replies if other is not reply]
            raise

    def _fetch(self, start: int, end: int) -> bytes:
        def some() -> bytes:
            if not (data := self._origin.get(start, end)):
                raise PassingError(errno.EIO, "the server's reply was cut short", self._url)
            return data

        pieces = []
        while start < end:
            pieces.append(_with_retries(some))
            start += len(pieces[-1])
        return b"".join(pieces)


def _with_retries(request: Callable[[], Result]) -> Result:
    for pause in _PAUSES_SECONDS:
        try:
            return request()
        except PassingError:
            time.sleep(pause)
    return request()
