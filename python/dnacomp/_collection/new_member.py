"""A file on its way into a collection."""

from __future__ import annotations

import zlib
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .._format.originals import Original

HEAD_BYTES = 256 << 10
"""How much of a member shows what it holds."""


class Origin(NamedTuple):
    """The file that a member comes from, which another process may be able to read too."""

    path: str
    stamp: tuple[int, int]
    """The file's size and time of modification."""
    packing: str | None
    """The compression that is taken off the file."""


class NewMember:
    """A name and content. The content is read once, and only as far as is needed."""

    def __init__(
        self,
        name: str,
        time: int,
        pieces: Iterable[bytes | memoryview],
        *,
        is_independent: bool = True,
        origin: Origin | None = None,
        ahead_bytes: int = 0,
        original: Callable[[], Original] | None = None,
    ) -> None:
        """If `is_independent`, the member can be read side by side with the next, as mates are.

        The first `ahead_bytes` are worth reading early on another thread. If that is not 0, the
        next member may be asked for before this member has been read.
        """
        self.name = name
        self.time = time
        self.is_independent = is_independent
        self.origin = origin
        self.ahead_bytes = ahead_bytes
        self.original = original
        """For an exact member: describes its file, once all of the content has been read."""
        self.peek: Callable[[int], bytes] | None = None
        """If the member can wait unread for any time: gives its first bytes from elsewhere."""
        self.shift = 0
        """How many places later the member is listed than it is stored."""
        self._start(pieces)

    def read_from(self, pieces: Iterable[bytes | memoryview]) -> None:
        """Takes the content from a copy, which can be read at any time."""
        self.is_independent, self.ahead_bytes = True, 0
        self._start(pieces)

    def _start(self, pieces: Iterable[bytes | memoryview]) -> None:
        self._source = iter(pieces)
        self._unread = (memoryview(piece) for piece in self._source if piece)
        self._ahead: deque[memoryview] = deque()

    @property
    def first_byte(self) -> bytes:
        self.read_ahead(1)
        return bytes(self._ahead[0][:1]) if self._ahead else b""

    def head(self, count: int = HEAD_BYTES) -> bytes:
        self.read_ahead(count)
        head = bytearray()
        for piece in self._ahead:
            head += piece[: count - len(head)]
        return bytes(head)

    def read_ahead(self, count: int) -> int:
        """Returns how much is in memory: less than `count` only if that is all."""
        size = sum(map(len, self._ahead))
        while size < count and (piece := next(self._unread, None)) is not None:
            self._ahead.append(piece)
            size += len(piece)
        return size

    def pieces(self) -> Iterator[memoryview]:
        """All of the content. No piece is empty."""
        while self._ahead:
            yield self._ahead.popleft()
        yield from self._unread

    def close(self) -> None:
        """Closes the member's file, if the file has not been read to its end."""
        if isinstance(self._source, Generator):
            self._source.close()

    def watched(self, checksums: dict[int, int], number: int) -> NewMember:
        """The same member, whose CRC-32 becomes `checksums[number]` as it is read."""
        checksums[number] = 0

        def pieces() -> Iterator[memoryview]:
            for piece in self.pieces():
                checksums[number] = zlib.crc32(piece, checksums[number])
                yield piece

        member = NewMember(self.name, self.time, pieces(), is_independent=self.is_independent)
        member.shift = self.shift
        return member
