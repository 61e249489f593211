from collections.abc import Sequence
from typing import Literal

from typing_extensions import Buffer

from .._bases import Bases
from . import Monitor

def holds_records(text: Buffer) -> bool: ...
def holds_fasta_reads(text: Buffer) -> bool: ...
def split(text: Buffer, monitor: Monitor) -> tuple[bytes, int, list[bytes]]: ...
def join(bases: Bases, streams: Sequence[Buffer], size: int) -> bytes: ...
def measure(streams: Sequence[Buffer], size: int, period: int) -> tuple[list[int], int] | None: ...
def select(text: Buffer, line: int, kept: list[bool]) -> tuple[bytes, int]: ...
def encode_qualities(
    model: Literal["quick", "tree", "light", "thorough"],
    bases: Bases,
    streams: Sequence[Buffer],
    threads: int,
    monitor: Monitor,
) -> bytes: ...
def decode_qualities(
    coded: tuple[Literal["tree", "mixing"], Buffer],
    bases: Bases,
    streams: Sequence[Buffer],
    limit: int,
    threads: int,
    monitor: Monitor,
) -> bytes: ...
def record_starts(streams: Sequence[Buffer]) -> bytes: ...
