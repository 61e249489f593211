"""Where the blocks and records of a file are.

Characters of sequence are numbered through the whole file. A record is a range of these numbers,
and so is a block.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from .._errors import damaged
from .._io.source import Store, StoreSource
from .._native import Monitor, regions
from .blocks import Block
from .extents import Extent, find_extents
from .frames import HEADER, Kind
from .index import IN_NAME, LINE_START, Listing, Outline, is_fastq, parse_index
from .reader import read_parts
from .reference import ReferenceId
from .spots import BlockFile, BlockSpot, Spot

_MARKED_NAME = re.compile(b"\xef\xbb\xbf>")
_NOT_FASTA = "regions need FASTA, but the archive holds"


class Catalog:
    def __init__(self, store: Store, blocks: BlockFile, threads: int, monitor: Monitor) -> None:
        """Also fills `blocks`."""
        self.block_bounds = [0]
        """The first character of each block, and then the total."""
        self.record_bounds: list[int] = []
        """The same for records."""
        self._name_lines: list[bytes] = []
        self._place = LINE_START
        for extent in find_extents(store):
            for block, outline, next_place in _blocks(store, extent):
                # After an archive that stops within a line, the next is wrong about its places.
                if block.place != self._place:
                    block, outline = block._replace(place=self._place), None
                blocks.add(block)
                if outline is None:
                    outline, next_place = _read_last_outline(store, blocks, threads, monitor)
                self._add(block, outline)
                self._place = next_place
        if not self.record_bounds and blocks.spots:
            raise ValueError(f"{_NOT_FASTA} no line that begins with '>'")
        self.record_bounds.append(self.block_bounds[-1])

    def take_names(self) -> tuple[str, ...]:
        lines, self._name_lines = self._name_lines, []
        return tuple(
            (line.split(None, 1) or [b""])[0].decode(errors="surrogateescape") for line in lines
        )

    def _add(self, block: BlockSpot, outline: Outline) -> None:
        position = self.block_bounds[-1] + outline.lengths[0]
        if outline.names:
            lines = outline.names.split(b"\n")[:-1]
            if block.place == IN_NAME:
                if not self._name_lines:
                    raise damaged("its index contradicts itself")
                self._name_lines[-1] += lines.pop(0)
            self._name_lines += lines
            for length in outline.lengths[1:]:
                self.record_bounds.append(position)
                position += length
        if position - self.block_bounds[-1] > block.size:
            raise damaged("its index contradicts itself")
        self.block_bounds.append(position)


def _read_last_outline(
    store: Store, blocks: BlockFile, threads: int, monitor: Monitor
) -> tuple[Outline, int]:
    spot = blocks.spots[-1]
    block = spot.read(store)
    text = b"" if block.kind is Kind.READS else block.skeleton(threads, monitor)
    if is_fastq(block.kind, text, spot.offset):
        raise ValueError(f"{_NOT_FASTA} FASTQ")
    # The split takes the rest of a cut name, and a name behind a byte-order mark, for residues, so
    # the skeleton has lost some of their letters.
    if block.bases is not None and (spot.place == IN_NAME or _MARKED_NAME.search(text, 1)):
        text = blocks.decode(len(blocks.spots) - 1, threads, monitor)
    return Outline(*regions.outline(text, spot.place)), regions.place_after(text, spot.place)


def _blocks(store: Store, extent: Extent) -> Iterator[tuple[BlockSpot, Outline | None, int]]:
    """Each block, with its outline and the place after it if the index has those."""
    offset = 0
    tables = reference = None
    listed = _listed if extent.index_position else _walked
    for position, listing, next_place in listed(store, extent):
        spot = Spot(position, listing.span)
        if listing.kind is Kind.TABLES:
            tables = spot
        elif listing.kind is Kind.REFERENCE:
            if (frame := spot.read(store)).kind is not Kind.REFERENCE:
                raise damaged("its index does not match its frames")
            reference = ReferenceId.parse(frame)
        else:
            block = BlockSpot(spot, offset, listing.size, listing.place, tables, reference)
            yield block, listing.outline, next_place
            offset += listing.size


def _listed(store: Store, extent: Extent) -> Iterator[tuple[int, Listing, int]]:
    frame = Spot(extent.start + extent.index_position, extent.index_span).read(store)
    if frame.kind is not Kind.INDEX:
        raise damaged("its trailer does not lead to its index")
    listings, place = parse_index(frame.body, extent.index_position)
    unlisted = extent.index_position - len(HEADER) - sum(listing.span for listing in listings)
    if unlisted < 0 or sum(listing.size for listing in listings) != extent.content_size:
        raise damaged("its index does not match its frames")
    if unlisted:
        listings.insert(0, Listing(Kind.REFERENCE, unlisted))
    next_places = []
    for listing in reversed(listings):
        next_places.append(place)
        place = listing.place if listing.size else place
    position = extent.start + len(HEADER)
    for listing in listings:
        yield position, listing, next_places.pop()
        position += listing.span


def _walked(store: Store, extent: Extent) -> Iterator[tuple[int, Listing, int]]:
    # From the file's start if there is no trailer, so that the reader names the fault rightly.
    source = StoreSource(store, extent.start if extent.has_trailer else 0, extent.end)
    position = extent.start + len(HEADER)
    for frame, part in read_parts(source):
        if extent.has_trailer and frame.kind not in (Kind.INDEX, Kind.END):
            size = part.size if isinstance(part, Block) else 0
            yield position, Listing(frame.kind, source.position - position, size), LINE_START
        position = source.position
    if not extent.has_trailer:
        raise damaged("its trailer does not lead to its index")
