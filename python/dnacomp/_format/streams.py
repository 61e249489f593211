"""Side streams: everything beside the bases, each coded in the way that makes it smallest."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from .._errors import damaged, too_new
from .._native import Monitor, zstd
from .._native import streams as stream_models
from .._settings import Settings
from .._varint import Cursor, varint

_CODING_BITS = 3
# From this coding on, a stream begins with a number that is added to it.
_CONTINUED = 7
_MIN_BYTES_FOR_ZSTD = 24
# zstd is tried on a modelled stream only if, at level 1, it wins on a sample of this size.
_SAMPLE_BYTES = 32 << 10


class Coding(IntEnum):
    RAW = 0
    ZSTD = 1
    NAMES = 2
    NUMBERS = 3
    RANS = 4
    QUALITIES = 5
    NAME_EDITS = 6
    QUALITY_TREE = 7
    NAME_FIELDS = 8
    REPEATED_NUMBERS = 9
    TEXT = 10
    COLUMNS = 11
    """Stands for two streams of FASTA, its gaps and runs, so `fasta` decodes it."""


class CodedStream(NamedTuple):
    coding: int
    payload: bytes | memoryview


Streams = Sequence[bytes | memoryview]

EMPTY = CodedStream(Coding.RAW, b"")

QUALITY_CODINGS = (Coding.QUALITIES, Coding.QUALITY_TREE)
"""These need a block's lengths and residues, so only the qualities of FASTQ can have them."""


class StreamKind(NamedTuple):
    label: str
    """The heading under which `info` counts it."""
    model: Coding | None
    """The adaptive model that suits it."""
    fast_model: Coding | None = None
    """Competes with `model`. At the default level it replaces that for a large stream."""
    large_bytes: int = 0
    """From this size on, `model` would slow the default level."""


NAME_STREAM = StreamKind("names", Coding.NAMES)
LAYOUT_STREAM = StreamKind("layout", Coding.NUMBERS)
# Case, then uracil, gaps, runs and symbols: what turns bases back into the original letters.
RESIDUE_STREAMS = (
    StreamKind("case", Coding.NUMBERS),
    *[StreamKind("exceptions", Coding.NUMBERS)] * 3,
    StreamKind("exceptions", Coding.NUMBERS, Coding.TEXT, 64 << 10),
)

_ENCODERS: dict[Coding, Callable[[bytes, Monitor], bytes | None]] = {
    Coding.NAMES: stream_models.encode_names,
    Coding.NUMBERS: stream_models.encode_numbers,
    Coding.NAME_EDITS: stream_models.encode_name_edits,
    Coding.NAME_FIELDS: stream_models.encode_name_fields,
    Coding.REPEATED_NUMBERS: stream_models.encode_repeated_numbers,
    Coding.TEXT: stream_models.encode_text,
}
_MIN_BYTES_FOR_MODEL = {
    Coding.NAMES: 6,
    Coding.NUMBERS: 6,
    Coding.NAME_EDITS: 512,
    Coding.NAME_FIELDS: 512,
    Coding.REPEATED_NUMBERS: 512,
    Coding.TEXT: 4 << 10,
}
_DECODERS: dict[int, Callable[[bytes | memoryview, int, Monitor], bytes | memoryview]] = {
    Coding.RAW: lambda payload, limit, monitor: payload,
    Coding.ZSTD: lambda payload, limit, monitor: zstd.decompress(payload, limit),
    Coding.NAMES: stream_models.decode_names,
    Coding.NUMBERS: stream_models.decode_numbers,
    Coding.RANS: stream_models.decode_rans,
    Coding.NAME_EDITS: stream_models.decode_name_edits,
    Coding.NAME_FIELDS: stream_models.decode_name_fields,
    Coding.REPEATED_NUMBERS: stream_models.decode_repeated_numbers,
    Coding.TEXT: stream_models.decode_text,
}


