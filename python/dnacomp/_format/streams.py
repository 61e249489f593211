"""Side streams: everything in a block beside its bases. Each is stored with its coding."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import IntEnum

from .._errors import damaged
from .._typing import NamedTuple
from .._varint import Cursor, varint
from .frames import Kind

_CODING_BITS = 3
CONTINUED_CODING = 7
"""An escape for codings from 7 on: the payload begins with the real coding minus 7, as a varint."""

_RESIDUES = ("case", *["exceptions"] * 4)
STREAM_LABELS = {
    Kind.SEQUENCE: ("names", *["layout"] * 3, *_RESIDUES),
    Kind.READS: ("names", *["layout"] * 4, "names", "other", *_RESIDUES, "qualities"),
}
"""For each side stream of a kind of block, the heading under which `info` counts the stream."""
FASTA_STEPS, FASTA_LENGTHS, FASTA_CASE, FASTA_GAPS, FASTA_RUNS = 1, 2, 4, 6, 7
FASTQ_LENGTHS, FASTQ_STEPS, FASTQ_GAPS, FASTQ_RUNS, FASTQ_SYMBOLS = 1, 2, 9, 10, 11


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
    """For an alignment: one payload codes both the FASTA_GAPS and the FASTA_RUNS stream."""
    NAME_COLUMNS = 12


class CodedStream(NamedTuple):
    coding: int
    payload: bytes | memoryview


Streams = Sequence[bytes | memoryview]

EMPTY = CodedStream(Coding.RAW, b"")


def pack_streams(streams: Iterable[CodedStream]) -> list[bytes | memoryview]:
    """A bit mask of the non-empty streams, then the length, coding and payload of each."""
    present = 0
    parts = []
    for index, (coding, payload) in enumerate(streams):
        if payload:
            present |= 1 << index
            more = varint(coding - CONTINUED_CODING) if coding >= CONTINUED_CODING else b""
            length = len(more) + len(payload)
            parts += [
                varint(length << _CODING_BITS | min(coding, CONTINUED_CODING)) + more,
                payload,
            ]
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
            if coding == CONTINUED_CODING:
                stored = Cursor(payload)
                coding, payload = coding + stored.number(), stored.rest()
            streams[index] = CodedStream(coding, payload)
    return streams
