"""What an archive holds, from its headers."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from .._arguments import Buffer, PathLike, byte_view
from .._format.blocks import Block
from .._format.frames import VERSION, Frame
from .._format.splitting import SPLITTERS
from .._format.superblocks import Superblock
from .._io.input import open_input
from .._io.source import FileSource, MemorySource
from .._read.reader import Auxiliary, End, Limits, Part, read_parts
from .content import holds_collection


@dataclass(frozen=True, kw_only=True)
class ArchiveInfo:
    """Sizes are in bytes. Archives in a row are reported as one."""

    format_version: int
    original_size: int
    compressed_size: int
    bases: int
    """How many A, C, G, T and U were coded as bases."""
    bits_per_base: float | None
    """The whole archive over `bases`; `None` without any."""
    blocks: int
    methods: dict[str, int]
    """How many blocks each codec coded."""
    streams: dict[str, int]
    """What each kind of stream takes; these add up to `compressed_size`."""
    details: list[dict[str, Any]]
    """For each block whose codec has parameters: `block`, `method` and those parameters. Blocks
    that share a superblock have one entry, under the first."""
    decode_memory: int
    """About how much memory the most demanding block takes to decode."""
    reference: str | None
    """The digest of the reference's bases, if decoding needs one."""
    members: list[dict[str, Any]] | None = None
    """Of a collection: each member's `name`, `size` and `compressed_size`, which is an estimate."""


def info(path_or_blob: PathLike | Buffer) -> ArchiveInfo:
    """Describes an archive, given as a path or as bytes, without decoding it."""
    if isinstance(path_or_blob, str | os.PathLike):
        with open_input(path_or_blob) as source:
            return read_info(source)
    return read_info(MemorySource(byte_view("path_or_blob", path_or_blob)))


def read_info(source: FileSource | MemorySource) -> ArchiveInfo:
    if not holds_collection(source):
        return _describe(read_parts(source))
    from .._collection.costs import Costs
    from .._collection.sequential import Walk

    walk = Walk(source, Limits())
    members: list[dict[str, Any]] = []

    def parts() -> Iterator[tuple[Frame, Part]]:
        while (directory := walk.directory) is not None:
            costs, total = Costs(directory), directory.stored_size + 2 * walk.directory_size
            yield from costs.watch(read_parts(walk))
            for row in zip(directory.names, directory.sizes, costs.divide(total), strict=True):
                members.append(dict(zip(("name", "size", "compressed_size"), row, strict=True)))
            walk.advance()
        if walk.has_other_archives:
            yield from read_parts(source)

    found = _describe(parts())
    size = found.compressed_size + walk.overhead
    return replace(
        found,
        original_size=found.original_size - walk.added_newlines,
        compressed_size=size,
        bits_per_base=8 * size / found.bases if found.bases else None,
        streams={**found.streams, "directory": walk.overhead},
        members=members,
    )


def _describe(parts: Iterable[tuple[Frame, Part]]) -> ArchiveInfo:
    methods: Counter[str] = Counter()
    streams: Counter[str] = Counter()
    details = []
    original_size = compressed_size = bases = memory = reference_length = 0
    reference = None
    # Of the blocks whose superblock is yet to come: the first one's number, and the most memory.
    first_waiting, largest_waiting = None, 0
    for frame, part in parts:
        compressed_size += frame.stored_size
        if isinstance(part, End):
            original_size += part.size
            reference_length = 0
        elif isinstance(part, Auxiliary):
            streams[part.label] += len(frame.body)
        elif isinstance(part, Superblock):
            streams["bases"] += len(frame.body)
            details.append({"block": first_waiting, "method": "copy", **part.details()})
            memory = max(memory, part.memory(reference_length) + largest_waiting)
            first_waiting, largest_waiting = None, 0
        elif isinstance(part, Block):
            if part.has_superblock:
                first_waiting = methods.total() if first_waiting is None else first_waiting
                largest_waiting = max(largest_waiting, part.memory(0))
            method = part.kind.name.lower()
            if part.bases is not None:
                method = part.bases.codec.name
                bases += (part.placement or part.bases).length
                if part.placement is None and (
                    parameters := part.bases.describe(reference_length).details
                ):
                    details.append({"block": methods.total(), "method": method, **parameters})
            methods[method if part.placement is None else "placed"] += 1
            streams += _stream_sizes(part)
            memory = max(memory, part.memory(reference_length))
        else:
            reference, reference_length = part.digest.hex(), part.length
    return ArchiveInfo(
        format_version=VERSION,
        original_size=original_size,
        compressed_size=compressed_size,
        bases=bases,
        bits_per_base=8 * compressed_size / bases if bases else None,
        blocks=methods.total(),
        methods=dict(methods),
        streams={**streams, "container": compressed_size - streams.total()},
        details=details,
        decode_memory=memory,
        reference=reference,
    )


def _stream_sizes(block: Block) -> Counter[str]:
    if block.bases is None:
        return Counter(other=len(block.payload))
    sizes = Counter(bases=len(block.bases.payload))
    if block.placement is not None:
        sizes["bases"] += len(block.placement.payload)
    for label, stream in zip(SPLITTERS[block.kind].stream_labels, block.streams, strict=True):
        sizes[label] += len(stream.payload)
    return sizes
