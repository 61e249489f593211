"""The blocks of a file, read and decoded in any order."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from .._bases import Bases
from .._errors import require_memory
from .._format.blocks import Block, decode_blocks, memory_error_as_limit
from .._format.frames import Kind
from .._format.reference import GivenReference, ReferenceId
from .._format.superblocks import excerpt_start
from .._format.window import Window
from .._io.source import Store
from .._methods.copy import tables
from .._methods.interface import Tables
from .._native import Monitor
from .._pipeline import Job, Pipeline
from .cache import Cache
from .chain_reader import Chains
from .excerpts import LocatedBases, text_with_part
from .locations import BlockLocation, FrameLocation

_MAX_CACHED_CHAIN_BLOCKS = 1024
_MAX_CACHED_TABLES = 512
_MAX_INLINE_BYTES = 1 << 20
# A pipeline runs a tiny job on the calling thread. But a tiny block may need a long chain of others
# or a large reference, and a tiny archive may hold gigabytes, so no job is declared that small.
_MIN_JOB_BYTES = 1 << 20

Value = TypeVar("Value")


class BlockStore:
    """The blocks of a file by number. Once all are added, any thread may decode them."""

    def __init__(
        self, store: Store, reference: GivenReference | None, memory_limit: int | None
    ) -> None:
        self.locations: list[BlockLocation] = []
        self.auxiliary_frames: list[FrameLocation] = []
        self.memory_limit = memory_limit
        self._store = store
        self._given_reference = reference
        self._references: dict[ReferenceId | None, Bases | None] = {None: None}
        self._bases: Cache[int, Bases] = Cache(
            _MAX_CACHED_CHAIN_BLOCKS, lambda bases: len(bases.packed), memory_limit
        )
        self._tables: Cache[FrameLocation, Tables] = Cache(_MAX_CACHED_TABLES, lambda tables: 0)
        self._chains = Chains(store, self.auxiliary_frames, memory_limit)

    def add(self, location: BlockLocation) -> None:
        if (needed := location.reference) is not None and needed not in self._references:
            self._references[needed] = needed.require(self._given_reference)
        self.locations.append(location)

    def decode(self, number: int, threads: int, monitor: Monitor) -> bytes | memoryview:
        return self.decode_block(number, self.block(number), threads, monitor)

    def decode_part(
        self, number: int, part: range, request: int, threads: int, monitor: Monitor
    ) -> memoryview:
        """The bytes `part` of a block, of `request` bytes that the caller wants in all."""
        block = self.block(number)
        is_whole = len(part) == block.size or block.fillers > 0
        if is_whole or (locate := self.bases_locator(number, block)) is None:
            text = self.decode_block(number, block, threads, monitor, request)
        else:
            self.require_memory(block.memory(0))
            text = text_with_part(block, locate(), part, request, threads, monitor)
        return memoryview(text)[part.start : part.stop]

    def block_if_small(self, number: int) -> Block | None:
        """The parsed block, unless even reading it could keep Ctrl-C waiting."""
        is_small = self.locations[number].frame.stored_size <= _MAX_INLINE_BYTES
        return self.block(number) if is_small else None

    def bases_locator(self, number: int, block: Block) -> Callable[[], LocatedBases] | None:
        """What finds the bases of a SEQUENCE block, if a superblock has them."""
        if (
            block.kind is not Kind.SEQUENCE
            or block.bases is None
            or (excerpt := block.bases.excerpt) is None
        ):
            return None
        return partial(self._locate, number, *excerpt.place(block.bases.length))

    def run(
        self, tasks: Sequence[Callable[[int, Monitor], Value]], size: int, threads: int
    ) -> Iterator[Value]:
        """Runs the tasks on other threads, so that the calling one can see Ctrl-C."""
        # A memory limit holds for one block, so then blocks take turns.
        in_order = self.memory_limit is not None
        size = max(size, _MIN_JOB_BYTES)
        with memory_error_as_limit(), Pipeline[Value](threads) as pipeline:
            for task in tasks:
                yield from pipeline.submit(Job(task, size, size, in_order), last=task is tasks[-1])
            yield from pipeline.drain()

    def require_memory(self, needed_bytes: int, purpose: str = "decoding") -> None:
        require_memory(needed_bytes, self.memory_limit, purpose)

    def decode_block(
        self, number: int, block: Block, threads: int, monitor: Monitor, request: int = 0
    ) -> bytes | memoryview:
        if self.memory_limit is not None:
            self.require_memory(block.memory(self._reference_length(number)))
        window = self._window(number, block, threads, monitor)

        def from_superblock(tag: bytes, start: int, count: int) -> bytes:
            chain, start = self._locate(number, tag, start, count)
            return chain.read(start, count, max(request, count), threads, monitor)

        window.superblock = from_superblock
        (text,) = decode_blocks([block], window, threads, monitor)
        if block.has_window:
            self._bases.keep(number, window.latest)
        return text

    def block(self, number: int) -> Block:
        location = self.locations[number]
        self.require_memory(location.frame.stored_size)
        block = location.read(self._store)
        if block.bases is not None and block.bases.codec is tables.CODEC:
            for frame in map(
                self.auxiliary_frames.__getitem__, reversed(location.earlier_auxiliary)
            ):
                if (shared := self._tables.find(frame)) is None and frame.has_kind(
                    self._store, Kind.TABLES
                ):
                    shared = self._tables.get(frame, partial(self._read_tables, frame))
                if shared is not None:
                    return block._replace(tables=shared)
        return block

    def _locate(self, number: int, tag: bytes, start: int, count: int) -> LocatedBases:
        location = self.locations[number]
        reference = self._references[location.reference]
        held_by, chain = self._chains.after(location.earlier_auxiliary.stop, reference)
        return LocatedBases(chain, excerpt_start(held_by, tag, start, count))

    def _reference_length(self, number: int) -> int:
        reference = self.locations[number].reference
        return 0 if reference is None else reference.length

    def _read_tables(self, location: FrameLocation) -> Tables:
        return Tables(location.read(self._store).body)

    def _window(self, number: int, block: Block, threads: int, monitor: Monitor) -> Window:
        """What the block may copy from, which takes decoding the earlier blocks of its chain."""
        window = Window(self._references[self.locations[number].reference])
        missing = 0 if block.bases is None else block.bases.chain_length or 0
        chain: list[tuple[int, Bases | Block]] = []
        while missing > 0 and self.locations[number].offset > 0:
            number -= 1
            if (bases := self._bases.find(number)) is not None:
                chain.append((number, bases))
                missing -= bases.length
            elif (chained := self.block(number)).bases is not None and chained.has_window:
                if self.memory_limit is not None:
                    self.require_memory(chained.memory(window.reference_length))
                chain.append((number, chained))
                missing -= chained.bases.length
        for number, earlier in reversed(chain):
            if isinstance(earlier, Block):
                make = partial(_bases_of, earlier, window.copy(), threads, monitor)
                earlier = self._bases.get(number, make)
            window.append(earlier)
        return window


def _bases_of(block: Block, window: Window, threads: int, monitor: Monitor) -> Bases:
    return block.decode_split(window, threads, monitor)[0]
