"""Keeps text no larger than gzip makes it.

zstd nearly always beats gzip. It loses on text of few distinct characters and only short matches,
such as tables of numbers, which a model of the last few characters suits better.
"""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from typing import NamedTuple

from .._bases import Bases
from .._format.blocks import CodedBases
from .._format.frames import Kind
from .._format.streams import pack_streams
from .._levels import Level
from .._methods.twobit import plain
from .._native import Monitor, seq, zstd
from .streams import encode_fasta_streams

_SAMPLES = 8
_SAMPLE_BYTES = 64 << 10
_DEFLATE_WINDOW_BYTES = 32 << 10
# An archive's frames take about this much more than gzip's header and trailer.
_FRAMING_BYTES = 16
# gzip's size is only estimated, so a block must be below this fraction of the estimate.
_MARGIN = 0.99
_SLOWEST_ZSTD_LEVEL = 19


class Candidate(NamedTuple):
    """One way to code a block: its frame's kind, and what follows the block's head."""

    kind: Kind
    parts: Sequence[bytes | memoryview]

    @property
    def size(self) -> int:
        return sum(map(len, self.parts))


def below_gzip(block: memoryview, body: Candidate, level: Level, monitor: Monitor) -> Candidate:
    """`body`, or a smaller one from slower coders if `block` is text on which gzip would win."""
    if not level.models_streams or 0 in bytes(block[:_SAMPLE_BYTES]):
        return body
    gzip_size = _deflated_size(block) - _FRAMING_BYTES
    if body.size > _MARGIN * gzip_size:
        body = min(body, _as_sequence(block, level, monitor), key=lambda one: one.size)
    if body.size > gzip_size:
        compressed = zstd.compress(block, _SLOWEST_ZSTD_LEVEL, monitor)
        body = min(body, Candidate(Kind.ZSTD, [compressed]), key=lambda one: one.size)
    return body


def _deflated_size(block: memoryview) -> int:
    """The block's size at gzip's default level, estimated from samples if the block is large."""
    if len(block) <= _SAMPLES * _SAMPLE_BYTES:
        return len(zlib.compress(block, 6, -zlib.MAX_WBITS))
    spacing = len(block) // _SAMPLES
    size = 0
    for end in range(spacing, len(block) + 1, spacing):
        start = end - _SAMPLE_BYTES
        before = bytes(block[max(0, start - _DEFLATE_WINDOW_BYTES) : start])
        deflater = zlib.compressobj(6, zlib.DEFLATED, -zlib.MAX_WBITS, zdict=before)
        size += len(deflater.compress(block[start:end]) + deflater.flush())
    return size * spacing // _SAMPLE_BYTES


def _as_sequence(block: memoryview, level: Level, monitor: Monitor) -> Candidate:
    """Splits any text as FASTA, which makes most bytes exceptions, coded by the TEXT model."""
    packed, length, streams = seq.split(block, monitor)
    coded = CodedBases(length, None, *plain(Bases(packed, length)))
    side = pack_streams(encode_fasta_streams(streams, level, monitor))
    return Candidate(Kind.SEQUENCE, [*side, *coded.pack(len(block))])
