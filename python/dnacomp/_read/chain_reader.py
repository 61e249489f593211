"""Reads bases from the superblocks of a file, at any position. Any thread may call it."""

from __future__ import annotations

import os
import threading
from contextlib import suppress

from .._bases import Bases
from .._errors import CorruptError, damaged, require_memory
from .._format.frames import CHECKSUM_SIZE, Kind
from .._format.superblocks import Superblock, head_size, packed_reference, parse_superblock
from .._io.source import Store
from .._native import Monitor, superblock
from .._varint import LONGEST, Cursor
from .locations import FrameLocation

# Enough for the frame's kind and length, and for the numbers that give the size of the head.
_FIRST_READ_BYTES = 5 * LONGEST
_MAX_TRACE_CACHE_BYTES = 64 << 20
# Following each base back pays up to this share of the chain. Beyond it, all is decoded once.
_MAX_TRACED_SHARE = 1 / 8
_ALWAYS_TRACED_BASES = 1 << 20


class StoredSuperblock:
    """A BASES frame of which only the head has been read."""

    def __init__(self, store: Store, frame: FrameLocation) -> None:
        first = store.read_at(frame.position, min(frame.stored_size, _FIRST_READ_BYTES))
        cursor = Cursor(first[1:])
        body_size = cursor.number()
        body_position, size = frame.position + 1 + cursor.position, head_size(cursor.rest())
        end = body_position + body_size
        if size > body_size or end + CHECKSUM_SIZE != frame.position + frame.stored_size:
            raise damaged("its index does not match its frames")
        self.parsed = parse_superblock(store.read_at(body_position, size))
        self._store = store
        self._pieces = range(body_position + size, end)

    def read_pieces(self, start: int = 0, count: int | None = None) -> memoryview:
        wanted = self._pieces[start:][:count]
        return self._store.read_at(wanted.start, len(wanted))


class ChainReader:
    def __init__(
        self,
        superblocks: list[StoredSuperblock],
        reference: Bases | None,
        memory_limit: int | None,
    ) -> None:
        self._superblocks = superblocks
        self._reference = reference
        self._memory_limit = memory_limit
        self._tracer = superblock.Tracer(
            packed_reference(reference),
            [(each.parsed.head, each.parsed.length) for each in superblocks],
            lambda number, start, count: superblocks[number].read_pieces(start, count),
            min(_MAX_TRACE_CACHE_BYTES, (memory_limit or 1 << 62) // 2),
        )
        self._forget_decoded()

    def _forget_decoded(self) -> None:
        """A forked process starts afresh, since a thread that it lacks may have held the locks."""
        self._lock = threading.Lock()
        self._decoded, self._decoded_end = superblock.Chain(packed_reference(self._reference)), 0
        self._process = os.getpid()

    def trace(self, start: int, count: int, monitor: Monitor) -> bytes | None:
        """The packed bases, unless they take the decoding of more of the chain. It sees Ctrl-C."""
        if self._process == os.getpid() and start + count <= self._decoded_end:
            return self._decoded.read(start, count)
        return self._tracer.read(start, count, monitor)

    def read(self, start: int, count: int, request: int, threads: int, monitor: Monitor) -> bytes:
        """The packed bases, which are a part of `request` bases that the caller wants in all."""
        end = start + count
        needed = [each for each in self._superblocks if each.parsed.start < end]
        is_large = request > max(_ALWAYS_TRACED_BASES, _MAX_TRACED_SHARE * end)
        limit = self._memory_limit
        if not is_large or (limit is not None and self._memory(needed) > limit):
            if (packed := self.trace(start, count, monitor)) is not None:
                return packed
            require_memory(self._memory(needed), limit)
        if self._process != os.getpid():
            self._forget_decoded()
        with self._lock:
            for each in needed:
                if each.parsed.start == self._decoded_end:
                    whole = each.parsed._replace(pieces=each.read_pieces())
                    self._decoded.decode(whole.coded, False, threads, monitor)
                    self._decoded_end = whole.end
        return self._decoded.read(start, count)

    def _memory(self, needed: list[StoredSuperblock]) -> int:
        reference_length = 0 if self._reference is None else self._reference.length
        return max((each.parsed.memory(reference_length) for each in needed), default=0)


class Chains:
    """Finds the superblock and the chain of a block. Only heads are read, when first needed."""

    def __init__(
        self,
        store: Store,
        frames: list[FrameLocation],
        memory_limit: int | None,
    ) -> None:
        """`frames` are all the file's frames without content, in order."""
        self._store = store
        self._frames = frames
        self._memory_limit = memory_limit
        self._heads: dict[int, StoredSuperblock | None] = {}
        # Only the last one used is kept, since each may come to hold a gigabyte.
        self._latest: tuple[range, ChainReader] | None = None

    def after(self, first_frame: int, reference: Bases | None) -> tuple[Superblock, ChainReader]:
        """The first superblock from `first_frame` on, and its chain."""
        later = range(first_frame, len(self._frames))
        number = next((number for number in later if self._head(number) is not None), None)
        if number is None or (own := self._head(number)) is None:
            raise damaged("the superblock that holds a block's bases is missing")
        if (latest := self._latest) is None or number not in latest[0]:
            numbers, chain = self._chain_of(number, own)
            self._latest = latest = (numbers, ChainReader(chain, reference, self._memory_limit))
        return own.parsed, latest[1]

    def _chain_of(self, number: int, own: StoredSuperblock) -> tuple[range, list[StoredSuperblock]]:
        chain, first, last = [own], number, number
        while chain[-1].parsed.start:
            first -= 1
            if first < 0:
                chain[-1].parsed.require_place(None, 0)
            if (earlier := self._head(first)) is not None:
                chain[-1].parsed.require_place(earlier.parsed.chain_tag, earlier.parsed.end)
                chain.append(earlier)
        chain.reverse()
        # The chain ends before a superblock that does not go on with it, or is damaged.
        with suppress(CorruptError):
            for number in range(last + 1, len(self._frames)):
                if (later := self._head(number)) is not None:
                    later.parsed.require_place(own.parsed.chain_tag, chain[-1].parsed.end)
                    chain.append(later)
                    last = number
        return range(first, last + 1), chain

    def _head(self, number: int) -> StoredSuperblock | None:
        if number not in self._heads:
            frame = self._frames[number]
            is_superblock = frame.has_kind(self._store, Kind.BASES)
            self._heads[number] = StoredSuperblock(self._store, frame) if is_superblock else None
        return self._heads[number]
