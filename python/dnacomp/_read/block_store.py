"""The blocks of a file, read and decoded in any order. Any thread may call it."""

from __future__ import annotations

from functools import partial

from .._bases import Bases
from .._errors import damaged
from .._format.blocks import Block, PlacedBlock, SplitBlock
from .._format.frames import Kind
from .._format.superblocks import Excerpt, missing_superblock
from .._format.window import Window
from .._io.source import Store
from .._native import Monitor
from .._typing import NamedTuple
from .blocks import BlockDecoder, Content, block_memory, has_window
from .cache import Cache, Category
from .chains import StoredChain, frames_of_chain
from .contigs import Contigs
from .decoding import Decoding
from .locations import BlockLocation, StoredFrame, find_frames
from .state import State, interpret

_SHARED_TABLES_CODEC = 12
# The opened tables of one TABLES frame take about this much.
_TABLES_BYTES = 256 << 10

_TABLES: Category[State] = Category(512, lambda state: _TABLES_BYTES)
_WINDOW_BASES: Category[Bases] = Category(1024, lambda bases: len(bases.packed))
# Only the last chain and the last contigs are kept, since each may take a gigabyte.
_CHAINS: Category[StoredChain] = Category(1, lambda chain: chain.size_in_bytes, is_source=True)
_CONTIGS: Category[State] = Category(1, lambda state: state.contigs.length // 4, is_source=True)


class StoredBlock(NamedTuple):
    number: int
    block: Block
    state: State


class BlockStore:
    def __init__(self, store: Store, decoding: Decoding, cache: Cache) -> None:
        self.locations, self._shared = find_frames(store)
        self.decoding = decoding
        self.cache = cache
        needed = {location.archive.reference for location in self.locations}
        self._references = {one: one and one.require(decoding.reference) for one in needed}
        self._chains: dict[StoredFrame, tuple[StoredFrame, ...]] = {}
        """For each superblock that has been used, the frames of its whole chain."""

    def read(self, number: int) -> StoredBlock:
        """Interprets the block's frame, after only those earlier frames that the block needs."""
        location = self.locations[number]
        self.cache.reserve(location.frame.stored_size)
        _, block, state = interpret(location.frame.read(), location.archive)
        if not isinstance(block, Block) or (block.offset, block.size) != location[1:3]:
            raise damaged("a block is missing or out of place")
        if isinstance(block, SplitBlock) and block.bases.codec == _SHARED_TABLES_CODEC:
            tables = self._earlier(location, Kind.TABLES, only_last=True)
            make = partial(_state_after, tables, location.archive)
            state = state._replace(tables=self.cache.get(_TABLES, tables, make).tables)
        if isinstance(block, PlacedBlock):
            contigs = self._earlier(location, Kind.CONTIGS, only_last=False)
            make = partial(_state_after, contigs, location.archive)
            key = contigs or location.archive.contigs
            state = state._replace(contigs=self.cache.get(_CONTIGS, key, make).contigs)
        return StoredBlock(number, block, state)

    def decode(self, stored: StoredBlock, request: int, threads: int, monitor: Monitor) -> Content:
        """The block's text. `request` is the caller's total of bytes over all blocks."""
        number, block, state = stored
        self.reserve_for(stored)

        def read_excerpt(excerpt: Excerpt) -> bytes:
            whole = range(excerpt.length)
            return self.read_bases(number, excerpt, whole, request, threads, monitor)

        window = self._window(stored, threads, monitor)
        decoder = BlockDecoder(window, read_excerpt, self.decoding.threads)
        (text,) = decoder.decode_all([(block, state)], threads, monitor)
        if has_window(block):
            self.cache.keep(_WINDOW_BASES, self.locations[number].frame, window.latest)
        return text

    def reserve_for(self, stored: StoredBlock) -> None:
        if self.decoding.memory_limit is not None:
            self.cache.reserve(block_memory(stored.block, stored.state))

    def read_bases(
        self,
        number: int,
        excerpt: Excerpt,
        wanted: range,
        request: int,
        threads: int,
        monitor: Monitor,
    ) -> bytes:
        """The packed bases `wanted` of a block whose bases are in a superblock."""
        frames, chain, start = self._locate(number, excerpt)
        count = len(wanted)
        packed = chain.read(start + wanted.start, count, max(request, count), threads, monitor)
        self.cache.keep(_CHAINS, frames[-1], chain)
        return packed

    def trace_bases(self, number: int, excerpt: Excerpt, wanted: range) -> bytes | None:
        """As `read_bases`, unless that is too much work for the calling thread."""
        _, chain, start = self._locate(number, excerpt)
        return chain.trace(start + wanted.start, len(wanted), Monitor())

    def _locate(
        self, number: int, excerpt: Excerpt
    ) -> tuple[tuple[StoredFrame, ...], StoredChain, int]:
        """The chain that holds a block's bases, and where in the chain they begin."""
        location, shared = self.locations[number], self._shared
        later = range(location.earlier_shared.stop, len(shared))
        if (own := next((at for at in later if shared[at].kind == Kind.BASES), None)) is None:
            raise missing_superblock()
        if (frames := self._chains.get(shared[own])) is None:
            frames = tuple(frames_of_chain(shared, own))
            self._chains.update(dict.fromkeys(frames, frames))
        reference = self._references[location.archive.reference]
        make = partial(StoredChain, frames, reference, self.decoding.memory_limit)
        chain = self.cache.get(_CHAINS, frames[-1], make)
        return frames, chain, shared[own].superblock.position_of(excerpt)

    def _earlier(
        self, location: BlockLocation, kind: Kind, *, only_last: bool
    ) -> tuple[StoredFrame, ...]:
        """The frames of one kind that come before a block in its archive."""
        found = []
        for frame in map(self._shared.__getitem__, reversed(location.earlier_shared)):
            if frame.kind == kind:
                found.append(frame)
                if only_last:
                    break
        return tuple(reversed(found))

    def _window(self, stored: StoredBlock, threads: int, monitor: Monitor) -> Window:
        """What the block may copy from, which takes decoding the earlier blocks of its chain."""
        number, block, state = stored
        window = Window(self._references[state.reference])
        missing = block.bases.chain_length or 0 if isinstance(block, SplitBlock) else 0
        chain: list[Bases | StoredBlock] = []
        while missing > 0 and self.locations[number].offset > 0:
            number -= 1
            if (bases := self.cache.find(_WINDOW_BASES, self.locations[number].frame)) is not None:
                chain.append(bases)
                missing -= bases.length
            elif has_window(chained := (earlier := self.read(number)).block):
                assert isinstance(chained, SplitBlock)
                self.reserve_for(earlier)
                chain.append(earlier)
                missing -= chained.bases.length
        for link in reversed(chain):
            if isinstance(link, StoredBlock):
                make = partial(_bases_of, link, window.copy(), threads, monitor)
                link = self.cache.get(_WINDOW_BASES, self.locations[link.number].frame, make)
            window.append(link)
        return window


def _state_after(frames: tuple[StoredFrame, ...], state: State) -> State:
    # Fresh contigs, so that the decoded ones are held by the cache alone.
    state = state._replace(contigs=Contigs())
    for frame in frames:
        state = interpret(frame.read(), state).state
    return state


def _bases_of(stored: StoredBlock, window: Window, threads: int, monitor: Monitor) -> Bases:
    def no_superblock(excerpt: Excerpt) -> bytes:
        raise missing_superblock()

    _, block, state = stored
    assert isinstance(block, SplitBlock)
    return BlockDecoder(window, no_superblock, threads).decode_split(
        block, state, threads, monitor
    )[0]
