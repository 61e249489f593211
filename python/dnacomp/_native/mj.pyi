from typing_extensions import Buffer

from .._bases import Bases
from .._methods.mj import Variant
from . import Monitor

MAX_ORDER: int
MAX_WINDOW: int

def encode(bases: Bases, variant: Variant, monitor: Monitor) -> tuple[bytes, int, int, int]: ...
def decode(stream: Buffer, variant: Variant, count: int, monitor: Monitor) -> bytes: ...
def scan(
    residues: Buffer, window: int, step: int, scoring: str, threshold: float, monitor: Monitor
) -> list[tuple[int, int, float, str]]: ...
