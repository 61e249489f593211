"""Decodes the side streams of a block."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .._bases import Bases
from .._errors import damaged, too_new
from .._format.blocks import SplitBlock
from .._format.frames import Kind
from .._format.streams import (
    CONTINUED_CODING,
    EMPTY,
    FASTA_GAPS,
    FASTA_RUNS,
    CodedStream,
    Coding,
    Streams,
)
from .._native import Monitor, fastq, seq, zstd
from .._native import streams as stream_models
from .._typing import Literal

# These codings predict from a block's lengths and residues, so they are decoded last.
_QUALITY_MODELS: dict[int, Literal["tree", "mixing"]] = {
    Coding.QUALITIES: "mixing",
    Coding.QUALITY_TREE: "tree",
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
    Coding.NAME_COLUMNS: stream_models.decode_name_columns,
}


def side_streams(block: SplitBlock, monitor: Monitor) -> Streams:
    """Decodes the streams, except qualities that depend on the bases: see `with_qualities`."""
    coded = [*block.streams]
    if block.kind is not Kind.SEQUENCE:
        if coded[-1].coding in _QUALITY_MODELS:
            coded[-1] = EMPTY
    elif (gaps := coded[FASTA_GAPS]).coding == Coding.COLUMNS:
        if coded[FASTA_RUNS].payload:
            raise damaged("a block has the lengths of its gaps twice")
        coded[FASTA_GAPS] = EMPTY
        streams = _decode_each(coded, block.size, monitor)
        streams[FASTA_GAPS : FASTA_RUNS + 1] = seq.decode_columns(gaps.payload, block.size, monitor)
        return streams
    return _decode_each(coded, block.size, monitor)


def one_stream(block: SplitBlock, number: int, monitor: Monitor) -> bytes | memoryview:
    """A side stream that needs no other."""
    return _decode_each([block.streams[number]], block.size, monitor)[0]


def with_qualities(
    block: SplitBlock, streams: Streams, bases: Bases, threads: int, monitor: Monitor
) -> Streams:
    """Completes `streams`, given the bases from which the encoder predicted the qualities."""
    coding, payload = block.streams[-1]
    if coding not in _QUALITY_MODELS:
        return streams
    # Each quality has a residue, so qualities are at most half of the text.
    coded, limit = (_QUALITY_MODELS[coding], payload), block.size // 2
    return [*streams[:-1], fastq.decode_qualities(coded, bases, streams, limit, threads, monitor)]


def _decode_each(
    streams: Sequence[CodedStream], block_size: int, monitor: Monitor
) -> list[bytes | memoryview]:
    # A bound on the decoded streams together: a byte of content adds at most four bytes to them.
    room = 4 * block_size + 64
    decoded = []
    for coding, payload in streams:
        if coding in _QUALITY_MODELS:
            raise damaged("a stream that holds no qualities is coded as if it did")
        if coding not in _DECODERS:
            raise too_new(f"stream coding {CONTINUED_CODING}, model {coding - CONTINUED_CODING}")
        decoded.append(_DECODERS[coding](payload, room, monitor))
        room = max(0, room - len(decoded[-1]))
    return decoded
