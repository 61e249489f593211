"""Reads archives in one pass. No content is handed out before its checksum has passed."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple

from .._bases import Bases
from .._errors import LimitError, damaged
from .._io.source import Source
from .._methods.interface import Tables
from .._pipeline import Job, Pipeline, Progress
from .._varint import Cursor
from .blocks import Block, decode_blocks, parse_block
from .frames import Frame, Kind, read_frames
from .reference import ReferenceId
from .window import Window

Content = bytes | memoryview

# Small blocks go to the threads in batches of about this size.
_BATCH_SIZE = 2 << 20
# A lone thread takes fewer quick blocks at a time, so that their memory stays in the cache.
_QUICK_BATCH_SIZE = 1 << 20
_LARGE_QUICK_BLOCKS_ABREAST = 4


class Limits(NamedTuple):
    output_size: int | None = None
    memory: int | None = None


class End(NamedTuple):
    size: int


class Aside(NamedTuple):
    """A frame without content, that one pass over the archive need not act on."""

    label: str


Part = Block | ReferenceId | End | Aside


def read_parts(source: Source) -> Iterator[tuple[Frame, Part]]:
    """Each frame, parsed, once it is known that no block before it is missing or out of place."""
    offset = 0
    tables = None
    for frame in read_frames(source):
        part: Part
        if frame.kind is Kind.END:
            part = End(Cursor(frame.body).number())
            if part.size != offset:
                raise damaged("blocks are missing before its trailer")
            offset, tables = 0, None
        elif frame.kind is Kind.TABLES:
            part, tables = Aside("tables"), Tables(frame.body)
        elif frame.kind is Kind.INDEX:
            part = Aside("index")
        elif frame.kind is Kind.REFERENCE:
            part = ReferenceId.parse(frame)
        else:
            part = parse_block(frame, tables)
            if part.offset != offset:
                raise damaged("a block is missing or out of place")
            offset += part.size
        yield frame, part


def read_content(
    source: Source,
    threads: int,
    reference: Bases | None,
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
    source: Source, reference: Bases | None, limits: Limits, threads: int
) -> Iterator[tuple[Job[list[Content]], bool]]:
    window = Window()
    batch: list[Block] = []
    size = span = total = 0
    is_quick = threads == 1
    for frame, part in read_parts(source):
        if isinstance(part, Aside):
            span += frame.span
            continue
        is_full = size >= (_QUICK_BATCH_SIZE if is_quick else _BATCH_SIZE)
        if batch and (is_full or not isinstance(part, Block)):
            # A memory limit holds for one block, so then blocks take turns.
            in_order = limits.memory is not None or any(block.has_window for block in batch)
            abreast = _LARGE_QUICK_BLOCKS_ABREAST if batch[-1].has_quick_codec else 1
            decode = partial(decode_blocks, batch, window)
            job = Job(decode, size, span, in_order, is_quick, abreast)
            yield job, isinstance(part, End)
            batch, size, span, is_quick = [], 0, 0, threads == 1
        span += frame.span
        if isinstance(part, Block):
            size += part.size
            total += part.size
            check_limits(part, window, total, limits)
            batch.append(part)
            is_quick = is_quick and part.is_quick
        else:
            window = Window(part.require(reference) if isinstance(part, ReferenceId) else None)


def check_limits(block: Block, window: Window, total: int, limits: Limits) -> None:
    if limits.output_size is not None and total > limits.output_size:
        raise LimitError(f"the content is larger than max_output_size, {limits.output_size} bytes")
    if limits.memory is not None:
        needed = block.memory(window.reference_length)
        if needed > limits.memory:
            raise LimitError(
                f"decoding needs {needed} bytes of memory; memory_limit is {limits.memory}"
            )
