"""Chooses how the qualities of reads are coded."""

from __future__ import annotations

from collections.abc import Callable

from .._levels import Settings
from .._native import Monitor, reads, zstd
from .streams import CodedStream, Coding, unless_zstd_wins

_FIRST_THOROUGH_LEVEL = 7
# Threads share parts of two to this power qualities. Each part has to learn afresh.
_PART_BITS, _THOROUGH_PART_BITS = 24, 25
_SAMPLE_SIZE = 32 << 10
# On long repeats, zstd's lead grows far beyond what a sample shows.
_SAMPLE_MARGIN = 1.05


def encode_qualities(
    qualities: bytes,
    lengths_and_residues: Callable[[], tuple[bytes, bytes]],
    settings: Settings,
    threads: int,
    monitor: Monitor,
) -> CodedStream:
    best = CodedStream(Coding.RAW, qualities)
    if not qualities:
        return best
    if settings.models_streams:
        thorough = settings.level >= _FIRST_THOROUGH_LEVEL
        effort = (thorough, _THOROUGH_PART_BITS if thorough else _PART_BITS)
        payload = reads.encode_qualities(
            qualities, lengths_and_residues(), effort, threads, monitor
        )
        coded = CodedStream(Coding.QUALITIES, payload)
    else:
        coded = CodedStream(Coding.RANS, reads.encode_rans(qualities, monitor))
    if len(coded.payload) < len(qualities):
        best = coded

    # Simulated and duplicated reads repeat whole lines, which only zstd sees.
    size = _SAMPLE_SIZE << 7 if settings.models_streams else _SAMPLE_SIZE
    sample = memoryview(qualities)[:size]
    rate = len(zstd.compress(sample, 1, monitor)) / len(sample)
    if rate * len(qualities) > _SAMPLE_MARGIN * len(best.payload):
        return best
    return unless_zstd_wins(best, qualities, settings.zstd_level, monitor)
