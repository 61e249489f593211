"""Estimates what each member takes in the file, from the frames of its section.

Members share blocks and tables, so no byte belongs to one alone. A block's own bytes are divided by
length. Those of a superblock go where its literals, differences and matches are.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from .._errors import damaged
from .._format.blocks import Block
from .._format.directory import Directory, Holds
from .._format.frames import Frame
from .._format.reference import ReferenceId
from .._format.superblocks import Superblock
from .._native import superblock
from .._read.reader import End, Part


class Costs:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._bounds = [0, *accumulate(directory.sizes)]
        self._weights = [0.0] * len(directory.sizes)
        self._reference_length = 0
        self._waiting: list[tuple[int, int]] = []
        """For the coming superblock: a member, and where a stretch of its bases ends."""

    def watch(self, parts: Iterable[tuple[Frame, Part]]) -> Iterator[tuple[Frame, Part]]:
        """Passes on the parts of the section's data."""
        for frame, part in parts:
            if isinstance(part, ReferenceId):
                self._reference_length = part.length
            elif isinstance(part, Block):
                self._add_block(part, frame.stored_size)
            elif isinstance(part, Superblock):
                self._add_superblock(part)
            elif isinstance(part, End) and part.size != self._directory.content_size:
                raise damaged("its directory does not match its data")
            yield frame, part

    def divide(self, total: int) -> list[int]:
        """Each member's share of `total` bytes. Interleaved mates can only go by their sizes."""
        is_mates = self._directory.holds is Holds.MATES
        weights = self._directory.sizes if is_mates else self._weights
        # The one stands for a member's entry in the directory.
        sums = [0.0, *accumulate(weight + 1.0 for weight in weights)]
        bounds = [round(total * (before / sums[-1])) for before in sums]
        return [end - start for start, end in pairwise(bounds)]

    def _add_block(self, block: Block, stored_size: int) -> None:
        bounds, start, end = self._bounds, block.offset, block.offset + block.size
        excerpt = None if block.bases is None else block.bases.excerpt
        last = min(bisect_left(bounds, end), len(self._weights))
        for member in range(bisect_right(bounds, start) - 1, last):
            first, stop = max(bounds[member], start), min(bounds[member + 1], end)
            self._weights[member] += stored_size * (stop - first) / block.size
            if block.bases is not None and excerpt is not None:
                bases = (block.bases.length + excerpt.fillers) * (stop - start) // block.size
                self._waiting.append((member, excerpt.start + bases))

    def _add_superblock(self, part: Superblock) -> None:
        waiting, self._waiting = self._waiting, []
        origin = 4 * ((self._reference_length + 3) // 4) + part.start
        ends = [min(end, part.length) for _, end in waiting]
        sums = [0.0, *superblock.bytes_before(part.coded, origin, ends)]
        for (member, _), (start, end) in zip(waiting, pairwise(sums), strict=True):
            self._weights[member] += max(0.0, end - start)
