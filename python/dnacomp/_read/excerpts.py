"""The sequence of a block whose bases are in a superblock, without decoding all of those."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .._bases import Bases
from .._errors import damaged
from .._format.blocks import Block
from .._format.index import IN_NAME
from .._format.splitting import SPLITTERS
from .._native import Monitor, regions
from .chain_reader import ChainReader

# What may stand among the bases and is sure to count as sequence.
_PLAIN_SYMBOLS = bytes(range(ord("A"), ord("~") + 1)) + b"-.*?"
_FIRST_RESIDUE_STREAM = 4


class LocatedBases(NamedTuple):
    """A block's bases, as a place in a chain."""

    chain: ChainReader
    start: int

    def read(self, wanted: range, request: int, threads: int, monitor: Monitor) -> Bases:
        start, count = self.start + wanted.start, len(wanted)
        return Bases(self.chain.read(start, count, request, threads, monitor), count)


class LazySequence(NamedTuple):
    residues: regions.Residues
    locate: Callable[[], LocatedBases]
    """Called each time, so that a cached block does not keep its chain in memory."""
    has_fillers: bool

    def trace(self, start: int, end: int) -> bytes | None:
        """The characters, unless they are too much work for the calling thread."""
        wanted = self._bases_of(start, end)
        chain, first = self.locate()
        packed = chain.trace(first + wanted.start, len(wanted), Monitor())
        return (
            None if packed is None else self.residues.spell(start, end, Bases(packed, len(wanted)))
        )

    def read(self, start: int, end: int, request: int, threads: int, monitor: Monitor) -> bytes:
        bases = self.locate().read(self._bases_of(start, end), request, threads, monitor)
        return self.residues.spell(start, end, bases)

    def _bases_of(self, start: int, end: int) -> range:
        if self.has_fillers:
            return range(start, end)
        return range(self.residues.bases_before(start), self.residues.bases_before(end))


def plain_residues(
    block: Block, line_state: int, characters: int, monitor: Monitor
) -> regions.Residues | None:
    """The block's residues, if they are just its `characters` of sequence, as in ordinary FASTA."""
    assert block.bases is not None
    if line_state == IN_NAME:
        return None
    streams = SPLITTERS[block.kind].unpack(block.streams, block.size, monitor)
    if bytes(streams[-1]).translate(None, _PLAIN_SYMBOLS):
        return None
    residues = regions.Residues(block.bases.length, [*streams[_FIRST_RESIDUE_STREAM:]])
    if block.fillers and block.bases.length + block.fillers != len(residues):
        raise damaged("a block's fillers do not match its gaps")
    return residues if len(residues) == characters else None


def text_with_part(
    block: Block, bases: LocatedBases, part: range, request: int, threads: int, monitor: Monitor
) -> bytes:
    """The block's text, of which only the bytes `part` are sure to have their right bases."""
    assert block.bases is not None
    length = block.bases.length
    # Before any byte there are as many bases, less at most all the block's other bytes.
    first_byte = max(0, part.start - (block.size - length)) // 4
    found = bases.read(range(4 * first_byte, min(part.stop, length)), request, threads, monitor)
    packed = (bytes(first_byte) + found.packed).ljust((length + 3) // 4, b"\0")
    splitter = SPLITTERS[block.kind]
    streams = splitter.unpack(block.streams, block.size, monitor)
    return splitter.join(Bases(packed, length), streams, block.size)
