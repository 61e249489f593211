from collections.abc import Callable, Sequence
from typing import final

from typing_extensions import Buffer

from .._bases import Bases
from . import Monitor

@final
class Encoder:
    def __new__(
        cls, effort: str, max_seed_bytes: int, reference: Buffer, threads: int, monitor: Monitor
    ) -> Encoder: ...
    def consensus(
        self, parts: Sequence[Bases], threads: int, monitor: Monitor
    ) -> tuple[bytes, int]: ...
    def encode(
        self, parts: Sequence[Bases], is_seekable: bool, threads: int, monitor: Monitor
    ) -> tuple[bytes, bytes]: ...
    def resume(self, coded: tuple[Buffer, int, Buffer], threads: int, monitor: Monitor) -> None: ...

@final
class Chain:
    def __new__(cls, reference: Buffer) -> Chain: ...
    def decode(
        self, coded: tuple[Buffer, int, Buffer], salvages: bool, threads: int, monitor: Monitor
    ) -> None: ...
    def skip(self, count: int) -> None: ...
    def read(self, start: int, count: int) -> bytes: ...
    def lost(self, start: int, count: int) -> bytes | None: ...

@final
class Tracer:
    def __new__(
        cls,
        reference: Buffer,
        superblocks: Sequence[tuple[Buffer, int]],
        read_pieces: Callable[[int, int, int], Buffer],
        expect: Callable[[list[tuple[int, int, int]]], object] | None,
        threads: int,
        cache_bytes: int,
    ) -> Tracer: ...
    def read(self, start: int, count: int, monitor: Monitor) -> bytes | None: ...

def counts(head: Buffer, count: int) -> tuple[int, int]: ...
def bytes_before(
    coded: tuple[Buffer, int, Buffer], origin: int, positions: list[int]
) -> list[float]: ...
def repeated_share(bases: Bases, monitor: Monitor) -> float: ...
