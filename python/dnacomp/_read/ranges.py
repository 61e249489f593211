"""Any range of bytes of any content, from only the blocks that hold it. Any thread may call it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Generator, Sequence
from functools import partial
from itertools import accumulate

from .._bases import Bases
from .._format.blocks import SplitBlock
from .._format.frames import Kind
from .._io.source import Store
from .._native import Monitor
from .._pipeline import Job, Pipeline
from .._typing import TypeVar
from .block_store import BlockStore, StoredBlock
from .blocks import Content, join, memory_error_as_limit
from .cache import Cache, Category
from .decoding import Decoding
from .streams import side_streams

Item = TypeVar("Item")
Result = TypeVar("Result")

# Small blocks go to the threads in batches of about this size.
_JOB_BYTES = 2 << 20
# A pipeline runs a tiny job on the calling thread. But a tiny block may need a long chain of others
# or a large reference, so no job is declared that small.
_MIN_JOB_BYTES = 1 << 20

_TEXTS: Category[Content] = Category(4, len)


def run_on_threads(
    work: Callable[[Item, int, Monitor], Result],
    items: Sequence[Item],
    block_size: int,
    decoding: Decoding,
    *,
    is_quick: bool = False,
) -> Generator[Result, None, None]:
    """The result of `work` for each item in order. The calling thread waits, and so sees Ctrl-C.

    `is_quick` promises that the work on a tiny block is tiny too, and so needs no thread.
    """

    def run(batch: Sequence[Item], threads: int, monitor: Monitor) -> list[Result]:
        return [work(item, threads, monitor) for item in batch]

    count = max(1, _JOB_BYTES // max(1, block_size))
    # `memory_limit` is checked block by block, so with a limit only one job runs at a time.
    in_order = decoding.memory_limit is not None
    with (
        memory_error_as_limit(),
        Pipeline[list[Result]](decoding.threads, None, decoding.memory) as pipeline,
    ):
        for first in range(0, len(items), count):
            batch = items[first : first + count]
            size = max(0 if is_quick else _MIN_JOB_BYTES, len(batch) * block_size)
            job = Job(partial(run, batch), size, size, in_order)
            for results in pipeline.submit(job, last=first + count >= len(items)):
                yield from results
        for results in pipeline.drain():
            yield from results


class RangeReader:
    """The content of the archives in a store, end to end.

    The first range decodes only the bases that it needs. A caller who goes on to read the next
    members would repeat most of that work for each, so later ranges decode more and keep it.
    """

    def __init__(self, store: Store, decoding: Decoding, cache: Cache) -> None:
        self.blocks = BlockStore(store, decoding, cache)
        self.bounds = [0, *accumulate(location.size for location in self.blocks.locations)]
        """Where each block begins in the content, and then the content's size."""
        self._last_blocks: set[int] = set()
        """The blocks that the last range had to decode."""
        self._decoded_bytes = 0
        """The sizes of the blocks that all ranges so far had to decode."""

    def parts(self, start: int, end: int) -> list[tuple[int, range]]:
        """The blocks that hold the bytes from `start` to `end`, and which bytes of each block."""
        bounds, end = self.bounds, min(end, self.bounds[-1])
        numbers = range(bisect_right(bounds, start) - 1, bisect_left(bounds, end))
        return [
            (number, range(bounds[number + 1] - first)[max(0, start - first) : end - first])
            for number in (numbers if start < end else ())
            for first in [bounds[number]]
        ]

    def pieces(self, start: int, end: int) -> Generator[memoryview, None, None]:
        """The bytes from `start` to `end`, or to the end of the content if that comes first."""
        parts, locations = self.parts(start, end), self.blocks.locations
        if len(parts) == 1 and (text := self._cached(*parts[0])) is not None:
            yield text
            return
        # Once the ranges add up to a large request, the chain is decoded whole, and only once.
        request, revisited = end - start + self._decoded_bytes, self._last_blocks
        sizes = {number: locations[number].size for number, _ in parts}
        self._last_blocks = set(sizes)
        self._decoded_bytes += sum(sizes.values())

        def read(place: tuple[int, range], threads: int, monitor: Monitor) -> memoryview:
            return self.read_part(*place, request, threads, monitor, keeps=place[0] in revisited)

        yield from run_on_threads(read, parts, max(sizes.values(), default=0), self.blocks.decoding)

    def read_part(
        self,
        number: int,
        part: range,
        request: int,
        threads: int,
        monitor: Monitor,
        *,
        keeps: bool = False,
    ) -> memoryview:
        """The bytes `part` of a block. `request` is the caller's total of bytes over all blocks.

        With `keeps`, the whole block is decoded and cached even where a part could be traced.
        """
        if (cached := self._cached(number, part)) is not None:
            return cached
        stored = self.blocks.read(number)
        decode = partial(self.blocks.decode, stored, request, threads, monitor)
        text: Content | None = None
        if len(part) == stored.block.size:
            text = decode()
        elif not keeps:
            text = self._text_with_part(stored, part, request, threads, monitor)
        if text is None:
            text = self.blocks.cache.get(_TEXTS, self.blocks.locations[number].frame, decode)
        return memoryview(text)[part.start : part.stop]

    def _cached(self, number: int, part: range) -> memoryview | None:
        text = self.blocks.cache.find(_TEXTS, self.blocks.locations[number].frame)
        return None if text is None else memoryview(text)[part.start : part.stop]

    def _text_with_part(
        self, stored: StoredBlock, part: range, request: int, threads: int, monitor: Monitor
    ) -> bytes | None:
        """If a superblock allows it: the block's text, with the right bases only in `part`."""
        number, block, _ = stored
        if not isinstance(block, SplitBlock) or block.kind is not Kind.SEQUENCE:
            return None
        if (excerpt := block.excerpt) is None or excerpt.fillers:
            return None
        self.blocks.reserve_for(stored)
        # A byte's position among the bases is its position in the text, less at most the number
        # of the block's bytes that are not bases.
        first_byte = max(0, part.start - (block.size - excerpt.length)) // 4
        wanted = range(4 * first_byte, min(part.stop, excerpt.length))
        found = self.blocks.read_bases(number, excerpt, wanted, request, threads, monitor)
        packed = (bytes(first_byte) + found).ljust((excerpt.length + 3) // 4, b"\0")
        return join(block, Bases(packed, excerpt.length), side_streams(block, monitor))
