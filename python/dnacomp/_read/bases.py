"""Hands coded bases to their codec."""

from __future__ import annotations

from .. import _methods
from .._bases import Bases
from .._errors import damaged
from .._format.blocks import EXCERPT_CODEC, CodedBases
from .._methods.interface import Context, Description


def codec_name(coded: CodedBases) -> str:
    return "copy" if coded.codec == EXCERPT_CODEC else _methods.codec(coded.codec).name


def describe_bases(coded: CodedBases, reference_length: int) -> Description:
    """The codec's parameters, and the memory that decoding needs, with the window and output."""
    window = 0 if coded.chain_length is None else reference_length + coded.chain_length
    memory, details = Description(0, {})
    if coded.codec != EXCERPT_CODEC:
        describe = _methods.codec(coded.codec).describe
        memory, details = describe(memoryview(coded.payload), coded.length, window)
    return Description(memory + (window + coded.length) // 4, details)


def decode_bases(coded: CodedBases, context: Context) -> Bases:
    if coded.codec == EXCERPT_CODEC:
        raise damaged("contigs or unplaced bases point into a superblock")
    packed = _methods.codec(coded.codec).decode(memoryview(coded.payload), coded.length, context)
    if len(packed) != (coded.length + 3) // 4:
        raise damaged("a block's bases do not match their count")
    return Bases(packed, coded.length)
