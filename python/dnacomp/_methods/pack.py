"""Level 1: two bits a base, then Huffman's code or zstd over the bytes, in small blocks."""

from __future__ import annotations

from collections.abc import Mapping

from .._bases import Bases
from .._native import copy, zstd
from .._typing import TYPE_CHECKING, Any
from .interface import Codec, Coded, Context, Method, Plan
from .twobit import describe_plain, or_two_bit

if TYPE_CHECKING:
    from .._levels import Level

# A compromise: region queries are faster with small blocks, and whole files with large ones.
_SMALL_BLOCK_BYTES = 192 << 10
_HUFFMAN, _ZSTD = 8, 9
_ZSTD_LEVEL = 1
# Above this zstd level, side streams and other text are too slow to code on the calling thread.
_MAX_INLINE_ZSTD_LEVEL = 3
# With fewer repeats than this, zstd seldom makes up for its weaker entropy coding.
_MIN_REPEATED_SHARE_FOR_ZSTD = 0.04


def encode(bases: Bases, context: Context) -> Coded:
    payload, repeated_share = copy.pack_encode(bases.packed)
    coded = Coded(_HUFFMAN, payload)
    if repeated_share >= _MIN_REPEATED_SHARE_FOR_ZSTD:
        compressed = zstd.compress(bases.packed, _ZSTD_LEVEL, context.monitor)
        if len(compressed) < len(payload):
            coded = Coded(_ZSTD, compressed)
    return or_two_bit(coded, bases)


def _plan(level: Level, options: Mapping[str, Any]) -> Plan:
    # A block size that the caller gives applies to FASTQ too, and may be too large to run inline.
    is_default = options.get("block_size") is None
    inline = is_default and level.zstd_level <= _MAX_INLINE_ZSTD_LEVEL
    return Plan(encode, _SMALL_BLOCK_BYTES, cuts_fastq=not is_default, encodes_inline=inline)


def _decode_huffman(payload: memoryview, count: int, context: Context) -> bytes:
    return copy.pack_decode(payload, (count + 3) // 4)


def _decode_zstd(payload: memoryview, count: int, context: Context) -> bytes:
    return zstd.decompress(payload, (count + 3) // 4)


METHOD = Method(_plan)
CODECS = {
    _HUFFMAN: Codec("pack", _decode_huffman, describe_plain, decodes_fast=True),
    _ZSTD: Codec("pack", _decode_zstd, describe_plain, decodes_fast=True),
}
