from collections.abc import Sequence
from typing import final

from typing_extensions import Buffer

from . import Monitor

WINDOW_BYTES: int
MAX_CONTENT_BYTES: int
MAX_FILE_BYTES: int

@final
class Splitter:
    def __new__(cls, segment_bytes: int) -> Splitter: ...
    def feed(self, data: Buffer) -> None: ...
    def next_segment(self) -> Segment | None: ...
    def damage(self) -> str | None: ...

@final
class Segment:
    def content(self) -> bytes: ...
    @property
    def content_size(self) -> int: ...
    def recipes(self, monitor: Monitor) -> list[tuple[int, int, bytes, bytes]]: ...

def is_matcher(number: int) -> bool: ...
def rebuild(
    recipe: tuple[int, int, Buffer, Buffer],
    text: Sequence[Buffer],
    monitor: Monitor,
) -> bytes: ...
