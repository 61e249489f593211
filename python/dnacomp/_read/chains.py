"""The bases of a chain of superblocks: decoded in order, or traced back from any position."""

from __future__ import annotations

import os
from _thread import allocate_lock
from collections.abc import Sequence
from contextlib import suppress

from .._bases import Bases, packed_or_empty
from .._errors import CorruptError, require_memory
from .._format.frames import Kind
from .._format.superblocks import Excerpt, Superblock, missing_superblock
from .._native import Monitor, superblock
from .._typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .locations import StoredFrame

_MAX_TRACE_CACHE_BYTES = 64 << 20
# A request up to this share of the chain is traced through copies. For more, the chain is decoded.
_MAX_TRACED_SHARE = 1 / 8
_ALWAYS_TRACED_BASES = 1 << 20


def superblock_memory(part: Superblock, reference_length: int) -> int:
    """About how many bytes decoding the superblock takes, with the window that it needs."""
    from .._methods.copy.matches import describe_head

    own = describe_head(part.head, part.length).memory + len(part.pieces)
    return own + (reference_length + part.end) // 4


class DecodedChain:
    """The superblocks that have been decoded so far. A chain may span several archives."""

    def __init__(self, *, salvages: bool = False) -> None:
        self.bases = superblock.Chain(b"")
        self._salvages = salvages
        self._last: Superblock | None = None

    @property
    def length(self) -> int:
        return 0 if self._last is None else self._last.end

    def decode(
        self, part: Superblock, reference: Bases | None, threads: int, monitor: Monitor
    ) -> None:
        last, nothing = self._last, memoryview(b"")
        is_cut_off = last is None or part.chain_tag != last.chain_tag or part.start < last.end
        if part.start == 0 or (self._salvages and is_cut_off):
            self.bases, self._last = superblock.Chain(packed_or_empty(reference)), None
        if self._salvages:
            self.bases.skip(part.start - self.length)
            # Should decoding fail, the next superblock skips the bases of this one.
            self._last = part._replace(length=0, pieces=nothing)
        else:
            part.require_after(last)
        self.bases.decode(part.coded, self._salvages, threads, monitor)
        self._last = part._replace(head=nothing, pieces=nothing)

    def read(self, excerpt: Excerpt) -> bytes:
        """Packed bases of the last superblock."""
        return self.bases.read(self._position(excerpt), excerpt.length)

    def lost(self, excerpt: Excerpt) -> bytes | None:
        """A mask packed like bases, with 1 for each damaged base. `None` if no base is damaged."""
        return self.bases.lost(self._position(excerpt), excerpt.length)

    def _position(self, excerpt: Excerpt) -> int:
        if self._last is None:
            raise missing_superblock()
        return self._last.position_of(excerpt)


class StoredChain:
    """Random access, from any thread, to the bases of a chain that stays in its file."""

    def __init__(
        self, frames: Sequence[StoredFrame], reference: Bases | None, memory_limit: int | None
    ) -> None:
        self._frames = frames
        self._reference = reference
        self._memory_limit = memory_limit
        self._trace_bytes = min(_MAX_TRACE_CACHE_BYTES, (memory_limit or 1 << 62) // 2)
        self._tracer = superblock.Tracer(
            packed_or_empty(reference),
            [(frame.superblock.head, frame.superblock.length) for frame in frames],
            lambda number, start, count: frames[number].read_pieces(start, count),
            self._trace_bytes,
        )
        self._forget_decoded()

    @property
    def size_in_bytes(self) -> int:
        """The memory of the decoded bases, plus the most that the tracer may cache."""
        return self._decoded.length // 4 + min(self._trace_bytes, self._frames[-1].superblock.end)

    def trace(self, start: int, count: int, monitor: Monitor) -> bytes | None:
        """The packed bases, or `None` if the chain must be decoded instead. Ctrl-C interrupts."""
        if self._process == os.getpid() and start + count <= self._decoded.length:
            return self._decoded.bases.read(start, count)
        return self._tracer.read(start, count, monitor)

    def read(self, start: int, count: int, request: int, threads: int, monitor: Monitor) -> bytes:
        """The packed bases. `request`, the caller's total of bases, decides whether to trace."""
        end, limit = start + count, self._memory_limit
        needed = [frame for frame in self._frames if frame.superblock.start < end]
        is_large = request > max(_ALWAYS_TRACED_BASES, _MAX_TRACED_SHARE * end)
        if not is_large or (limit is not None and self._memory(needed) > limit):
            if (packed := self.trace(start, count, monitor)) is not None:
                return packed
            require_memory(self._memory(needed), limit)
        if self._process != os.getpid():
            self._forget_decoded()
        with self._lock:
            for frame in needed:
                if frame.superblock.start == self._decoded.length:
                    whole = frame.superblock._replace(pieces=frame.read_pieces())
                    self._decoded.decode(whole, self._reference, threads, monitor)
        return self._decoded.bases.read(start, count)

    def _forget_decoded(self) -> None:
        """Also called after a fork, since one of the parent's threads may have held the lock."""
        self._lock, self._decoded, self._process = allocate_lock(), DecodedChain(), os.getpid()

    def _memory(self, frames: list[StoredFrame]) -> int:
        length = 0 if self._reference is None else self._reference.length
        return max((superblock_memory(frame.superblock, length) for frame in frames), default=0)


def frames_of_chain(shared: Sequence[StoredFrame], own: int) -> list[StoredFrame]:
    """All superblocks of the chain to which `shared[own]` belongs. Only their heads are read."""
    chain = [shared[own]]
    earlier = (frame for frame in reversed(shared[:own]) if frame.kind == Kind.BASES)
    while chain[-1].superblock.start:
        frame = next(earlier, None)
        chain[-1].superblock.require_after(frame.superblock if frame else None)
        chain += filter(None, [frame])
    chain.reverse()
    # Damage to a later superblock only ends the chain early.
    with suppress(CorruptError):
        for frame in (frame for frame in shared[own + 1 :] if frame.kind == Kind.BASES):
            if not (frame.superblock.start and frame.superblock.follows(chain[-1].superblock)):
                break
            chain.append(frame)
    return chain
