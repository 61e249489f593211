"""Splits FASTA, or bare sequence, into bases and side streams: the SEQUENCE block."""

from __future__ import annotations

from collections.abc import Sequence

from .._bases import Bases
from .._errors import damaged
from .._native import Monitor, seq
from .._settings import Settings
from .frames import Kind
from .streams import (
    EMPTY,
    LAYOUT_STREAM,
    NAME_STREAM,
    RESIDUE_STREAMS,
    CodedStream,
    Coding,
    Streams,
    decode_streams,
    encode_streams,
    pack_streams,
)

_GAPS, _RUNS = 6, 7
# In a soft-masked genome, the mixing model would take three times as long as the bases to decode.
_CASE_STREAM = RESIDUE_STREAMS[0]._replace(fast_model=Coding.REPEATED_NUMBERS, large_bytes=2 << 10)
# In a larger alignment, the general models would take longer than all the rest, and lose.
_MAX_MODELLED_GAP_BYTES = 16 << 10


class FastaSplitter:
    kind = Kind.SEQUENCE
    _STREAMS = (NAME_STREAM, *[LAYOUT_STREAM] * 3, _CASE_STREAM, *RESIDUE_STREAMS[1:])
    stream_labels = tuple(stream.label for stream in _STREAMS)

    def split(self, text: memoryview, monitor: Monitor) -> tuple[bytes, int, Sequence[bytes]]:
        return seq.split(text, monitor)

    def pack(
        self,
        bases: Bases,
        streams: Sequence[bytes],
        settings: Settings,
        threads: int,
        monitor: Monitor,
    ) -> list[bytes | memoryview]:
        if (columns := seq.encode_columns(streams, monitor)) is None:
            return pack_streams(encode_streams(streams, self._STREAMS, settings, monitor))
        kinds = [*self._STREAMS]
        if len(streams[_GAPS]) > _MAX_MODELLED_GAP_BYTES:
            kinds[_GAPS:] = [kind._replace(model=None, fast_model=None) for kind in kinds[_GAPS:]]
        coded = encode_streams(streams, kinds, settings, monitor)
        if len(columns) < len(coded[_GAPS].payload) + len(coded[_RUNS].payload):
            coded[_GAPS], coded[_RUNS] = CodedStream(Coding.COLUMNS, columns), EMPTY
        return pack_streams(coded)

    def unpack(self, coded: Sequence[CodedStream], block_size: int, monitor: Monitor) -> Streams:
        if coded[_GAPS].coding != Coding.COLUMNS:
            return decode_streams(coded, block_size, monitor)
        if coded[_RUNS].payload:
            raise damaged("a block has the lengths of its gaps twice")
        streams = decode_streams([*coded[:_GAPS], EMPTY, *coded[_RUNS:]], block_size, monitor)
        streams[_GAPS], streams[_RUNS] = seq.decode_columns(
            coded[_GAPS].payload, block_size, monitor
        )
        return streams

    def unpack_rest(
        self,
        coded: Sequence[CodedStream],
        streams: Streams,
        bases: Bases,
        block_size: int,
        threads: int,
        monitor: Monitor,
    ) -> Streams:
        return streams

    def join(self, bases: Bases, streams: Streams, size: int) -> bytes:
        return seq.join(bases, streams, size)

    def record_starts(self, streams: Streams) -> bytes:
        return seq.record_starts(streams)

    def surely_beats_zstd(self, block_size: int, bases: int, coded_size: int) -> bool:
        return 2 * bases >= block_size and coded_size <= 0.3 * block_size
