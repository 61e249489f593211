"""Reads archives in one pass. No content is handed out before its checksum has passed."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial
from operator import itemgetter
from typing import NamedTuple, TypeVar

from .._bases import Bases
from .._errors import LimitError, damaged, require_memory
from .._format.blocks import Block, decode_blocks, parse_block
from .._format.contigs import Contigs
from .._format.directory import refuse_mates
from .._format.frames import COLLECTION_KINDS, Frame, Kind, read_frames
from .._format.reference import GivenReference, ReferenceId
from .._format.superblocks import DecodedChain, Superblock, parse_superblock
from .._format.window import Window
from .._io.source import Source
from .._methods.interface import Tables
from .._native import Monitor
from .._pipeline import Job, Pipeline, Progress
from .._varint import Cursor

Content = bytes | memoryview
Item = TypeVar("Item")

# Small blocks go to the threads in batches of about this size.
_BATCH_BYTES = 2 << 20
# A single thread takes smaller batches of fast blocks, so that they stay in the processor's cache.
_INLINE_BATCH_BYTES = 1 << 20
# One large block with a fast codec does not keep all threads busy, so several may overlap.
_MAX_CONCURRENT_FAST_BLOCKS = 4


class Limits(NamedTuple):
    output_size: int | None = None
    memory: int | None = None


class End(NamedTuple):
    size: int


class Auxiliary(NamedTuple):
    """A frame without content, that one pass over the archive need not act on."""

    label: str


Part = Block | Superblock | ReferenceId | End | Auxiliary


def read_parts(source: Source, threads: int = 1) -> Iterator[tuple[Frame, Part]]:
    """Each frame, parsed, once it is known that no block before it is missing or out of place.

    `threads` are for decoding contigs, while the blocks that need them wait.
    """
    offset = 0
    tables, contigs = None, Contigs(threads)
    for frame in read_frames(source):
        part: Part
        if frame.kind is Kind.END:
            part = End(Cursor(frame.body).number())
            if part.size != offset:
                raise damaged("blocks are missing before its trailer")
            offset, tables, contigs = 0, None, Contigs(threads)
        elif frame.kind is Kind.TABLES:
            part, tables = Auxiliary("tables"), Tables(frame.body)
        elif frame.kind is Kind.CONTIGS:
            part, contigs = Auxiliary("bases"), contigs.followed_by(frame)
        elif frame.kind is Kind.INDEX:
            part = Auxiliary("index")
        elif frame.kind in COLLECTION_KINDS:
            refuse_mates(frame)
            part = Auxiliary("directory")
        elif frame.kind is Kind.BASES:
            part = parse_superblock(frame.body)
        elif frame.kind is Kind.REFERENCE:
            part = ReferenceId.parse(frame)
        else:
            part = parse_block(frame, tables, contigs)
            if part.offset != offset:
                raise damaged("a block is missing or out of place")
            offset += part.size
        yield frame, part


def superblocks_first(items: Iterable[Item], part_of: Callable[[Item], object]) -> Iterator[Item]:
    """Moves each superblock ahead of the blocks that it holds the bases of, and all between."""
    waiting: list[Item] = []
    for item in items:
        part = part_of(item)
        if isinstance(part, Superblock | End):
            yield from [item, *waiting] if isinstance(part, Superblock) else [*waiting, item]
            waiting = []
        elif waiting or (isinstance(part, Block) and part.has_superblock):
            waiting.append(item)
        else:
            yield item
    yield from waiting


def read_content(
    source: Source,
    threads: int,
    reference: GivenReference | None,
    limits: Limits,
    progress: Progress | None = None,
) -> Generator[Content, None, None]:
    """The content of the archives in `source`, block by block."""
    with Pipeline[list[Content]](threads, progress) as pipeline:
        for job, last in _jobs(source, reference, limits, threads):
            for blocks in pipeline.submit(job, last=last):
                yield from blocks
        for blocks in pipeline.drain():
            yield from blocks


def _jobs(
    source: Source, reference: GivenReference | None, limits: Limits, threads: int
) -> Iterator[tuple[Job[list[Content]], bool]]:
    chain = DecodedChain()
    window = Window(None, chain.read)
    batch: list[Block] = []
    size = stored_size = total = total_bases = 0
    inline = threads == 1
    for frame, part in superblocks_first(read_parts(source, threads), itemgetter(1)):
        if isinstance(part, Auxiliary):
            stored_size += frame.stored_size
            continue
        is_full = size >= (_INLINE_BATCH_BYTES if inline else _BATCH_BYTES)
        if batch and (is_full or not isinstance(part, Block)):
            # A memory limit holds for one block, so then blocks take turns.
            in_order = limits.memory is not None or any(block.has_window for block in batch)
            max_concurrent = _MAX_CONCURRENT_FAST_BLOCKS if batch[-1].has_fast_codec else 1
            decode = partial(decode_blocks, batch, window)
            job = Job(decode, size, stored_size, in_order, inline, max_concurrent)
            yield job, isinstance(part, End)
            batch, size, stored_size, inline = [], 0, 0, threads == 1
        stored_size += frame.stored_size
        if isinstance(part, Block):
            size += part.size
            total += part.size
            check_limits(part, window, total, limits)
            batch.append(part)
            inline = inline and part.decodes_inline
        elif isinstance(part, Superblock):
            total_bases += part.length
            check_limits(part, window, total_bases, limits)
            take_in = partial(_decode_superblock, chain, part, window.reference)
            yield Job(take_in, part.length, stored_size, in_order=True), False
            stored_size = 0
        else:
            needed = part.require(reference) if isinstance(part, ReferenceId) else None
            window = Window(needed, chain.read)


def _decode_superblock(
    chain: DecodedChain, part: Superblock, reference: Bases | None, threads: int, monitor: Monitor
) -> list[Content]:
    chain.decode(part, reference, threads, monitor)
    return []


def check_limits(part: Block | Superblock, window: Window, total: int, limits: Limits) -> None:
    """`total` is the content so far or, for a superblock, the bases so far."""
    if isinstance(part, Superblock):
        # Its consensus sequences are no content, and are never as long as the rest.
        total //= 2
    elif part.placement is not None and part.placement.contigs is not None:
        total = max(total, part.placement.contigs.length)
    if limits.output_size is not None and total > limits.output_size:
        raise LimitError(f"the content is larger than max_output_size, {limits.output_size} bytes")
    if limits.memory is not None:
        require_memory(part.memory(window.reference_length), limits.memory)
