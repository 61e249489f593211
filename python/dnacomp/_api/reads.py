"""`dnacomp.open_reads`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import BinaryIO

from .._arguments import PathLike, integer, is_open_file
from .._io.stores import open_store
from .._notes import note
from .._read.cache import Cache
from .._read.decoding import Decoding
from .._reads.lanes import ReadLane
from .._reads.parts import part_of
from .._reads.selection import select_lanes
from .._reads.text import text_of
from .coding import Decompressor
from .content_file import ContentFile, StreamReader
from .records import open_ranges
from .reference import Reference


def open_reads(
    archive: PathLike | BinaryIO,
    names: str | Iterable[str] | None = None,
    part: tuple[int, int] | None = None,
    *,
    threads: int | None = None,
    reference: Reference | None = None,
    memory_limit: int | None = None,
) -> BinaryIO:
    """The reads of one sample as a binary file of interleaved FASTQ, lane after lane.

    `archive` is a path, a URL or a binary file. `names` are samples or members, and are needed if
    there are several samples; an unknown name is a `KeyError`. Index reads are left out unless they
    are named. `part=(3, 8)` is the third of eight parts, which hold whole pairs and end to end are
    the whole. The other arguments are those of `decompress`.
    """
    if not isinstance(archive, str | os.PathLike) and not is_open_file(archive):
        raise TypeError(f"archive must be a path or a binary file, not {type(archive).__name__}")
    if part is not None:
        if not isinstance(part, Sequence) or len(part) != 2:
            raise TypeError("part must be two integers, such as (3, 8)")
        count = integer("the number of parts", part[1], 1)
        part = integer("part", part[0], 1, count), count
    words = [names] if isinstance(names, str) else list(names or ())
    decoding = Decompressor(threads, reference, None, memory_limit).decoding
    with ExitStack() as stack:
        lanes = open_lanes(archive, words, part, decoding, stack)
        reader = StreamReader(partial(text_of, lanes))
        file = ContentFile(reader, label_of(archive), is_seekable=False, cleanup=stack.pop_all())
    return file.buffered()


def open_lanes(
    archive: PathLike | BinaryIO,
    words: Sequence[str],
    part: tuple[int, int] | None,
    decoding: Decoding,
    stack: ExitStack,
) -> list[ReadLane]:
    """`stack` closes the file."""
    store, label = stack.enter_context(closing(open_store(archive))), label_of(archive)
    opened = open_ranges(store, label, decoding, Cache(decoding.memory_limit))
    lanes = select_lanes(opened, words, partial(note, label))
    return lanes if part is None else part_of(lanes, *part)


def label_of(archive: PathLike | BinaryIO) -> str:
    is_path = isinstance(archive, str | os.PathLike)
    return str(archive if is_path else getattr(archive, "name", "the archive"))