def encode_streams(
    streams: Sequence[bytes], kinds: Sequence[StreamKind], settings: Settings, monitor: Monitor
) -> list[CodedStream]:
    return [
        encode_stream(stream, kind, settings, monitor) if stream else EMPTY
        for stream, kind in zip(streams, kinds, strict=True)
    ]


def encode_stream(
    stream: bytes, kind: StreamKind, settings: Settings, monitor: Monitor
) -> CodedStream:
    """The smallest of `stream` itself, zstd and the models that the level tries."""
    models: list[Coding | None] = [kind.model, kind.fast_model]
    if not settings.level.models_streams:
        models = [Coding.NAME_EDITS if kind.model is Coding.NAMES else None]
    elif kind.fast_model and settings.level.prefers_fast_models and len(stream) >= kind.large_bytes:
        models = [kind.fast_model]
    best = CodedStream(Coding.RAW, stream)
    for model in models:
        if model is not None and len(stream) >= _MIN_BYTES_FOR_MODEL[model]:
            payload = _ENCODERS[model](stream, monitor)
            if payload is not None and len(payload) < len(best.payload):
                best = CodedStream(model, payload)
    return smallest_coding(best, stream, settings, monitor)


def smallest_coding(
    coded: CodedStream, stream: bytes, settings: Settings, monitor: Monitor
) -> CodedStream:
    """The smallest of `coded`, the raw `stream` and zstd."""
    if len(stream) <= len(coded.payload):
        coded = CodedStream(Coding.RAW, stream)
    if len(coded.payload) < _MIN_BYTES_FOR_ZSTD:
        return coded
    sample = memoryview(stream)[: _SAMPLE_BYTES * (16 if settings.level.models_streams else 1)]
    if coded.coding != Coding.RAW and len(sample) < len(stream):
        # Where zstd wins it is through long repeats, and by a wide margin.
        rate = len(zstd.compress(sample, 1, monitor)) / len(sample)
        if rate * len(stream) > 0.85 * len(coded.payload):
            return coded
    compressed = zstd.compress(stream, settings.level.zstd_level, monitor)
    return CodedStream(Coding.ZSTD, compressed) if len(compressed) < len(coded.payload) else coded


def pack_streams(streams: Iterable[CodedStream]) -> list[bytes | memoryview]:
    """A mask of the streams that are not empty, then each of those."""
    present = 0
    parts = []
    for index, (coding, payload) in enumerate(streams):
        if payload:
            present |= 1 << index
            more = varint(coding - _CONTINUED) if coding >= _CONTINUED else b""
            length = len(more) + len(payload)
            parts += [varint(length << _CODING_BITS | min(coding, _CONTINUED)) + more, payload]
    return [varint(present), *parts]


def parse_streams(cursor: Cursor, count: int) -> list[CodedStream]:
    present = cursor.number()
    if present >> count:
        raise damaged("a block lists a stream that does not exist")
    streams = [EMPTY] * count
    for index in range(present.bit_length()):
        if present >> index & 1:
            length, coding = divmod(cursor.number(), 1 << _CODING_BITS)
            payload = cursor.take(length)
            if coding == _CONTINUED:
                stored = Cursor(payload)
                coding, payload = coding + stored.number(), stored.rest()
            streams[index] = CodedStream(coding, payload)
    return streams


def decode_streams(
    streams: Sequence[CodedStream], block_size: int, monitor: Monitor
) -> list[bytes | memoryview]:
    # No byte of content puts more than four bytes into the streams.
    room = 4 * block_size + 64
    decoded = []
    for coding, payload in streams:
        if coding in QUALITY_CODINGS:
            raise damaged("a stream that holds no qualities is coded as if it did")
        if coding not in _DECODERS:
            raise too_new(f"stream coding {_CONTINUED}, model {coding - _CONTINUED}")
        decoded.append(_DECODERS[coding](payload, room, monitor))
        room = max(0, room - len(decoded[-1]))
    return decoded
