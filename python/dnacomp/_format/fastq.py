"""Splits FASTQ into bases and side streams: the READS block of `docs/format/reads.md`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal

from .._bases import Bases
from .._levels import Level
from .._native import Monitor, fastq
from .._native import streams as stream_models
from .._settings import Settings
from .frames import Kind
from .streams import (
    EMPTY,
    QUALITY_CODINGS,
    RESIDUE_STREAMS,
    CodedStream,
    Coding,
    StreamKind,
    Streams,
    decode_streams,
    encode_streams,
    pack_streams,
    smallest_coding,
)

# Below this count the mixing model takes no noticeable time, and stored tables would weigh more.
_MANY_QUALITIES = 256 << 10
# Below this count the tree has no chance against the mixing model.
_MIN_QUALITIES_FOR_TREE = 32 << 10

_NAMES = StreamKind("names", Coding.NAMES, Coding.NAME_FIELDS, 64 << 10)
_LAYOUT = StreamKind("layout", Coding.NUMBERS, Coding.REPEATED_NUMBERS, 4 << 10)
_STRAY = StreamKind("other", None, Coding.TEXT)
# Reads have many short runs of no-calls, so all but the symbols get the fast model of numbers.
_RESIDUES = (
    *(_LAYOUT._replace(label=kind.label) for kind in RESIDUE_STREAMS[:-1]),
    RESIDUE_STREAMS[-1],
)


class FastqSplitter:
    kind = Kind.READS
    # Names; lengths, steps, endings and layout; notes; stray text; residues. Qualities come last.
    _STREAMS = (_NAMES, *[_LAYOUT] * 4, _NAMES, _STRAY, *_RESIDUES)
    stream_labels = (*(stream.label for stream in _STREAMS), "qualities")

    def split(self, text: memoryview, monitor: Monitor) -> tuple[bytes, int, Sequence[bytes]]:
        return fastq.split(text, monitor)

    def pack(
        self,
        bases: Bases,
        streams: Sequence[bytes],
        settings: Settings,
        threads: int,
        monitor: Monitor,
    ) -> list[bytes | memoryview]:
        *others, qualities = streams
        coded = encode_streams(others, self._STREAMS, settings, monitor)
        if qualities:
            candidates = _code_qualities(bases, streams, settings.level, threads, monitor)
            best = min(candidates, key=lambda candidate: len(candidate.payload))
            coded.append(smallest_coding(best, qualities, settings, monitor))
        return pack_streams(coded)

    def unpack(self, coded: Sequence[CodedStream], block_size: int, monitor: Monitor) -> Streams:
        *others, qualities = coded
        if qualities.coding in QUALITY_CODINGS:
            qualities = EMPTY
        return decode_streams([*others, qualities], block_size, monitor)

    def unpack_rest(
        self,
        coded: Sequence[CodedStream],
        streams: Streams,
        bases: Bases,
        block_size: int,
        threads: int,
        monitor: Monitor,
    ) -> Streams:
        coding, payload = coded[-1]
        if coding not in QUALITY_CODINGS:
            return streams
        # Each quality has a residue, so they are at most half of the text.
        limit = block_size // 2
        model: Literal["tree", "mixing"] = "tree" if coding == Coding.QUALITY_TREE else "mixing"
        qualities = fastq.decode_qualities(
            (model, payload), bases, streams, limit, threads, monitor
        )
        return [*streams[:-1], qualities]

    def join(self, bases: Bases, streams: Streams, size: int) -> bytes:
        return fastq.join(bases, streams, size)

    def record_starts(self, streams: Streams) -> bytes:
        return fastq.record_starts(streams)

    def surely_beats_zstd(self, block_size: int, bases: int, coded_size: int) -> bool:
        # zstd may win on a small block, where the models' headers weigh more, and on one with so
        # few bases that it is hardly FASTQ.
        return block_size >= 256 << 10 and 8 * bases >= block_size and 2 * coded_size <= block_size


def _code_qualities(
    bases: Bases, streams: Sequence[bytes], level: Level, threads: int, monitor: Monitor
) -> Iterator[CodedStream]:
    """The qualities under each coder that the level tries."""
    count = len(streams[-1])
    if level.qualities == "rans":
        yield CodedStream(Coding.RANS, stream_models.encode_rans(streams[-1], monitor))
        return
    if not (level.prefers_fast_models and count >= _MANY_QUALITIES):
        size: Literal["light", "thorough"] = (
            "thorough" if level.qualities == "thorough" else "light"
        )
        payload = fastq.encode_qualities(size, bases, streams, threads, monitor)
        yield CodedStream(Coding.QUALITIES, payload)
    if count >= _MIN_QUALITIES_FOR_TREE:
        payload = fastq.encode_qualities("tree", bases, streams, threads, monitor)
        yield CodedStream(Coding.QUALITY_TREE, payload)
