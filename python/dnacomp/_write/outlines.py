"""What the index says of each block: its names and lengths, if they are cheap enough to repeat."""

from __future__ import annotations

from .._format.frames import Kind
from .._format.index import IndexEntry, Outline
from .._native import regions


def describe_block(kind: Kind, text: memoryview, offset: int, line_state: int) -> IndexEntry:
    """A block's index entry without its stored size, which `with_frame` adds later."""
    if kind is Kind.READS or (offset == 0 and bytes(text[:1]) == b"@"):
        return IndexEntry(Kind.READS, 0, len(text))
    lengths, names, flaws = regions.outline(text, line_state)
    # A block with flaws gets no outline, so that a reader scans its text and finds the flaws.
    return IndexEntry(kind, 0, len(text), line_state, None if flaws else Outline(lengths, names))


def with_frame(entry: IndexEntry, stored_size: int, superblock_share: int = 0) -> IndexEntry:
    """`superblock_share` is about how many bytes the block's bases take in their superblock."""
    outline, budget = entry.outline, _outline_budget(stored_size + superblock_share)
    # A length takes about two bytes as a varint.
    if outline is not None and len(outline.names) + 2 * len(outline.lengths) > budget:
        outline = None
    return entry._replace(stored_size=stored_size, outline=outline)


def _outline_budget(stored_size: int) -> int:
    """The most bytes that the index spends on the outline of a block of `stored_size` bytes.

    The outline repeats names that the block already holds, so it is limited to 32 bytes (about one
    name) plus the smaller of 1/128 of the block and 1 KiB + 1/1024 of it. That is 0.8% of a block
    up to 146 KiB, and tends to 0.1% of a large one. A longer outline is left out, and readers get
    it from the block's side streams.
    """
    return 32 + min(stored_size // 128, 1024 + stored_size // 1024)
