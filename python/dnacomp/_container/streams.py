"""Side streams: everything beside the bases, each coded in the way that makes it smallest."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from .._errors import damaged, too_new
from .._native import Monitor, reads, zstd
from .._varint import Cursor, varint

_CODING_BITS = 3
_SHORTEST_WORTH_MODELLING = 6
_SHORTEST_WORTH_ZSTD = 24
_QUICK_ZSTD_LEVEL = 1
# No level of zstd beats the quick one by more than this factor often enough to pay for trying.
_ZSTD_REACH = 1.6


class Coding(IntEnum):
    RAW = 0
    ZSTD = 1
    NAMES = 2
    NUMBERS = 3
    RANS = 4
    QUALITIES = 5


class CodedStream(NamedTuple):
    coding: int
    payload: bytes | memoryview


EMPTY = CodedStream(Coding.RAW, b"")

_ENCODERS: dict[Coding, Callable[[bytes, Monitor], bytes | None]] = {
    Coding.NAMES: reads.encode_names,
    Coding.NUMBERS: reads.encode_numbers,
}
_DECODERS: dict[int, Callable[[bytes | memoryview, int, Monitor], bytes | memoryview]] = {
    Coding.RAW: lambda payload, limit, monitor: payload,
    Coding.ZSTD: lambda payload, limit, monitor: zstd.decompress(payload, limit),
    Coding.NAMES: reads.decode_names,
    Coding.NUMBERS: reads.decode_numbers,
    Coding.RANS: reads.decode_rans,
}


def encode_stream(
    stream: bytes, model: Coding | None, zstd_level: int, monitor: Monitor
) -> CodedStream:
    """The smallest of `stream` itself, zstd and the `model`, if there is one."""
    best = CodedStream(Coding.RAW, stream)
    if model is None or len(stream) < _SHORTEST_WORTH_MODELLING:
        return unless_zstd_wins(best, stream, zstd_level, monitor)
    modelled = _ENCODERS[model](stream, monitor)
    if modelled is not None and len(modelled) < len(stream):
        best = CodedStream(model, modelled)
    if len(zstd.compress(stream, _QUICK_ZSTD_LEVEL, monitor)) > _ZSTD_REACH * len(best.payload):
        return best
    return unless_zstd_wins(best, stream, zstd_level, monitor)


def unless_zstd_wins(
    coded: CodedStream, stream: bytes, level: int, monitor: Monitor
) -> CodedStream:
    if len(coded.payload) >= _SHORTEST_WORTH_ZSTD:
        compressed = zstd.compress(stream, level, monitor)
        if len(compressed) < len(coded.payload):
            return CodedStream(Coding.ZSTD, compressed)
    return coded


def pack_streams(streams: Iterable[CodedStream]) -> list[bytes | memoryview]:
    """A mask of the streams that are not empty, then each of those."""
    present = 0
    parts = []
    for index, (coding, payload) in enumerate(streams):
        if payload:
            present |= 1 << index
            parts += [varint(len(payload) << _CODING_BITS | coding), payload]
    return [varint(present), *parts]


def parse_streams(cursor: Cursor, count: int) -> list[CodedStream]:
    present = cursor.number()
    if present >> count:
        raise damaged("a block lists a stream that does not exist")
    streams = [EMPTY] * count
    for index in range(present.bit_length()):
        if present >> index & 1:
            length, coding = divmod(cursor.number(), 1 << _CODING_BITS)
            streams[index] = CodedStream(coding, cursor.take(length))
    return streams


def decode_streams(
    streams: Sequence[CodedStream], block_size: int, monitor: Monitor
) -> list[bytes | memoryview]:
    # No byte of content puts more than four bytes into the streams.
    room = 4 * block_size + 64
    decoded = []
    for coding, payload in streams:
        if coding == Coding.QUALITIES:
            raise damaged("a stream that holds no qualities is coded as if it did")
        if coding not in _DECODERS:
            raise too_new(f"stream coding {coding}")
        decoded.append(_DECODERS[coding](payload, room, monitor))
        room = max(0, room - len(decoded[-1]))
    return decoded
