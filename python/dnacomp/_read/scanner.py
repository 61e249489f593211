"""Finds the intact frames of a damaged file, wherever they lie."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from .._errors import CorruptError
from .._format.frames import (
    BLOCK_KINDS,
    HEADER,
    MAX_BLOCK_SIZE,
    MAX_BODY_SIZE,
    Frame,
    Kind,
    declared_size,
    read_frame,
)
from .._format.superblocks import head_size, parse_superblock
from .._io.source import Store, StoreSource
from .._varint import LONGEST, Cursor

_KIND_BYTE = re.compile(b"[%s]" % re.escape(bytes(Kind)))
_HEAD_BYTES = 1 + 3 * LONGEST
_SCAN_BYTES = 1 << 20
# Random bytes often look like the head of a long frame, whose checksum is slow to test. Above this
# size, cheaper tests come first.
_LONG_FRAME_BYTES = 1 << 20


class Scanner:
    def __init__(self, store: Store, on_damage: Callable[[], object]) -> None:
        self._store = store
        self._size = store.size
        self._on_damage = on_damage

    def frames(self) -> Iterator[Frame | None]:
        """Every frame that passes its checksum, and `None` for each header."""
        position, needs_header = 0, True
        while position < self._size:
            if self._read(position, len(HEADER)) == HEADER:
                yield None
                position, needs_header = position + len(HEADER), False
            elif frame := self._frame_at(position):
                if needs_header:
                    self._on_damage()
                yield frame
                position, needs_header = position + frame.stored_size, frame.kind is Kind.END
            else:
                self._on_damage()
                if frame := self._damaged_superblock_at(position):
                    yield frame
                position = self._after_damage(position)

    def _damaged_superblock_at(self, position: int) -> Frame | None:
        """A BASES frame with an intact head, whose pieces each have a checksum of their own."""
        with suppress(CorruptError):
            cursor = Cursor(memoryview(self._read(position + 1, 5 * LONGEST)))
            declared = cursor.number()
            start, size = position + 1 + cursor.position, head_size(cursor.rest())
            if size <= min(declared, MAX_BODY_SIZE, self._size - start):
                parse_superblock(memoryview(self._read(start, size)))
                body = self._read(start, min(declared, MAX_BODY_SIZE, self._size - start))
                return Frame(Kind.BASES, memoryview(body), len(body))
        return None

    def _after_damage(self, position: int) -> int:
        # A long frame's length field is usually intact, so the next frame is tried before a scan.
        stored_size = self._declared_size(position, self._read(position, _HEAD_BYTES))
        if stored_size > _LONG_FRAME_BYTES and self._frame_at(position + stored_size):
            return position + stored_size
        for start in range(position + 1, self._size, _SCAN_BYTES):
            text = self._read(start, _SCAN_BYTES + _HEAD_BYTES)
            for found in _KIND_BYTE.finditer(text, 0, _SCAN_BYTES):
                at = found.start()
                head = text[at : at + _HEAD_BYTES]
                if self._is_likely(start + at, head) and self._frame_at(start + at):
                    return start + at
        return self._size

    def _is_likely(self, position: int, head: bytes) -> bool:
        stored_size = self._declared_size(position, head)
        is_long = stored_size > _LONG_FRAME_BYTES
        if is_long and self._read(position + stored_size, 1) not in bytes(Kind):
            return False
        if head[0] in BLOCK_KINDS:
            with suppress(CorruptError):
                cursor = Cursor(memoryview(head)[1:])
                length, _, size = cursor.number(), cursor.number(), cursor.number()
                return stored_size > 0 and length - 64 <= size <= MAX_BLOCK_SIZE
        if head[0] == Kind.BASES:
            return self._damaged_superblock_at(position) is not None
        return 0 < stored_size <= (64 if head[0] == Kind.CONTIGS else 16) * _LONG_FRAME_BYTES

    def _declared_size(self, position: int, head: bytes) -> int:
        """The size that a frame declares, or 0 if the file cannot hold it."""
        with suppress(CorruptError):
            stored_size = declared_size(head)
            return stored_size if position + stored_size <= self._size else 0
        return 0

    def _frame_at(self, position: int) -> Frame | None:
        if self._declared_size(position, self._read(position, _HEAD_BYTES)):
            with suppress(CorruptError):
                return read_frame(StoreSource(self._store, position, self._size))
        return None

    def _read(self, position: int, count: int) -> bytes:
        return bytes(self._store.read_at(position, count))
