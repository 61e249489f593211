"""Side streams: everything beside the bases, each coded in the way that makes it smallest."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from .._errors import damaged, too_new
from .._levels import Settings
from .._native import Monitor, reads, zstd
from .._varint import Cursor, varint

_CODING_BITS = 3
_SHORTEST_WORTH_ZSTD = 24
# Where a stream was modelled, zstd is judged on a sample first, at its quickest level.
_SAMPLE_SIZE = 32 << 10


class Coding(IntEnum):
    RAW = 0
    ZSTD = 1
    NAMES = 2
    NUMBERS = 3
    RANS = 4
    QUALITIES = 5
    NAME_EDITS = 6


class CodedStream(NamedTuple):
    coding: int
    payload: bytes | memoryview


EMPTY = CodedStream(Coding.RAW, b"")

_ENCODERS: dict[Coding, Callable[[bytes, Monitor], bytes | None]] = {
    Coding.NAMES: reads.encode_names,
    Coding.NUMBERS: reads.encode_numbers,
    Coding.NAME_EDITS: reads.encode_name_edits,
}
_SHORTEST_WORTH = {Coding.NAMES: 6, Coding.NUMBERS: 6, Coding.NAME_EDITS: 512}
_DECODERS: dict[int, Callable[[bytes | memoryview, int, Monitor], bytes | memoryview]] = {
    Coding.RAW: lambda payload, limit, monitor: payload,
    Coding.ZSTD: lambda payload, limit, monitor: zstd.decompress(payload, limit),
    Coding.NAMES: reads.decode_names,
    Coding.NUMBERS: reads.decode_numbers,
    Coding.RANS: reads.decode_rans,
    Coding.NAME_EDITS: reads.decode_name_edits,
}


def encode_stream(
    stream: bytes, model: Coding | None, settings: Settings, monitor: Monitor
) -> CodedStream:
    """The smallest of `stream` itself, zstd and the `model`, if there is one."""
    coded = CodedStream(Coding.RAW, stream)
    if model is not None and len(stream) >= _SHORTEST_WORTH[model]:
        payload = _ENCODERS[model](stream, monitor)
        coded = coded if payload is None else CodedStream(model, payload)
    return unless_beaten(coded, stream, settings, monitor)


def unless_beaten(
    coded: CodedStream, stream: bytes, settings: Settings, monitor: Monitor
) -> CodedStream:
    """`coded`, unless zstd or the stream itself is smaller."""
    if len(stream) <= len(coded.payload):
        coded = CodedStream(Coding.RAW, stream)
    if len(coded.payload) < _SHORTEST_WORTH_ZSTD:
        return coded
    sample = memoryview(stream)[: _SAMPLE_SIZE * (16 if settings.models_streams else 1)]
    if coded.coding != Coding.RAW and len(sample) < len(stream):
        # Where zstd wins it is through long repeats, and by a wide margin.
        rate = len(zstd.compress(sample, 1, monitor)) / len(sample)
        if rate * len(stream) > 0.85 * len(coded.payload):
            return coded
    compressed = zstd.compress(stream, settings.zstd_level, monitor)
    return CodedStream(Coding.ZSTD, compressed) if len(compressed) < len(coded.payload) else coded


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
