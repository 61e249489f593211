from collections.abc import Sequence
from typing import Self, final

from typing_extensions import Buffer

from .._bases import Bases
from .._methods.fcm.header import Model
from . import Monitor

MAX_ORDER: int
MAX_BLOCK: int

# Costs come as native unsigned 64-bit numbers of 2**-24 bits.

@final
class Encoder:
    def __new__(cls, bases: Bases, models: Sequence[Model], block: int) -> Self: ...
    def score(self, blocks: int) -> bytes: ...
    def code(self, winners: Buffer, monitor: Monitor) -> None: ...
    def finish(self) -> bytes: ...

def block_costs(bases: Bases, model: Model, block: int, stride: int, monitor: Monitor) -> bytes: ...
def decode(
    stream: Buffer, models: Sequence[Model], block: int, count: int, monitor: Monitor
) -> bytes: ...
def memory(model: Model, count: int) -> int: ...
