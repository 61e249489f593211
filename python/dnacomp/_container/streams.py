"""Side streams: everything beside the bases, each coded in the way that makes it smallest."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from .._errors import damaged, too_new
from .._levels import Settings
from .._native import Monitor, zstd
from .._varint import Cursor, varint

_CODING_BITS = 3
_SHORTEST_WORTH_ZSTD = 24


class Coding(IntEnum):
    RAW = 0
    ZSTD = 1


class CodedStream(NamedTuple):
    coding: int
    payload: memoryview


_EMPTY = CodedStream(Coding.RAW, memoryview(b""))


def pack_streams(streams: Sequence[bytes], settings: Settings, monitor: Monitor) -> list[bytes]:
    """A mask of the streams that are not empty, then each of those."""
    present = 0
    parts = []
    for index, stream in enumerate(streams):
        if stream:
            present |= 1 << index
            coding, payload = _encode(stream, settings, monitor)
            parts += [varint(len(payload) << _CODING_BITS | coding), payload]
    return [varint(present), *parts]


def parse_streams(cursor: Cursor, count: int) -> list[CodedStream]:
    present = cursor.number()
    if present >> count:
        raise damaged("a block lists a stream that does not exist")
    streams = [_EMPTY] * count
    for index in range(present.bit_length()):
        if present >> index & 1:
            length, coding = divmod(cursor.number(), 1 << _CODING_BITS)
            streams[index] = CodedStream(coding, cursor.take(length))
    return streams


def decode_streams(streams: Sequence[CodedStream], block_size: int) -> list[bytes | memoryview]:
    # No byte of content puts more than four bytes into the streams.
    room = 4 * block_size + 64
    decoded = []
    for stream in streams:
        decoded.append(_decode(stream, room))
        room = max(0, room - len(decoded[-1]))
    return decoded


def _encode(stream: bytes, settings: Settings, monitor: Monitor) -> tuple[Coding, bytes]:
    if len(stream) >= _SHORTEST_WORTH_ZSTD:
        compressed = zstd.compress(stream, settings.zstd_level, monitor)
        if len(compressed) < len(stream):
            return Coding.ZSTD, compressed
    return Coding.RAW, stream


def _decode(stream: CodedStream, limit: int) -> bytes | memoryview:
    if stream.coding == Coding.RAW:
        return stream.payload
    if stream.coding == Coding.ZSTD:
        return zstd.decompress(stream.payload, limit)
    raise too_new(f"stream coding {stream.coding}")
