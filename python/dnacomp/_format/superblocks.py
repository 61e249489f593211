"""The BASES frame: a superblock, which holds the bases of the blocks just before it.

Superblocks form a *chain*, and each may copy from the reference and from all before it in its
chain. The head has a checksum of its own and one for each piece, so that a region need not read the
whole frame, and damage to one piece spares the others. `docs/format/superblocks.md` has the layout.
"""

from __future__ import annotations

from .._errors import CorruptError, damaged
from .._typing import NamedTuple
from .._varint import Cursor, varint
from .frames import MAX_BLOCK_SIZE, Kind, checksum_bytes

TAG_SIZE = 4
# Far beyond what an encoder writes. It limits the bases that salvage fills in for lost superblocks.
MAX_CHAIN_BASES = 1 << 40


class Superblock(NamedTuple):
    start: int
    """How many bases of the chain come before this superblock; 0 begins a new chain."""
    chain_tag: bytes
    """The tag of its chain's first superblock."""
    length: int
    head: memoryview
    tag: bytes
    """The checksum of the fields above. Blocks name their superblock by this tag."""
    pieces: memoryview

    @property
    def end(self) -> int:
        return self.start + self.length

    @property
    def coded(self) -> tuple[memoryview, int, memoryview]:
        return self.head, self.length, self.pieces

    def follows(self, last: Superblock | None) -> bool:
        """Whether this superblock begins a chain, or is the next after `last` in one."""
        place = self.chain_tag, self.start
        return self.start == 0 or (last is not None and place == (last.chain_tag, last.end))

    def require_after(self, last: Superblock | None) -> None:
        if not self.follows(last):
            raise damaged("a superblock copies from superblocks that are missing")

    def position_of(self, excerpt: Excerpt) -> int:
        """Where in the chain a block's bases begin. Fails unless this superblock holds them."""
        if excerpt.tag != self.tag or excerpt.start + excerpt.length > self.length:
            raise missing_superblock()
        return self.start + excerpt.start


class Excerpt(NamedTuple):
    """The bases that a block takes from a superblock."""

    tag: bytes
    start: int
    """Where the bases begin in the superblock."""
    length: int
    """The block's own bases and the fillers together."""
    fillers: int
    """How many of the bases are fillers for the gaps of an alignment."""

    def pack(self) -> bytes:
        return self.tag + varint(self.start) + (varint(self.fillers) if self.fillers else b"")


def parse_excerpt(payload: memoryview, own_bases: int) -> Excerpt:
    cursor = Cursor(payload)
    tag, start = bytes(cursor.take(TAG_SIZE)), cursor.number()
    fillers = cursor.number() if cursor.position < len(payload) else 0
    return Excerpt(tag, start, own_bases + fillers, fillers)


def pack_head(start: int, chain_tag: bytes, length: int, head: bytes) -> tuple[bytes, bytes]:
    """Returns the fields of a BASES frame that come before its tag, and the tag."""
    fields = (varint(start), chain_tag if start else b"", varint(length), varint(len(head)), head)
    return (packed := b"".join(fields)), checksum_bytes(packed, Kind.BASES)


def head_size(start_of_body: memoryview) -> int:
    """How many bytes of a BASES frame's body come before its pieces."""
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


def missing_superblock() -> CorruptError:
    return damaged("the superblock that holds a block's bases is missing")
