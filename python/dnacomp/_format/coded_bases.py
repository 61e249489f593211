"""The last field of a block with bases: their count, their window, a codec and its payload."""

from __future__ import annotations

from typing import NamedTuple

from .. import _methods
from .._bases import Bases
from .._errors import damaged
from .._methods.copy.matches import EXCERPT_CODEC, Excerpt
from .._methods.interface import Codec, Coded, Context, Description, Plan
from .._varint import Cursor, varint
from .window import Window


class CodedBases(NamedTuple):
    length: int
    chain_length: int | None
    """How many bases of earlier blocks are in its window; `None` if it has no window."""
    codec: Codec
    payload: memoryview

    @property
    def excerpt(self) -> Excerpt | None:
        """Where its bases are, if they are in a superblock."""
        return Excerpt.parse(self.payload) if self.codec is EXCERPT_CODEC else None

    def describe(self, reference_length: int) -> Description:
        window = 0 if self.chain_length is None else reference_length + self.chain_length
        memory, details = self.codec.describe(self.payload, self.length, window)
        return Description(memory + (window + self.length) // 4, details)

    def decode(self, context: Context, window: Window) -> Bases:
        context = context._replace(superblock=window.superblock)
        if self.chain_length is not None:
            context = context._replace(window=window.for_block(self.chain_length))
        bases = Bases(self.codec.decode(self.payload, self.length, context), self.length)
        if len(bases.packed) != (self.length + 3) // 4:
            raise damaged("a block's bases do not match their count")
        if self.chain_length is not None:
            window.append(bases)
        return bases


def pack_bases(
    bases: Bases, block_size: int, plan: Plan, context: Context, window: Window | None
) -> list[bytes | memoryview]:
    """Codes `bases`. If the block is kept, the caller appends them to the window."""
    chain_length = None
    if window is not None:
        fits = window.reference_length + window.chain_length + bases.length <= plan.window_size
        chain_length = window.chain_length if fits else 0
        context = context._replace(window=window.for_block(chain_length))
    return pack_coded(plan.encode(bases, context), bases.length, block_size, chain_length)


def pack_coded(
    coded: Coded, length: int, block_size: int, chain_length: int | None = None
) -> list[bytes | memoryview]:
    head = varint(block_size - length) + varint(coded.codec << 1 | (chain_length is not None))
    return [head if chain_length is None else head + varint(chain_length), coded.payload]


def parse_bases(cursor: Cursor, block_size: int) -> CodedBases:
    length = block_size - cursor.number()
    if length < 0:
        raise damaged("a block has a negative number of bases")
    codec, has_window = divmod(cursor.number(), 2)
    chain_length = cursor.number() if has_window else None
    return CodedBases(length, chain_length, _methods.codec(codec), cursor.rest())
