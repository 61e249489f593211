"""The ways to take text apart into bases and side streams, and the choice among them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .._bases import Bases
from .._levels import Settings
from .._native import Monitor, seq
from .frames import Kind
from .streams import CodedStream, decode_streams, pack_streams

Streams = Sequence[bytes | memoryview]

# Below this share of nucleotides, splitting is not worth trying.
_LEAST_NUCLEOTIDE_SHARE = 0.05
# A split block this much smaller than its content, and mostly bases, is out of zstd's reach.
_CLEAR_WIN_RATIO = 0.3


class Splitting(NamedTuple):
    kind: Kind
    stream_labels: Sequence[str]
    """For each side stream, the heading under which `info` counts it."""
    split: Callable[[memoryview, Monitor], tuple[bytes, int, Sequence[bytes]]]
    join: Callable[[Bases, Streams, int], bytes]
    record_starts: Callable[[Streams], bytes]

    def pack(
        self, streams: Sequence[bytes], settings: Settings, threads: int, monitor: Monitor
    ) -> list[bytes]:
        return pack_streams(streams, settings, monitor)

    def unpack(
        self, streams: Sequence[CodedStream], block_size: int, threads: int, monitor: Monitor
    ) -> Streams:
        return decode_streams(streams, block_size)

    def wins_clearly(self, block_size: int, bases: int, coded_size: int, level: int) -> bool:
        """Whether trying zstd on the same block would be a waste of time."""
        return 2 * bases >= block_size and coded_size <= _CLEAR_WIN_RATIO * block_size


_FASTA = Splitting(
    Kind.SEQUENCE,
    ("names", *["layout"] * 3, "case", *["exceptions"] * 4),
    seq.split,
    seq.join,
    seq.record_starts,
)

SPLITTINGS = {splitting.kind: splitting for splitting in (_FASTA,)}


def choose_splitting(text: memoryview) -> Splitting | None:
    """`None` for data that is not nucleotides."""
    return _FASTA if seq.nucleotide_share(text) >= _LEAST_NUCLEOTIDE_SHARE else None
