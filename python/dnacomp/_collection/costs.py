"""Estimates what each member takes in the file, from the frames of its section.

Members share blocks and tables, so no byte belongs to one alone. A block's own bytes are divided by
length. Those of a superblock go where its literals, differences and matches are.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from .._format.blocks import Block, SplitBlock
from .._format.directory import Directory, data_mismatch
from .._format.frames import Trailer
from .._format.superblocks import Superblock
from .._native import superblock
from .._read.state import Step


class Costs:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._bounds = [0, *accumulate(directory.sizes)]
        self._weights = [0.0] * len(directory.sizes)
        self._waiting: list[tuple[int, int]] = []
        """Pairs of a member and where a stretch of its bases ends in the coming superblock."""

    def watch(self, steps: Iterable[Step]) -> Iterator[Step]:
        """Passes on the frames of the section's data."""
        for step in steps:
            frame, part, state = step
            if isinstance(part, Block):
                self._add_block(part, frame.stored_size)
            elif isinstance(part, Superblock):
                self._add_superblock(part, state.reference_length)
            elif isinstance(part, Trailer) and part.content_size != self._directory.content_size:
                raise data_mismatch()
            yield step

    def divide(self, total: int) -> list[int]:
        """Each member's share of `total` bytes. Interleaved mates can only go by their sizes."""
        is_mates = self._directory.interleaving is not None
        weights = self._directory.sizes if is_mates else self._weights
        # The added byte stands for a member's entry in the directory.
        sums = [0.0, *accumulate(weight + 1.0 for weight in weights)]
        bounds = [round(total * (before / sums[-1])) for before in sums]
        return [end - start for start, end in pairwise(bounds)]

    def _add_block(self, block: Block, stored_size: int) -> None:
        bounds, start, end = self._bounds, block.offset, block.offset + block.size
        excerpt = block.excerpt if isinstance(block, SplitBlock) else None
        last = min(bisect_left(bounds, end), len(self._weights))
        for member in range(bisect_right(bounds, start) - 1, last):
            first, stop = max(bounds[member], start), min(bounds[member + 1], end)
            self._weights[member] += stored_size * (stop - first) / block.size
            if excerpt is not None:
                bases = excerpt.length * (stop - start) // block.size
                self._waiting.append((member, excerpt.start + bases))

    def _add_superblock(self, part: Superblock, reference_length: int) -> None:
        waiting, self._waiting = self._waiting, []
        origin = 4 * ((reference_length + 3) // 4) + part.start
        ends = [min(end, part.length) for _, end in waiting]
        sums = [0.0, *superblock.bytes_before(part.coded, origin, ends)]
        for (member, _), (start, end) in zip(waiting, pairwise(sums), strict=True):
            self._weights[member] += max(0.0, end - start)
