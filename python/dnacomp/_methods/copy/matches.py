"""The codecs with matches: their payloads, and the encoder for a block that stands alone."""

from __future__ import annotations

from collections.abc import Sequence

from ..._bases import Bases
from ..._native import copy, seq, superblock
from ..._varint import Cursor, varint
from ..interface import Codec, Coded, Context, Description
from ..twobit import or_two_bit, plain
from .tables import MAX_MODEL_BYTES

# Codec 14 only points into a superblock, which the container reads.
WHOLE_BLOCK_ID, INLINE_ID = 13, 15
# On fewer bases, nothing saves as much as the stored tables cost.
_MIN_BASES = 48
_MAX_TINY_BYTES = 64 << 10
_MAX_TINY_BASES = 16 << 20
_MIN_TINY_BASES_PER_BYTE = 32
_EFFORTS = ("exact", "fast", "normal", "thorough", "exhaustive")
_QUICK_SEED_BYTES = 16 << 20


def encode_inline(effort: str, max_seed_bytes: int, bases: Bases, context: Context) -> Coded:
    """A superblock inside the block's own frame."""
    if bases.length < _MIN_BASES:
        return plain(bases)
    threads, monitor = context.threads, context.monitor
    encoder = superblock.Encoder(effort, max_seed_bytes, _window(context), threads, monitor)
    head, pieces = encoder.encode([bases], False, threads, monitor)
    if not context.window:
        head, pieces = or_lesser_effort((head, pieces), effort, [bases], False, context)
    return or_two_bit(Coded(INLINE_ID, b"".join((varint(len(head)), head, pieces))), bases)


def or_lesser_effort(
    coded: tuple[bytes, bytes],
    effort: str,
    parts: Sequence[Bases],
    is_seekable: bool,
    context: Context,
) -> tuple[bytes, bytes]:
    """`coded`, a superblock with an empty window, or a smaller result from a lower effort.

    Only tiny superblocks of near-identical sequences are tried again. Those take next to no time,
    and their size depends more on chance than on effort.
    """
    size, bases = sum(map(len, coded)), sum(part.length for part in parts)
    if size > _MAX_TINY_BYTES or not _MIN_TINY_BASES_PER_BYTE * size <= bases <= _MAX_TINY_BASES:
        return coded
    for lesser in _EFFORTS[: _EFFORTS.index(effort)]:
        threads, monitor = context.threads, context.monitor
        encoder = superblock.Encoder(lesser, _QUICK_SEED_BYTES, b"", threads, monitor)
        other = encoder.encode(parts, is_seekable, threads, monitor)
        coded = min(coded, other, key=lambda each: sum(map(len, each)))
    return coded


def quick_size(bases: Bases, context: Context) -> int:
    """Estimates the coded size of the bases, by coding them with a fast search."""
    return len(encode_inline("fast", _QUICK_SEED_BYTES, bases, context).payload)


def describe_head(head: memoryview, count: int) -> Description:
    matches, copied = superblock.counts(head, count)
    return Description(MAX_MODEL_BYTES + count // 2, {"copies": matches, "copied_bases": copied})


def _window(context: Context) -> bytes | memoryview:
    parts = context.window
    return parts[0].packed if len(parts) == 1 else seq.concatenate(parts)


def _decode_inline(payload: memoryview, count: int, context: Context) -> bytes:
    cursor = Cursor(payload)
    chain = superblock.Chain(_window(context))
    coded = (cursor.take(cursor.number()), count, cursor.rest())
    chain.decode(coded, False, context.threads, context.monitor)
    return chain.read(0, count)


def _describe_inline(payload: memoryview, count: int, window: int) -> Description:
    cursor = Cursor(payload)
    memory, details = describe_head(cursor.take(cursor.number()), count)
    return Description(memory + window // 4, details)


def _decode_whole_block(payload: memoryview, count: int, context: Context) -> bytes:
    return copy.decode(payload, count, context.threads, context.monitor)


def _describe_whole_block(payload: memoryview, count: int, window: int) -> Description:
    copies, copied = copy.counts(payload, count)
    return Description(MAX_MODEL_BYTES + count // 2, {"copies": copies, "copied_bases": copied})


CODECS = {
    WHOLE_BLOCK_ID: Codec("copy", _decode_whole_block, _describe_whole_block, decodes_fast=True),
    INLINE_ID: Codec("copy", _decode_inline, _describe_inline, decodes_fast=True),
}
