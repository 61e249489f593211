"""What an archive holds, from its headers."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from .._arguments import Buffer, PathLike, byte_view
from .._format.blocks import Block, PlacedBlock, SplitBlock
from .._format.directory import Directory
from .._format.frames import COLLECTION_KINDS, VERSION, Kind, Trailer
from .._format.reference import ReferenceId
from .._format.streams import STREAM_LABELS
from .._format.superblocks import Superblock
from .._io.input import open_input
from .._io.source import MemorySource, PeekableSource
from .._methods.copy.matches import describe_head
from .._read.bases import codec_name, describe_bases
from .._read.blocks import block_memory
from .._read.chains import superblock_memory
from .._read.state import Step, read_steps
from .._varint import Cursor
from .content import holds_collection

_FRAME_LABELS = {
    Kind.TABLES: "tables",
    Kind.CONTIGS: "bases",
    Kind.BASES: "bases",
    Kind.INDEX: "index",
    **dict.fromkeys(COLLECTION_KINDS, "directory"),
}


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
    samples: list[dict[str, Any]] | None = None
    """Of a collection: each sample's `name` and `lanes`. A lane is the names of mates that are
    coded together, or of one file."""


def info(path_or_blob: PathLike | Buffer) -> ArchiveInfo:
    """Describes an archive, given as a path or as bytes, without decoding it."""
    if isinstance(path_or_blob, str | os.PathLike):
        with open_input(path_or_blob) as source:
            return read_info(source)
    return read_info(MemorySource(byte_view("path_or_blob", path_or_blob)))


def read_info(source: PeekableSource) -> ArchiveInfo:
    if not holds_collection(source):
        return _describe(read_steps(source))
    from .._collection.costs import Costs
    from .._collection.layout import Walk, listed_order
    from .._collection.samples import samples_of

    walk = Walk(source, None)
    members: list[dict[str, Any]] = []

    directories: list[Directory] = []

    def steps() -> Iterator[Step]:
        while (section := walk.section) is not None:
            directories.append(directory := section.directory)
            costs, total = Costs(directory), section.end - section.start
            yield from costs.watch(read_steps(walk))
            for row in zip(directory.names, directory.sizes, costs.divide(total), strict=True):
                members.append(dict(zip(("name", "size", "compressed_size"), row, strict=True)))
            walk.advance()
        if walk.has_other_archives:
            yield from read_steps(source)

    found = _describe(steps())
    overhead = walk.size - sum(directory.stored_size for directory in directories)
    recipes = sum(directory.recipes_size for directory in directories)
    added_newlines = sum(directory.content_size for directory in directories) - walk.members_size
    size = found.compressed_size + overhead
    shifts = [shift for one in directories for shift in one.shifts or [0] * len(one.names)]
    return replace(
        found,
        original_size=found.original_size - added_newlines,
        compressed_size=size,
        bits_per_base=8 * size / found.bases if found.bases else None,
        streams={**found.streams, "directory": overhead - recipes}
        | ({"recipes": recipes} if recipes else {}),
        members=[members[number] for number in listed_order(shifts)],
        samples=[
            {"name": name, "lanes": [[mate.name for mate in lane] for lane in lanes]}
            for name, lanes in samples_of(directories)
        ],
    )


def _describe(steps: Iterable[Step]) -> ArchiveInfo:
    methods: Counter[str] = Counter()
    streams: Counter[str] = Counter()
    details = []
    original_size = compressed_size = bases = memory = 0
    reference = None
    # Of the blocks that wait for a superblock: the number of the first, and their largest memory.
    first_waiting, largest_waiting = None, 0
    for frame, part, state in steps:
        compressed_size += frame.stored_size
        if frame.kind in _FRAME_LABELS:
            streams[_FRAME_LABELS[frame.kind]] += len(frame.body)
        if frame.kind is Kind.EXACT:
            streams["recipes"] += Cursor(frame.body).number()
        if isinstance(part, Trailer):
            original_size += part.content_size
        elif isinstance(part, ReferenceId):
            reference = part.digest.hex()
        elif isinstance(part, Superblock):
            counts = describe_head(part.head, part.length).details
            details.append({"block": first_waiting, "method": "copy", **counts})
            memory = max(memory, superblock_memory(part, state.reference_length) + largest_waiting)
            first_waiting, largest_waiting = None, 0
        elif part is not None:
            method, needed = part.kind.name.lower(), block_memory(part, state)
            if isinstance(part, PlacedBlock):
                method, bases = "placed", bases + part.placement.length
            elif isinstance(part, SplitBlock):
                method, bases = codec_name(part.bases), bases + part.bases.length
                if parameters := describe_bases(part.bases, state.reference_length).details:
                    details.append({"block": methods.total(), "method": method, **parameters})
                if part.excerpt is not None:
                    first_waiting = methods.total() if first_waiting is None else first_waiting
                    largest_waiting = max(largest_waiting, needed)
            methods[method] += 1
            streams += _stream_sizes(part)
            memory = max(memory, needed)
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
    if not isinstance(block, SplitBlock):
        return Counter(other=len(block.payload))
    sizes = Counter(bases=len(block.bases.payload))
    if isinstance(block, PlacedBlock):
        sizes["bases"] += len(block.placement.payload)
    for label, stream in zip(STREAM_LABELS[block.kind], block.streams, strict=True):
        sizes[label] += len(stream.payload)
    return sizes
