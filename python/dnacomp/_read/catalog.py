"""Where the blocks and records of a file are.

Characters of sequence are numbered through the whole file. A record is a range of these numbers,
and so is a block.
"""

from __future__ import annotations

import re

from .._errors import damaged
from .._format.frames import Kind
from .._format.index import IN_NAME, LINE_START, Outline, is_fastq
from .._io.source import Store
from .._native import Monitor, regions
from .._records.flaws import NOT_FASTA, FlawKind
from .block_store import BlockStore
from .locations import BlockLocation, find_blocks

_NAME_AFTER_BOM = re.compile(b"\xef\xbb\xbf>")
_HEAD_BYTES = 1 << 16
# Python's objects for a short name, its bounds and its entry in a dictionary.
_BYTES_PER_RECORD = 200


class Catalog:
    def __init__(
        self, store: Store, blocks: BlockStore, part: range | None, threads: int, monitor: Monitor
    ) -> None:
        """Reads the index, or the frames where there is none, and adds each block to `blocks`.

        Only the bytes `part` of the content count, if that is given.
        """
        self.block_bounds = [0]
        """The first character of each block, and then the total."""
        self.record_bounds: list[int] = []
        """The same for records."""
        self.head = b""
        """The start of the content, maybe with A for every base. It is empty if the index shows
        that the file starts with a regular name line."""
        self.flaws: dict[int, tuple[int, int]] = {}
        """By record, the position and kind of the first text that is counted as sequence but is
        not. It is complete on opening, unless the first release wrote the index."""
        self.comments: dict[int, tuple[int, int]] = {}
        """The same for comments."""
        self.cut_blocks: dict[int, regions.Sequence] = {}
        """The sequence that `part` has of the blocks in which it begins and ends."""
        self._blocks = blocks
        self._name_lines: list[bytes] = []
        self._first_records: list[int] = []
        self._unchecked_blocks: set[int] = set()
        self._line_state = LINE_START
        offset = 0
        for block, outline, next_state in find_blocks(store, blocks.auxiliary_frames):
            inside = range(block.size)
            if part is not None:
                inside = inside[max(0, part.start - offset) : max(0, part.stop - offset)]
            is_first = offset <= (0 if part is None else part.start)
            offset += block.size
            # Each archive is indexed as if it began a line. If the one before it in the file
            # ended inside a line, the stored state and outline are wrong, and are redone.
            if block.line_state != self._line_state:
                block, outline = block._replace(line_state=self._line_state), None
            blocks.add(block)
            number = len(self._first_records)
            self._first_records.append(len(self.record_bounds) - 1)
            if not inside:
                self.block_bounds.append(self.block_bounds[-1])
                continue
            is_cut = len(inside) < block.size
            if is_cut or outline is None or (is_first and not _starts_with_name(outline)):
                text: bytes | memoryview
                if is_cut:
                    text = blocks.decode_part(number, inside, len(inside), threads, monitor)
                    # A copy, which does not keep the whole block alive.
                    self.cut_blocks[number] = regions.Sequence(bytes(text), block.line_state)
                else:
                    text = _read_layout(store, blocks, threads, monitor)
                outline = self._outline(number, text)
                next_state = regions.line_state_after(text, block.line_state)
                if is_first:
                    self.head = bytes(text[:_HEAD_BYTES])
            else:
                self._unchecked_blocks.add(number)
            self._add(block, outline)
            blocks.require_memory(
                len(self.record_bounds) * _BYTES_PER_RECORD, "its list of records"
            )
            self._line_state = next_state
        self.record_bounds.append(self.block_bounds[-1])

    def take_name_lines(self) -> list[bytes]:
        """What follows each `>`, up to the end of its first word at least."""
        lines, self._name_lines = self._name_lines, []
        return lines

    def check_block(self, number: int, text: bytes | memoryview) -> None:
        """Notes the flaws of a decoded block, which its outline in the index cannot show."""
        if number in self._unchecked_blocks:
            self._outline(number, text)
            self._unchecked_blocks.discard(number)

    def _outline(self, number: int, text: bytes | memoryview) -> Outline:
        lengths, names, flaws = regions.outline(text, self._blocks.locations[number].line_state)
        for record, position, kind in flaws:
            record += self._first_records[number]
            if record >= 0:
                found = self.comments if kind == FlawKind.COMMENT else self.flaws
                flaw = (self.block_bounds[number] + position, kind)
                found[record] = min(flaw, found.get(record, flaw))
        return Outline(lengths, names)

    def _add(self, block: BlockLocation, outline: Outline) -> None:
        position = self.block_bounds[-1] + outline.lengths[0]
        if outline.names:
            lines = outline.names.split(b"\n")[:-1]
            if block.line_state == IN_NAME:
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


def _starts_with_name(outline: Outline) -> bool:
    """UTF-16 without a byte-order mark also starts with `>`, but has zeros in the name."""
    return bool(outline.names) and outline.lengths[0] == 0 and b"\0" not in outline.names


def _read_layout(
    store: Store, blocks: BlockStore, threads: int, monitor: Monitor
) -> bytes | memoryview:
    """The text of the block that was added last, with A for every base where names allow it."""
    location = blocks.locations[-1]
    blocks.require_memory(location.size + location.frame.stored_size)
    block = location.read(store)
    text = b"" if block.kind is Kind.READS else block.decode_without_bases(threads, monitor)
    if is_fastq(block.kind, text, location.offset):
        raise ValueError(f"{NOT_FASTA} FASTQ")
    # The splitter treats two kinds of name as sequence: the tail of one that began in the previous
    # block, and one after a byte-order mark. Their letters need the bases decoded too.
    if block.bases is not None and (
        location.line_state == IN_NAME or _NAME_AFTER_BOM.search(text, 1)
    ):
        text = blocks.decode(len(blocks.locations) - 1, threads, monitor)
    return text
