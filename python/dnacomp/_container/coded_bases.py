"""The last field of a block with bases: their count, their window, a codec and its payload."""

from __future__ import annotations

from typing import NamedTuple

from .. import _methods
from .._bases import Bases
from .._errors import damaged
from .._methods.interface import Codec, Context, Description, Plan
from .._varint import Cursor, varint
from .window import Window


class CodedBases(NamedTuple):
    length: int
    earlier: int | None
    """How many bases of earlier blocks are in its window; `None` if it has no window."""
    codec: Codec
    payload: memoryview

    def describe(self, reference_length: int) -> Description:
        window = 0 if self.earlier is None else reference_length + self.earlier
        memory, details = self.codec.describe(self.payload, self.length, window)
        return Description(memory + (window + self.length) // 4, details)

    def decode(self, context: Context, window: Window) -> Bases:
        if self.earlier is not None:
            context = context._replace(window=window.reach_back(self.earlier))
        bases = Bases(self.codec.decode(self.payload, self.length, context), self.length)
        if len(bases.packed) != (self.length + 3) // 4:
            raise damaged("a block's bases do not match their count")
        if self.earlier is not None:
            window.append(bases)
        return bases


def pack_bases(
    bases: Bases, block_size: int, plan: Plan, context: Context, window: Window | None
) -> list[bytes | memoryview]:
    """Codes `bases`. If the block is kept, the caller appends them to the window."""
    earlier = None
    if window is not None:
        fits = window.reference_length + window.earlier + bases.length <= plan.window_size
        earlier = window.earlier if fits else 0
        context = context._replace(window=window.reach_back(earlier))
    codec, payload = plan.encode(bases, context)
    head = varint(block_size - bases.length) + varint(codec << 1 | (earlier is not None))
    return [head if earlier is None else head + varint(earlier), payload]


def parse_bases(cursor: Cursor, block_size: int) -> CodedBases:
    length = block_size - cursor.number()
    if length < 0:
        raise damaged("a block has a negative number of bases")
    codec, has_window = divmod(cursor.number(), 2)
    earlier = cursor.number() if has_window else None
    return CodedBases(length, earlier, _methods.codec(codec), cursor.rest())
