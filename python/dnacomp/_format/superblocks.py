"""The BASES frame: a superblock, which holds the bases of the blocks just before it.

Superblocks form a *chain*, and each may copy from the reference and from all before it in its
chain. The head has a checksum of its own and one for each piece, so that a region need not read the
whole frame, and damage to one piece spares the others. `docs/format/superblocks.md` has the layout.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from .._bases import Bases
from .._errors import damaged
from .._methods.copy.matches import TAG_SIZE, describe_head
from .._native import Monitor, superblock
from .._settings import MAX_BLOCK_SIZE
from .._varint import Cursor, varint
from .frames import Kind, checksum_bytes

# Far beyond what an encoder writes. It keeps a salvage from filling a gap of any size.
MAX_CHAIN_BASES = 1 << 40


class Superblock(NamedTuple):
    start: int
    """How many bases of its chain come before it; 0 begins a new chain."""
    chain_tag: bytes
    """The tag of its chain's first superblock."""
    length: int
    head: memoryview
    tag: bytes
    """The checksum of all the above, by which blocks name it."""
    pieces: memoryview

    @property
    def end(self) -> int:
        return self.start + self.length

    @property
    def coded(self) -> tuple[memoryview, int, memoryview]:
        return self.head, self.length, self.pieces

    def details(self) -> dict[str, Any]:
        return describe_head(self.head, self.length).details

    def memory(self, reference_length: int) -> int:
        """About how many bytes decoding it takes, with the window that it needs."""
        own = describe_head(self.head, self.length).memory + len(self.pieces)
        return own + (reference_length + self.end) // 4

    def require_place(self, chain_tag: bytes | None, chain_length: int) -> None:
        """Fails unless it goes on with the chain that has this tag and length."""
        if (self.chain_tag, self.start) != (chain_tag, chain_length):
            raise damaged("a superblock copies from superblocks that are missing")


def pack_head(start: int, chain_tag: bytes, length: int, head: bytes) -> tuple[bytes, bytes]:
    """What a BASES frame's body has before its tag, and the tag."""
    fields = (varint(start), chain_tag if start else b"", varint(length), varint(len(head)), head)
    return (packed := b"".join(fields)), checksum_bytes(packed, Kind.BASES)


def head_size(start_of_body: memoryview) -> int:
    """The bytes of a body that come before its pieces."""
    cursor = Cursor(start_of_body)
    cursor.take(TAG_SIZE if cursor.number() else 0)
    _, size = cursor.number(), cursor.number()
    return cursor.position + size + TAG_SIZE


def parse_superblock(body: memoryview) -> Superblock:
    """Checks the head alone, so `body` may be cut short or damaged after that."""
    cursor = Cursor(body)
    start = cursor.number()
    chain_tag = bytes(cursor.take(TAG_SIZE if start else 0))
    length, head = cursor.number(), cursor.take(cursor.number())
    tag = checksum_bytes(body[: cursor.position], Kind.BASES)
    if cursor.take(TAG_SIZE) != tag:
        raise damaged("a superblock's head fails its checksum")
    if not 0 < length <= MAX_BLOCK_SIZE or start > MAX_CHAIN_BASES:
        raise damaged(f"a superblock declares {length} bases after {start}, which cannot be")
    return Superblock(start, chain_tag or tag, length, head, tag, cursor.rest())


def packed_reference(reference: Bases | None) -> bytes | memoryview:
    return b"" if reference is None else reference.packed


def excerpt_start(held_by: Superblock, tag: bytes, start: int, count: int) -> int:
    """Where in the chain a block's bases begin, if `held_by` does hold them."""
    if tag != held_by.tag or start + count > held_by.length:
        raise damaged("the superblock that holds a block's bases is missing")
    return held_by.start + start


class DecodedChain:
    """The chain so far, for one pass over a file. It carries on from one archive to the next."""

    def __init__(self, *, salvages: bool = False) -> None:
        self._salvages = salvages
        self._bases = superblock.Chain(b"")
        self._last: Superblock | None = None

    def decode(
        self, next_one: Superblock, reference: Bases | None, threads: int, monitor: Monitor
    ) -> None:
        tag, length = (None, 0) if self._last is None else (self._last.chain_tag, self._last.end)
        is_cut_off = next_one.chain_tag != tag or next_one.start < length
        if next_one.start == 0 or (self._salvages and is_cut_off):
            self._bases, self._last = superblock.Chain(packed_reference(reference)), None
            tag, length = next_one.chain_tag, 0
        if self._salvages:
            self._bases.skip(next_one.start - length)
            # If it fails, the next one finds a chain of this length, and skips it in turn.
            self._last = next_one._replace(length=0, pieces=memoryview(b""))
        else:
            next_one.require_place(tag, length)
        self._bases.decode(next_one.coded, self._salvages, threads, monitor)
        self._last = next_one._replace(head=memoryview(b""), pieces=memoryview(b""))

    def read(self, tag: bytes, start: int, count: int) -> bytes:
        """Packed bases of the last superblock."""
        return self._bases.read(self._position(tag, start, count), count)

    def lost(self, tag: bytes, start: int, count: int) -> bytes | None:
        """Packed like `read`'s bases: 1 for each that damage has reached. `None` if none."""
        return self._bases.lost(self._position(tag, start, count), count)

    def _position(self, tag: bytes, start: int, count: int) -> int:
        if self._last is None:
            raise damaged("the superblock that holds a block's bases is missing")
        return excerpt_start(self._last, tag, start, count)
