"""What a method gives the container, and what it gets. Methods see only A, C, G and T."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from .._bases import Bases
from .._native import Monitor
from .._typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

if TYPE_CHECKING:
    from .._levels import Level
    from .options import Option

Opened = TypeVar("Opened")


class Tables:
    """Probability tables that the small blocks of a batch share: the body of a TABLES frame."""

    def __init__(self, payload: bytes | memoryview) -> None:
        self.payload = payload
        self.saved_bytes = 0
        """How many bytes the tables have saved in the blocks that were coded with them."""
        self._opened: dict[object, Any] = {}

    def opened(self, opener: Callable[[bytes | memoryview], Opened]) -> Opened:
        """`opener(payload)`, computed once for all the blocks."""
        if opener not in self._opened:
            self._opened[opener] = opener(self.payload)
        found: Opened = self._opened[opener]
        return found


class Context(NamedTuple):
    """What a codec gets besides the bases. No codec's output depends on `threads`."""

    monitor: Monitor
    threads: int = 1
    window: Sequence[Bases] = ()
    """The reference, then the bases of the earlier blocks that this one may copy from."""
    record_starts: Callable[[], bytes] = bytes
    """Gives the base at which each record begins, as little-endian 32-bit numbers."""
    tables: Tables | None = None


class Coded(NamedTuple):
    """A block's coded bases, and the id of the codec that decodes them."""

    codec: int
    payload: bytes | memoryview


class Plan(NamedTuple):
    """How to encode: a method with its level and options applied."""

    encode: Callable[[Bases, Context], Coded]
    block_size: int
    """The most bytes of input in one block."""
    window_size: int = 0
    """The most bases in a block and its window together; 0 if blocks are independent."""
    batch_size: int = 4 << 20
    """Smaller blocks go to the threads in batches of about this size."""
    fit_tables: Callable[[Sequence[Bases], Context], Tables | None] | None = None
    """Fits tables to the blocks of a batch, before they are encoded."""
    cuts_fastq: bool = True
    """False makes each batch of FASTQ one block, since small blocks only serve region queries."""
    encodes_inline: bool = False
    """Whether a batch takes so little time that the calling thread may encode it."""
    skips_zstd: bool = False
    """Whether a block of mostly bases skips zstd, so that the size measures the method itself."""


class Method(NamedTuple):
    plan: Callable[[Level, Mapping[str, Any]], Plan]
    """Takes the level and a checked value for every option."""
    options: Sequence[Option] = ()
    takes_reference: bool = False


class Description(NamedTuple):
    memory: int
    """About how many bytes decoding allocates."""
    details: dict[str, Any]
    """What `info` shows about the payload: plain JSON values."""


class Codec(NamedTuple):
    """A payload format. Both functions raise `CorruptError` on an invalid payload."""

    name: str
    decode: Callable[[memoryview, int, Context], bytes | memoryview]
    """Takes the payload and the number of bases, and returns them packed."""
    describe: Callable[[memoryview, int, int], Description]
    """Takes the payload, the number of bases and the length of the window. It runs before every
    decode, to check the memory limit, so it reads headers only."""
    decodes_fast: bool = False
    """Whether a megabyte decodes in milliseconds."""
