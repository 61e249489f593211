"""What a splitter of text into bases and side streams must do, and which one suits a text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from .._bases import Bases
from .._native import Monitor, fastq, seq
from .._settings import Settings
from .fasta import FastaSplitter
from .fastq import FastqSplitter
from .frames import Kind
from .streams import (
    CodedStream,
    Streams,
)

# Below this share of nucleotides, splitting is not worth trying.
_MIN_NUCLEOTIDE_SHARE = 0.05


class Splitter(Protocol):
    """Encoding is `split` then `pack`; decoding is `unpack`, `unpack_rest`, then `join`."""

    kind: Kind
    stream_labels: tuple[str, ...]
    """For each side stream, the heading under which `info` counts it."""

    def split(self, text: memoryview, monitor: Monitor) -> tuple[bytes, int, Sequence[bytes]]:
        """The packed bases, their number and the side streams."""

    def pack(
        self,
        bases: Bases,
        streams: Sequence[bytes],
        settings: Settings,
        threads: int,
        monitor: Monitor,
    ) -> list[bytes | memoryview]:
        """Codes the side streams, and returns the pieces that the frame stores.

        Qualities are predicted from `bases`: the block's own or, if those are to be decoded after
        the qualities, `blank_bases`.
        """

    def unpack(self, coded: Sequence[CodedStream], block_size: int, monitor: Monitor) -> Streams:
        """Decodes the side streams, but leaves empty those that need the bases."""

    def unpack_rest(
        self,
        coded: Sequence[CodedStream],
        streams: Streams,
        bases: Bases,
        block_size: int,
        threads: int,
        monitor: Monitor,
    ) -> Streams:
        """Completes the `streams` from `unpack`, given the bases that `pack` was given."""

    def join(self, bases: Bases, streams: Streams, size: int) -> bytes:
        """The original text, which is `size` bytes long."""

    def record_starts(self, streams: Streams) -> bytes:
        """The base at which each record begins, as little-endian 32-bit numbers."""

    def surely_beats_zstd(self, block_size: int, bases: int, coded_size: int) -> bool:
        """Whether trying zstd on the same block would be a waste of time."""


SPLITTERS: dict[Kind, Splitter] = {Kind.SEQUENCE: FastaSplitter(), Kind.READS: FastqSplitter()}


def choose_splitter(text: memoryview) -> Splitter | None:
    """`None` for data that is neither reads nor nucleotides."""
    if fastq.holds_records(text):
        return SPLITTERS[Kind.READS]
    is_nucleotides = seq.nucleotide_share(text) >= _MIN_NUCLEOTIDE_SHARE
    return SPLITTERS[Kind.SEQUENCE] if is_nucleotides else None
