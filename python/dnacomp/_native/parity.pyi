from collections.abc import Sequence
from typing import TypeAlias, final

from typing_extensions import Buffer

_Shape: TypeAlias = tuple[int, int, int]

@final
class StripeEncoder:
    def __new__(cls, shape: _Shape, columns: int) -> StripeEncoder: ...
    def update(self, data: Buffer) -> None: ...
    def finish(self) -> tuple[bytes, bytes]: ...

def encode(shape: _Shape, data: Buffer) -> bytes: ...
def restore(
    shape: _Shape,
    missing: Sequence[int],
    data: Sequence[tuple[int, Buffer]],
    parity: Sequence[tuple[int, Buffer]],
) -> bytes: ...
def flipped_bit(shard: Buffer, checksum: int, seed: int) -> int | None: ...
