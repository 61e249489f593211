"""The ways to take text apart into bases and side streams, and the choice among them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

from .._bases import Bases
from .._levels import Settings
from .._native import Monitor, reads, seq
from .frames import Kind
from .streams import (
    EMPTY,
    CodedStream,
    Coding,
    decode_streams,
    encode_stream,
    pack_streams,
    unless_beaten,
)

Streams = Sequence[bytes | memoryview]

# Below this share of nucleotides, splitting is not worth trying.
_LEAST_NUCLEOTIDE_SHARE = 0.05

# Side streams: the heading under which `info` counts each, and the model that suits it.
_NAMES = ("names", Coding.NAMES)
_LAYOUT = ("layout", Coding.NUMBERS)
_RESIDUES = (("case", Coding.NUMBERS), *[("exceptions", Coding.NUMBERS)] * 4)


class Splitting(Protocol):
    kind: Kind
    stream_labels: tuple[str, ...]

    def split(self, text: memoryview, monitor: Monitor) -> tuple[bytes, int, Sequence[bytes]]:
        """The packed bases, their number and the side streams."""

    def pack(
        self, streams: Sequence[bytes], settings: Settings, threads: int, monitor: Monitor
    ) -> list[bytes | memoryview]: ...

    def unpack(
        self, streams: Sequence[CodedStream], block_size: int, threads: int, monitor: Monitor
    ) -> Streams: ...

    def join(self, bases: Bases, streams: Streams, size: int) -> bytes: ...

    def record_starts(self, streams: Streams) -> bytes: ...

    def wins_clearly(self, block_size: int, bases: int, coded_size: int) -> bool:
        """Whether trying zstd on the same block would be a waste of time."""


def _encode_streams(
    streams: Sequence[bytes],
    kinds: Sequence[tuple[str, Coding | None]],
    settings: Settings,
    monitor: Monitor,
) -> list[CodedStream]:
    coded = []
    for stream, (_, model) in zip(streams, kinds, strict=True):
        if not settings.models_streams:
            model = Coding.NAME_EDITS if model is Coding.NAMES else None
        coded.append(encode_stream(stream, model, settings, monitor) if stream else EMPTY)
    return coded


class _Fasta:
    kind = Kind.SEQUENCE
    _STREAMS = (_NAMES, *[_LAYOUT] * 3, *_RESIDUES)
    stream_labels = tuple(label for label, _ in _STREAMS)

    def split(self, text: memoryview, monitor: Monitor) -> tuple[bytes, int, Sequence[bytes]]:
        return seq.split(text, monitor)

    def pack(
        self, streams: Sequence[bytes], settings: Settings, threads: int, monitor: Monitor
    ) -> list[bytes | memoryview]:
        return pack_streams(_encode_streams(streams, self._STREAMS, settings, monitor))

    def unpack(
        self, streams: Sequence[CodedStream], block_size: int, threads: int, monitor: Monitor
    ) -> Streams:
        return decode_streams(streams, block_size, monitor)

    def join(self, bases: Bases, streams: Streams, size: int) -> bytes:
        return seq.join(bases, streams, size)

    def record_starts(self, streams: Streams) -> bytes:
        return seq.record_starts(streams)

    def wins_clearly(self, block_size: int, bases: int, coded_size: int) -> bool:
        return 2 * bases >= block_size and coded_size <= 0.3 * block_size


class _SplitReads(list[bytes]):
    """Side streams, and the bases that the model of qualities looks at."""

    bases: Bases


class _UnpackedReads(list[bytes | memoryview]):
    """Side streams whose qualities cannot be decoded until the residues are known."""

    decode_qualities: Callable[[tuple[bytes | memoryview, bytes]], bytes]


class _Fastq:
    kind = Kind.READS
    _STREAMS = (_NAMES, *[_LAYOUT] * 4, _NAMES, ("other", None), *_RESIDUES)
    stream_labels = (*(label for label, _ in _STREAMS), "qualities")
    _LENGTHS = 1
    _FIRST_THOROUGH_LEVEL = 7

    def split(self, text: memoryview, monitor: Monitor) -> tuple[bytes, int, Sequence[bytes]]:
        packed, length, found = reads.split(text, monitor)
        streams = _SplitReads(found)
        streams.bases = Bases(packed, length)
        return packed, length, streams

    def pack(
        self, streams: Sequence[bytes], settings: Settings, threads: int, monitor: Monitor
    ) -> list[bytes | memoryview]:
        assert isinstance(streams, _SplitReads)
        *others, qualities = streams
        coded = _encode_streams(others, self._STREAMS, settings, monitor)
        if not qualities:
            return pack_streams(coded)
        if settings.models_streams:
            known = (streams[self._LENGTHS], reads.residues(streams.bases, streams, len(qualities)))
            # Threads share parts of two to the given power qualities, but each part learns afresh.
            effort = (True, 25) if settings.level >= self._FIRST_THOROUGH_LEVEL else (False, 24)
            payload = reads.encode_qualities(qualities, known, effort, threads, monitor)
            modelled = CodedStream(Coding.QUALITIES, payload)
        else:
            modelled = CodedStream(Coding.RANS, reads.encode_rans(qualities, monitor))
        coded.append(unless_beaten(modelled, qualities, settings, monitor))
        return pack_streams(coded)

    def unpack(
        self, streams: Sequence[CodedStream], block_size: int, threads: int, monitor: Monitor
    ) -> Streams:
        *others, qualities = streams
        if qualities.coding != Coding.QUALITIES:
            return decode_streams(streams, block_size, monitor)
        unpacked = _UnpackedReads(decode_streams([*others, EMPTY], block_size, monitor))
        unpacked.decode_qualities = partial(
            reads.decode_qualities, qualities.payload, threads=threads, monitor=monitor
        )
        return unpacked

    def join(self, bases: Bases, streams: Streams, size: int) -> bytes:
        residues = reads.residues(bases, streams, size // 2)
        if isinstance(streams, _UnpackedReads):
            streams = [*streams[:-1], streams.decode_qualities((streams[self._LENGTHS], residues))]
        return reads.join(residues, streams, size)

    def record_starts(self, streams: Streams) -> bytes:
        return reads.record_starts(streams)

    def wins_clearly(self, block_size: int, bases: int, coded_size: int) -> bool:
        # Below this size, tables and headers count; below this share, it is not really FASTQ.
        return block_size >= 256 << 10 and 8 * bases >= block_size and 2 * coded_size <= block_size


SPLITTINGS: dict[Kind, Splitting] = {Kind.SEQUENCE: _Fasta(), Kind.READS: _Fastq()}


def choose_splitting(text: memoryview) -> Splitting | None:
    """`None` for data that is neither reads nor nucleotides."""
    if reads.holds_records(text):
        return SPLITTINGS[Kind.READS]
    is_nucleotides = seq.nucleotide_share(text) >= _LEAST_NUCLEOTIDE_SHARE
    return SPLITTINGS[Kind.SEQUENCE] if is_nucleotides else None
